using System.ComponentModel;
using System.Diagnostics;
using RecursionWeaver.Format;
using RecursionWeaver.Guards;
using RecursionWeaver.Metadata;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Woven;

/// <summary>
/// For woven code only. One call of an async method, or one enumeration of an iterator. It runs in steps,
/// each on one thread. A null step stands for a call that was refused, has ended or is already running.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
public sealed class LogicalCall
{
    /// <summary>Carries the caller to work that it starts on other threads.</summary>
    private static readonly AsyncLocal<LogicalCall?> Flow = new();

    [ThreadStatic]
    private static LogicalCall? running;

    private LogicalCall? parent;
    private Tally[] tallies;
    private LogicalCall? interrupted;
    private LogicalCall? interruptedFlow;
    private int isRunning;
    private volatile bool hasEnded;

    private LogicalCall(Site site, LogicalCall? parent)
    {
        Site = site;
        this.parent = parent;
        tallies = Tally.Descend(parent?.tallies ?? [], site, out var own);
        own.Budget.Charge(own.Depth);
    }

    /// <summary>The recorder of the thread that runs the current step, if the method is traced.</summary>
    public Recorder? Recorder { get; private set; }

    /// <summary>The call that whatever runs now on this thread is a part of.</summary>
    internal static LogicalCall? Innermost => running ?? (Flow.Value is { hasEnded: false } flowing ? flowing : null);

    internal Site Site { get; }

    internal CallNotes? Notes { get; private set; }

    private bool Flows => Site.Method.Shape != MethodShape.Iterator;

    /// <summary>Starts the first step, or throws <see cref="RecursionLimitException"/>.</summary>
    public static LogicalCall Begin(WovenModule module, int method)
    {
        var call = new LogicalCall(module[method], Innermost) { isRunning = 1 };
        if (call.Site.Method.Has(MethodTraits.Recorded))
        {
            call.Recorder = ThreadRecorders.ForNextCall();
            call.Notes = call.Recorder.Begin(call);
        }

        call.StepIn();
        return call;
    }

    /// <summary>Starts a later step.</summary>
    public static LogicalCall? Resume(LogicalCall? call)
    {
        if (call is null || call.hasEnded || Interlocked.Exchange(ref call.isRunning, 1) == 1)
        {
            return null;
        }

        if (call.parent is { hasEnded: true })
        {
            // Callers that have ended are no longer depth: a timer that schedules itself is a loop.
            call.parent = null;
            call.tallies = Tally.Descend([], call.Site, out var own);
            own.Budget.Charge(0);
        }

        if (call.Notes is not null)
        {
            var previous = call.Recorder;
            call.Recorder = ThreadRecorders.ForNextCall();
            call.Recorder.Resume(call, movedThread: call.Recorder != previous);
        }

        call.StepIn();
        return call;
    }

    /// <summary>Ends a step at an await.</summary>
    public static void Suspend(LogicalCall? step)
    {
        step?.Recorder?.Pause(RecordTag.Suspend);
        step?.StepOut(ended: false);
    }

    /// <summary>Ends an iterator's step with the result of its <c>MoveNext</c>.</summary>
    public static void Advance(bool yielded, LogicalCall? step)
    {
        if (yielded)
        {
            step?.Recorder?.Pause(RecordTag.Yield);
            step?.StepOut(ended: false);
        }
        else
        {
            step?.Recorder?.Return(RecordStyle.None);
            Complete(step);
        }
    }

    /// <summary>Ends the call, after <see cref="Recorder.Return"/> and the values if it is traced.</summary>
    public static void Complete(LogicalCall? step)
    {
        step?.Recorder?.Returned();
        step?.StepOut(ended: true);
    }

    /// <summary>Ends an enumeration that was disposed before its last item.</summary>
    public static void Abandon(LogicalCall? step)
    {
        step?.Recorder?.End(RecordTag.Abandon);
        step?.StepOut(ended: true);
    }

    /// <summary>Ends the call with an exception.</summary>
    public static void Fail(LogicalCall? step, object? thrown)
    {
        // A builder can throw while it schedules a continuation, when the step has already ended.
        step = step?.isRunning == 0 ? Resume(step) : step;
        step?.Recorder?.Fail(thrown);
        step?.StepOut(ended: true);
    }

    /// <summary>This call, then its logical callers.</summary>
    internal IEnumerable<LogicalCall> Chain()
    {
        for (var call = this; call is not null; call = call.parent)
        {
            yield return call;
        }
    }

    internal void AddRecursing(List<Budget> budgets) =>
        budgets.AddRange(tallies.Where(tally => tally.Depth > 0).Select(tally => tally.Budget));

    private void StepIn()
    {
        interrupted = running;
        running = this;
        if (Flows)
        {
            interruptedFlow = Flow.Value;
            Flow.Value = this;
        }
    }

    private void StepOut(bool ended)
    {
        running = interrupted;
        if (Flows)
        {
            Flow.Value = interruptedFlow;
        }

        interrupted = interruptedFlow = null;
        if (ended)
        {
            hasEnded = true;
            parent = null;
        }

        Volatile.Write(ref isRunning, 0);
    }
}
