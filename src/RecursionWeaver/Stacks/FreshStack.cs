using RecursionWeaver.Hosting;

namespace RecursionWeaver.Stacks;

/// <summary>
/// A thread that lends its stack to one other thread, which waits meanwhile. It stays for a moment after each call,
/// so a loop that crosses the boundary again and again does not start a thread each time.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "It holds no handle.")]
internal sealed class FreshStack
{
    private const int IdleMilliseconds = 200;
    private const int Idle = 0;
    private const int Lent = 1;
    private const int Ended = 2;

    [ThreadStatic]
    private static FreshStack? next;

    private readonly SemaphoreSlim toLender = new(0);
    private readonly SemaphoreSlim toBorrower = new(0);
    private int state = Lent;
    private Action? job;
    private Action? question;

    private FreshStack(int size) => Size = size;

    /// <summary>Whether this thread is one that lends its stack.</summary>
    [field: ThreadStatic]
    public static bool IsCurrent { get; private set; }

    public int Size { get; }

    /// <summary>Whether no call has run on it yet.</summary>
    public bool IsNew { get; private set; } = true;

    /// <returns>Null where no thread can be started.</returns>
    public static FreshStack? Borrow(int size)
    {
        if (next is { } kept && kept.Size <= size && Interlocked.CompareExchange(ref kept.state, Lent, Idle) == Idle)
        {
            return kept;
        }

        var fresh = new FreshStack(size);
        return next = OwnThreads.TryStartForProgram(fresh.Serve, size) is null ? null : fresh;
    }

    /// <summary>Runs work, which must not throw, and waits for it.</summary>
    public void Run(Action work)
    {
        job = work;
        Signal(toLender);
        for (Await(toBorrower); question is { } asked; Await(toBorrower))
        {
            question = null;
            asked();
            Signal(toLender);
        }

        (IsNew, job) = (false, null);
        Volatile.Write(ref state, Idle);
    }

    /// <summary>Ends the thread of a stack that was borrowed, and is not used after all.</summary>
    public void Dismiss() => Volatile.Write(ref state, Ended);

    /// <summary>From the work: has the waiting thread answer something that only it can know.</summary>
    public bool AskBorrower(Func<bool> ask)
    {
        var answer = false;
        question = () => answer = ask();
        Signal(toBorrower);
        Await(toLender);
        return answer;
    }

    private static void Signal(SemaphoreSlim signal) => Waiting.For(static one => one.Release() >= 0, signal);

    private static void Await(SemaphoreSlim signal) => Waiting.For(static one => one.Wait(Timeout.Infinite), signal);

    private void Serve()
    {
        IsCurrent = true;
        while (true)
        {
            if (toLender.Wait(IdleMilliseconds))
            {
                job!();
                toBorrower.Release();
            }
            else if (Interlocked.CompareExchange(ref state, Ended, Idle) != Lent)
            {
                return;
            }
        }
    }
}
