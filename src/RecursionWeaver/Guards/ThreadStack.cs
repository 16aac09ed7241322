using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace RecursionWeaver.Guards;

/// <summary>
/// How far down this thread's stack calls may go. Handlers run on top of the stack that threw, so after a refusal
/// half of the reserve is opened to them: otherwise each <c>finally</c> that calls woven code would be cut short.
/// </summary>
internal sealed class ThreadStack
{
    /// <summary>
    /// Less than the 128 KB that <c>EnsureSufficientExecutionStack</c> keeps, so that code with a guard of its own,
    /// such as the framework's task continuations, meets that one first.
    /// </summary>
    private const uint FullReserve = 96 * 1024;

    private const uint ProbeStep = 16 * 1024;
    private const int RoomyStack = 1024 * 1024;

    [ThreadStatic]
    private static ThreadStack? current;

    private readonly nuint reserve;
    private readonly nuint recovery;
    private nuint limit;
    private bool probing;
    private bool refused;

    internal ThreadStack((nuint Bottom, nuint Size)? bounds)
    {
        probing = bounds is null;
        reserve = bounds is { Size: < 2 * FullReserve and var size } ? size / 2 : FullReserve;
        recovery = bounds is { Size: < 3 * FullReserve and var small } ? (small - reserve) / 2 : FullReserve;
        limit = bounds is { Bottom: var bottom } ? bottom + reserve : StackBounds.Here() - ProbeStep;
    }

    public static ThreadStack Current
    {
        get => current ??= new ThreadStack(StackBounds.Find());
        internal set => current = value;
    }

    /// <summary>The address above which a call needs no closer look.</summary>
    public nuint SafeAbove => refused ? StackBounds.Ceiling : limit;

    /// <summary>Runs work that may load or compile code, on another thread if this one is short of stack.</summary>
    public static T WithRoom<T>(Func<T> work)
    {
        if (StackBounds.Here() > Current.limit + FullReserve || (Current.probing && FrameworkSeesRoom()))
        {
            return work();
        }

        T result = default!;
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(
            () =>
            {
                try
                {
                    result = work();
                }
                catch (Exception exception)
                {
                    failure = ExceptionDispatchInfo.Capture(exception);
                }
            },
            RoomyStack
        );
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result;
    }

    /// <summary>Whether a call at this address may go ahead.</summary>
    public bool Admits(nuint address)
    {
        if (address > limit || Probe(address))
        {
            // Just above the limit, the next handler may still run below it.
            refused &= address < limit + recovery;
            return true;
        }

        var admitted = refused && address > limit - (reserve / 2);
        refused = true;
        return admitted;
    }

    /// <summary>Whether a handler that throws at this address might overflow the stack.</summary>
    public bool IsCriticalForHandlers(nuint address) =>
        !Probe(address) && address <= (refused ? limit : limit - (reserve / 2));

    private static bool FrameworkSeesRoom()
    {
        try
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
            return true;
        }
        catch (InsufficientExecutionStackException)
        {
            return false;
        }
    }

    /// <summary>With unknown bounds, the limit moves down in steps for as long as the framework sees room.</summary>
    private bool Probe(nuint address)
    {
        if (!probing || address > limit)
        {
            return probing;
        }

        probing = FrameworkSeesRoom();
        limit = probing ? address - ProbeStep : limit;
        return probing;
    }
}
