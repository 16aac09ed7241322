using System.Globalization;
using RecursionWeaver.Recording;
using RecursionWeaver.Values;

namespace RecursionWeaver.Guards;

/// <summary>
/// The invariants and breakpoint conditions of the innermost call. Woven code evaluates each between
/// <see cref="Begin"/> and the method that takes its outcome.
/// </summary>
internal static class Predicates
{
    /// <summary>Stops tracing on this thread. False inside another predicate or an observer, where none is evaluated.</summary>
    public static bool Begin(ThreadRecorder recorder)
    {
        if (recorder.IsSilent)
        {
            return false;
        }

        recorder.Evaluating = Muting.Begin();
        return true;
    }

    /// <summary>Takes the outcome of <c>Requires</c>.</summary>
    public static void Requires(bool holds, ThreadRecorder recorder, string name)
    {
        End(recorder);
        if (!holds)
        {
            throw Violation.Of(recorder, $"Requires=\"{name}\" is false");
        }
    }

    /// <summary>
    /// Takes the outcome of <c>Ensures</c>. The caller then adds the result, and throws what follows.
    /// </summary>
    public static bool Ensures(bool holds, ThreadRecorder recorder)
    {
        End(recorder);
        if (!holds)
        {
            recorder.BeginDraft();
        }

        return holds;
    }

    /// <summary>The exception for an <c>Ensures</c> that is false.</summary>
    public static InvariantViolationException NotEnsured(ThreadRecorder recorder, string name) =>
        Violation.Of(
            recorder,
            $"Ensures=\"{name}\" is false{(recorder.TakeDraft() is { } result ? $" of the result {result}" : "")}"
        );

    /// <summary>
    /// Takes the measure of <c>Decreases</c>: a number, or a string or collection, whose length counts.
    /// </summary>
    public static void Decreases<T>(T value, ThreadRecorder recorder, string name)
    {
        var measure = MeasureOf(value);
        End(recorder);
        var method = recorder.Calls.Innermost.Method;
        var before = recorder.NotesOfCaller(method)?.Measure;
        recorder.Calls.AddInnermostNotes().Measure = measure;
        if (measure is null)
        {
            throw Violation.Of(recorder, $"Decreases=\"{name}\" is neither a number nor a standard collection");
        }

        if (before is null)
        {
            return;
        }

        var values = method.Capture.Redaction.Hides(name)
            ? ""
            : FormattableString.Invariant($" (from {before} to {measure})");
        if (measure.CompareTo(before) >= 0)
        {
            throw Violation.Of(recorder, $"Decreases=\"{name}\" did not fall{values}");
        }

        // A base case may be reached by overshooting zero, but must not recurse from there.
        if (Convert.ToDouble(before, CultureInfo.InvariantCulture) < 0)
        {
            throw Violation.Of(recorder, $"Decreases=\"{name}\" went on falling below zero{values}");
        }
    }

    public static void End(ThreadRecorder recorder)
    {
        recorder.Evaluating?.Dispose();
        recorder.Evaluating = null;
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
