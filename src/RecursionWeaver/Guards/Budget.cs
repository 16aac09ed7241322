using RecursionWeaver.Metadata;

namespace RecursionWeaver.Guards;

/// <summary>What one outermost call of a method has used. Async calls share it across threads.</summary>
internal sealed class Budget(Site site)
{
    /// <summary>
    /// Code that catches a refusal and tries another branch at every level would take exponential time.
    /// After this many refusals within one outermost call, the method is refused until that call ends.
    /// </summary>
    private const int RefusalsAllowed = 100;

    private long calls;
    private int startedAt;
    private int refusals;
    private volatile LimitReport? spent;

    public LimitReport? LastRefusal { get; private set; }

    /// <summary>Whether each call has to be charged, even if the stack and the depth are fine.</summary>
    public bool IsWatching => site.Options.HasBudget || LastRefusal is not null;

    /// <summary>Counts a call at this depth, or throws.</summary>
    public void Charge(int depth)
    {
        var options = site.Options;
        if (depth == 0)
        {
            (calls, startedAt, refusals, spent, LastRefusal) = (0, Environment.TickCount, 0, null, null);
        }

        if (spent is not null)
        {
            throw spent.Exception;
        }

        if (options.MaxDepth != MethodOptions.Unlimited && depth > options.MaxDepth)
        {
            throw Refusal.Of(LimitKind.Depth, site, depth).Exception;
        }

        if (options.MaxCalls != MethodOptions.Unlimited && Interlocked.Increment(ref calls) > options.MaxCalls)
        {
            throw (spent = Refusal.Of(LimitKind.Calls, site, depth)).Exception;
        }

        if (
            options.TimeoutMilliseconds != MethodOptions.Unlimited
            && unchecked((uint)(Environment.TickCount - startedAt)) > options.TimeoutMilliseconds
        )
        {
            throw (spent = Refusal.Of(LimitKind.Time, site, depth)).Exception;
        }
    }

    /// <summary>Notes that a call was refused while this method was recursing.</summary>
    public void Witness(LimitReport refusal)
    {
        LastRefusal = refusal;
        if (Interlocked.Increment(ref refusals) > RefusalsAllowed)
        {
            spent ??= refusal;
        }
    }
}
