using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using RecursionWeaver.Guards;
using RecursionWeaver.Observing;
using RecursionWeaver.Recording;
using RecursionWeaver.Values;

namespace RecursionWeaver.Woven;

/// <summary>
/// For woven code only. Invariants and breakpoints of the innermost call: each is evaluated
/// between <see cref="Begin"/> and the method that takes its outcome.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
public static class Checks
{
    /// <summary>Stops tracing on this thread. False inside another check or an observer, where none is made.</summary>
    public static bool Begin(Recorder recorder)
    {
        if (ThreadRecorders.IsMuted)
        {
            return false;
        }

        recorder.Checking = ThreadRecorders.Mute();
        return true;
    }

    /// <summary>The value of a predicate's <c>depth</c> parameter.</summary>
    public static int Depth(Recorder recorder) => recorder.Calls.TreeDepth;

    /// <summary>Takes the outcome of <c>Requires</c>.</summary>
    public static void Requires(bool holds, Recorder recorder, string name)
    {
        End(recorder);
        if (!holds)
        {
            throw Violation.Of(recorder.Calls, $"Requires=\"{name}\" is false");
        }
    }

    /// <summary>
    /// Takes the outcome of <c>Ensures</c>. The caller then adds the result, and throws what follows.
    /// </summary>
    public static bool Ensures(bool holds, Recorder recorder)
    {
        End(recorder);
        if (!holds)
        {
            recorder.BeginDraft();
        }

        return holds;
    }

    /// <summary>The exception for an <c>Ensures</c> that is false.</summary>
    public static InvariantViolationException NotEnsured(Recorder recorder, string name) =>
        Violation.Of(
            recorder.Calls,
            $"Ensures=\"{name}\" is false{(recorder.TakeDraft() is { } result ? $" of the result {result}" : "")}"
        );

    /// <summary>
    /// Takes the measure of <c>Decreases</c>: a number, or a string or collection, whose length counts.
    /// </summary>
    public static void Decreases<T>(T value, Recorder recorder, string name)
    {
        var measure = MeasureOf(value);
        End(recorder);
        var site = recorder.Calls.Innermost.Site;
        var before = recorder.Calls.MeasureOfCaller(site);
        recorder.Calls.InnermostNotes.Measure = measure;
        if (measure is null)
        {
            throw Violation.Of(recorder.Calls, $"Decreases=\"{name}\" is neither a number nor a standard collection");
        }

        if (before is null)
        {
            return;
        }

        var values = site.Redaction.Hides(name) ? "" : FormattableString.Invariant($" (from {before} to {measure})");
        if (measure.CompareTo(before) >= 0)
        {
            throw Violation.Of(recorder.Calls, $"Decreases=\"{name}\" did not fall{values}");
        }

        // A base case may be reached by overshooting zero, but must not recurse from there.
        if (Convert.ToDouble(before, CultureInfo.InvariantCulture) < 0)
        {
            throw Violation.Of(recorder.Calls, $"Decreases=\"{name}\" went on falling below zero{values}");
        }
    }

    /// <summary>Like <see cref="Begin"/>, but false where no debugger is attached.</summary>
    public static bool BeginBreak(Recorder recorder) => DebuggerLink.Current.IsAttached && Begin(recorder);

    /// <summary>Takes the outcome of <c>BreakWhen</c> or <c>BreakAtDepth</c>.</summary>
    [DebuggerHidden]
    public static void Break(bool wanted, Recorder recorder)
    {
        End(recorder);
        if (wanted)
        {
            DebuggerLink.Current.Break();
        }
    }

    private static void End(Recorder recorder)
    {
        recorder.Checking?.Dispose();
        recorder.Checking = null;
    }

    private static IComparable? MeasureOf(object? value) =>
        value switch
        {
            null => 0m,
            string text => (decimal)text.Length,
            char letter => (decimal)letter,
            float or double => Convert.ToDouble(value, CultureInfo.InvariantCulture),
            decimal number => number,
            IConvertible number when value.GetType().IsPrimitive => number.ToDecimal(CultureInfo.InvariantCulture),
            _ => (decimal?)TypeShape.Of(value.GetType()).Count(value),
        };
}
