using RecursionWeaver.Metadata;

namespace RecursionWeaver.Counting;

/// <summary>What one outermost call of a method has used. Async calls share it across threads.</summary>
internal sealed class Budget(WovenMethod method)
{
    /// <summary>
    /// Code that catches a refusal and tries another branch at every level would take exponential time.
    /// After this many refusals within one outermost call, the method is refused until that call ends.
    /// </summary>
    private const int RefusalsAllowed = 100;

    private readonly int freeDepth =
        method.Options.HasBudget ? 0
        : method.Options.MaxDepth == MethodOptions.Unlimited ? int.MaxValue
        : method.Options.MaxDepth;

    private long calls;
    private int startedAt;
    private int refusals;
    private volatile Breach? spent;

    public WovenMethod Method => method;

    public Breach? LastBreach { get; private set; }

    /// <summary>Whether each call has to be charged, even if the stack and the depth are fine.</summary>
    public bool IsWatching => method.Options.HasBudget || LastBreach is not null;

    /// <summary>Whether <see cref="Charge"/> would have nothing to do for a call at this depth.</summary>
    public bool AdmitsFreely(int depth) => depth > 0 && depth <= freeDepth && spent is null;

    /// <summary>Counts a call at this depth. It throws if the budget was spent before.</summary>
    /// <returns>The limit that this call passes, if any.</returns>
    public LimitKind? Charge(int depth)
    {
        var options = method.Options;
        if (depth == 0)
        {
            (calls, startedAt, refusals, spent, LastBreach) = (0, Environment.TickCount, 0, null, null);
        }

        if (spent is not null)
        {
            throw spent.Exception;
        }

        var isLate =
            options.TimeoutMilliseconds != MethodOptions.Unlimited
            && unchecked((uint)(Environment.TickCount - startedAt)) > options.TimeoutMilliseconds;
        return options.MaxDepth != MethodOptions.Unlimited && depth > options.MaxDepth ? LimitKind.Depth
            : options.MaxCalls != MethodOptions.Unlimited && Interlocked.Increment(ref calls) > options.MaxCalls
                ? LimitKind.Calls
            : isLate ? LimitKind.Time
            : null;
    }

    /// <summary>Refuses every further call, until the outermost one ends.</summary>
    public void Spend(Breach breach) => spent = breach;

    /// <summary>Notes that a call was refused while this method was recursing.</summary>
    public void Witness(Breach breach)
    {
        LastBreach = breach;
        if (Interlocked.Increment(ref refusals) > RefusalsAllowed)
        {
            spent ??= breach;
        }
    }
}
