using System.Runtime.CompilerServices;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Counting;

/// <summary>
/// One call of an async method, or one enumeration of an iterator, with the chain of its callers. It runs in steps,
/// each on one thread. It is the only object that such a call adds, so it is kept small. Woven code holds it as an
/// <see cref="object"/>.
/// </summary>
internal class SteppedCall
{
    private const int Running = 0;
    private const int Paused = 1;
    private const int Ended = 2;

    /// <summary>Marks a call that is not an iterator's, and so sets <see cref="Flow"/> in each step.</summary>
    private const int Flows = 4;

    /// <summary>Marks an async iterator. When an async method ends, its builder puts the caller's context back.</summary>
    private const int RestoresFlow = 8;

    /// <summary>Marks a first step within a step that has set <see cref="Flow"/>, which therefore need not be read.</summary>
    private const int FlowsFromParent = 16;

    /// <summary>Carries the caller to work that it starts on other threads.</summary>
    private static readonly AsyncLocal<SteppedCall?> Flow = new();

    private SteppedCall? parent;

    /// <summary>One for each method on the chain, its own first. A method that calls itself shares its caller's.</summary>
    private Tally[] tallies;
    private int state;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SteppedCall(WovenMethod method, RunningSteps running)
    {
        var around = running.Innermost;
        var caller = parent = around ?? Flowing;
        state = method.Shape switch
        {
            MethodShape.Iterator => Running,
            MethodShape.AsyncIterator => Running | Flows | RestoresFlow,
            _ => around is not null && (around.state & Flows) != 0 ? Running | Flows | FlowsFromParent : Running | Flows,
        };
        if (caller?.Method == method)
        {
            (tallies, Depth) = (caller.tallies, caller.Depth + 1);
        }
        else
        {
            tallies = caller is null ? [Tally.First(method)] : Tally.Below(caller.tallies, caller.Depth, method);
            Depth = tallies[0].Depth;
        }
    }

    /// <summary>The call that whatever runs now on this thread is a part of.</summary>
    public static SteppedCall? Innermost => RunningSteps.Current.Innermost ?? Flowing;

    public WovenMethod Method => Budget.Method;

    public Budget Budget => tallies[0].Budget;

    /// <summary>How many of its callers are of its method.</summary>
    public int Depth { get; private set; }

    public bool IsRunning => (state & (Paused | Ended)) == Running;

    /// <summary>The budgets of the methods that are recursing on the way to this call.</summary>
    public IEnumerable<Budget> Recursing =>
        tallies.Skip(1).Append(new(Budget, Depth)).Where(tally => tally.Depth > 0).Select(tally => tally.Budget);

    private static SteppedCall? Flowing => Flow.Value is { HasEnded: false } call ? call : null;

    private bool HasEnded => Volatile.Read(ref state) == Ended;

    /// <summary>This call, then its logical callers.</summary>
    public IEnumerable<SteppedCall> Chain()
    {
        for (var call = this; call is not null; call = call.parent)
        {
            yield return call;
        }
    }

    /// <summary>False for a call that has ended or is already running.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryResume()
    {
        var seen = state;
        if ((seen & Paused) == 0 || Interlocked.CompareExchange(ref state, seen & ~Paused, seen) != seen)
        {
            return false;
        }

        if (parent is { HasEnded: true })
        {
            StartOver();
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void StepIn(RunningSteps running)
    {
        running.Push(this);
        if ((state & Flows) != 0)
        {
            if ((state & FlowsFromParent) == 0)
            {
                running.FlowBefore = Flow.Value;
            }

            Flow.Value = this;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void StepOut(RunningSteps running)
    {
        if ((state & Flows) != 0)
        {
            Flow.Value = (state & FlowsFromParent) == 0 ? running.FlowBefore : parent;
        }

        running.Pop();
        Volatile.Write(ref state, (state & ~FlowsFromParent) | Paused);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void End(RunningSteps running)
    {
        // Each change allocates.
        if ((state & RestoresFlow) != 0)
        {
            Flow.Value = running.FlowBefore;
        }

        running.Pop();
        parent = null;
        Volatile.Write(ref state, Ended);
    }

    /// <summary>Callers that have ended are no longer depth: a timer that schedules itself is a loop.</summary>
    private void StartOver()
    {
        (parent, tallies, Depth) = (null, [Tally.First(Method)], 0);
        Budget.Charge(0);
    }
}
