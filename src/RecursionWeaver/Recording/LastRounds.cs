using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Values;

namespace RecursionWeaver.Recording;

/// <summary>
/// Chooses the calls that are sampled while a thread's stack is nearly full: of each method, the first few that are open
/// at once. A correct program may stay there for long, so there is an allowance, which is renewed slowly.
/// One that goes a little deeper each time gets up to four more, each for the last third of the stretch before.
/// </summary>
internal sealed class LastRounds
{
    private const int MostWork = 400_000;
    private const int WorkOfCall = 10;
    private const int MostParts = 81;
    private const int RestMilliseconds = 30_000;

    private readonly Dictionary<MethodDescription, Stack<nuint>> open = [];
    private int since = Environment.TickCount;
    private long? before;
    private long forgiven;
    private long calls;

    /// <summary>The present allowance is for the last of this many parts of the stretch.</summary>
    public int Parts { get; private set; } = 1;

    public bool HasAllowance(StateReader reader)
    {
        var work = reader.Work - (before ??= reader.Work) + (WorkOfCall * calls);
        if (work - forgiven >= MostWork && unchecked((uint)(Environment.TickCount - since)) > RestMilliseconds)
        {
            (forgiven, since, Parts) = (work, Environment.TickCount, 1);
        }

        if (work - forgiven >= MostWork && Parts < MostParts)
        {
            (forgiven, Parts) = (work, 3 * Parts);

            // No later call lies high enough to show that these have ended.
            open.Clear();
        }

        return work - forgiven < MostWork && Stacks.ThreadStack.Current.IsInLast(Parts);
    }

    /// <param name="method">The method of a call that is beginning.</param>
    /// <param name="address">An address just below its frame.</param>
    /// <param name="isInside">Whether an earlier call of the method is still open.</param>
    public bool TryTake(MethodDescription method, nuint address, out bool isInside)
    {
        calls++;
        var own = open.TryGetValue(method, out var known) ? known : open[method] = new();
        while (own.Count > 0 && own.Peek() <= address)
        {
            own.Pop();
        }

        isInside = own.Count > 0;
        if (own.Count == StateSample.MostOfMethod)
        {
            return false;
        }

        own.Push(address);
        return true;
    }
}
