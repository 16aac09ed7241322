using System.ComponentModel;
using System.Diagnostics;
using RecursionWeaver.Guards;

namespace RecursionWeaver.Woven;

/// <summary>For woven code only. The predicates of the innermost call: its invariants and breakpoints.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public static class Checks
{
    /// <summary>Stops tracing on this thread. False where the predicate is not to be evaluated.</summary>
    public static bool Begin(Recorder recorder) => Predicates.Begin(recorder.Thread);

    /// <summary>The value of a predicate's <c>depth</c> parameter.</summary>
    public static int Depth(Recorder recorder) => recorder.Thread.Calls.TreeDepth;

    /// <summary>Takes the outcome of <c>Requires</c>.</summary>
    public static void Requires(bool holds, Recorder recorder, string name) =>
        Predicates.Requires(holds, recorder.Thread, name);

    /// <summary>Takes the outcome of <c>Ensures</c>. The caller then adds the result, and throws.</summary>
    public static bool Ensures(bool holds, Recorder recorder) => Predicates.Ensures(holds, recorder.Thread);

    /// <summary>The exception for an <c>Ensures</c> that is false.</summary>
    public static InvariantViolationException NotEnsured(Recorder recorder, string name) =>
        Predicates.NotEnsured(recorder.Thread, name);

    /// <summary>Takes the measure of <c>Decreases</c>.</summary>
    public static void Decreases<T>(T value, Recorder recorder, string name) =>
        Predicates.Decreases(value, recorder.Thread, name);

    /// <summary>Like <see cref="Begin"/>, but false where no debugger is attached.</summary>
    public static bool BeginBreak(Recorder recorder) => Debugger.IsAttached && Begin(recorder);

    /// <summary>Takes the outcome of a breakpoint's condition. The caller then breaks, in its own frame.</summary>
    public static bool MustBreak(bool wanted, Recorder recorder)
    {
        Predicates.End(recorder.Thread);
        return wanted;
    }

    /// <summary>What assemblies woven by version 0.1 call in place of <see cref="MustBreak"/>.</summary>
    [DebuggerHidden]
    public static void Break(bool wanted, Recorder recorder)
    {
        if (MustBreak(wanted, recorder))
        {
            Debugger.Break();
        }
    }
}
