using RecursionWeaver.Metadata;

namespace RecursionWeaver.Counting;

/// <summary>
/// One call of an async method, or one enumeration of an iterator, with the chain of its callers. It runs in steps,
/// each on one thread.
/// </summary>
internal class SteppedCall
{
    /// <summary>Carries the caller to work that it starts on other threads.</summary>
    private static readonly AsyncLocal<SteppedCall?> Flow = new();

    [ThreadStatic]
    private static SteppedCall? running;

    private SteppedCall? parent;
    private Tally own;

    /// <summary>Those of the other methods on the chain. A method that calls itself shares them with its caller.</summary>
    private Tally[] others;
    private SteppedCall? interrupted;
    private SteppedCall? interruptedFlow;
    private int isRunning = 1;
    private volatile bool hasEnded;

    /// <param name="method">The method that is called.</param>
    /// <param name="own">Its depth and its budget, for the caller to charge.</param>
    public SteppedCall(WovenMethod method, out Tally own)
    {
        Method = method;
        parent = Innermost;
        (this.own, others) = parent?.own.Descend(parent.others, method) ?? (Tally.First(method), []);
        own = this.own;
    }

    /// <summary>The call that whatever runs now on this thread is a part of.</summary>
    public static SteppedCall? Innermost => running ?? (Flow.Value is { hasEnded: false } flowing ? flowing : null);

    public WovenMethod Method { get; }

    public bool IsRunning => isRunning == 1;

    /// <summary>The budgets of the methods that are recursing on the way to this call.</summary>
    public IEnumerable<Budget> Recursing =>
        others.Append(own).Where(tally => tally.Depth > 0).Select(tally => tally.Budget);

    private bool Flows => Method.Description.Shape != MethodShape.Iterator;

    public static SteppedCall? ExchangeRunning(SteppedCall? replacement)
    {
        (var previous, running) = (running, replacement);
        return previous;
    }

    /// <summary>This call, then its logical callers.</summary>
    public IEnumerable<SteppedCall> Chain()
    {
        for (var call = this; call is not null; call = call.parent)
        {
            yield return call;
        }
    }

    /// <summary>False for a call that has ended or is already running.</summary>
    public bool TryResume()
    {
        if (hasEnded || Interlocked.Exchange(ref isRunning, 1) == 1)
        {
            return false;
        }

        if (parent is { hasEnded: true })
        {
            // Callers that have ended are no longer depth: a timer that schedules itself is a loop.
            parent = null;
            (own, others) = (Tally.First(Method), []);
            own.Budget.Charge(0);
        }

        return true;
    }

    public void StepIn()
    {
        interrupted = running;
        running = this;
        if (Flows)
        {
            interruptedFlow = Flow.Value;
            Flow.Value = this;
        }
    }

    public void StepOut(bool ended)
    {
        running = interrupted;

        // Each change allocates. When an async method ends, its builder puts the caller's context back.
        if (Flows && !(ended && Method.Description.Shape == MethodShape.Async))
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
