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
    private Thread? lender;
    private Action? job;
    private Action? question;

    private FreshStack(int size) => Size = size;

    /// <summary>Whether this thread is one that lends its stack.</summary>
    [field: ThreadStatic]
    public static bool IsCurrent { get; private set; }

    public int Size { get; }

    /// <summary>How many calls have run on it.</summary>
    public long Calls { get; private set; }

    /// <returns>Null where no thread can be started.</returns>
    public static FreshStack? Borrow(int size)
    {
        if (next is { } kept && kept.Size <= size && Interlocked.CompareExchange(ref kept.state, Lent, Idle) == Idle)
        {
            return kept;
        }

        var fresh = new FreshStack(size);
        fresh.lender = OwnThreads.TryStartForProgram(fresh.Serve, size);
        return next = fresh.lender is null ? null : fresh;
    }

    /// <summary>
    /// Runs work, which must not throw, and waits for it. An interrupt of this thread is meant for that work. If the
    /// work ends without a wait that takes it, it comes back.
    /// </summary>
    public void Run(Action work)
    {
        var isPending = false;
        if (Lend(work))
        {
            Lend(() => isPending = TakeInterrupt(), mayInterrupt: false);
        }

        if (isPending)
        {
            Thread.CurrentThread.Interrupt();
        }

        Calls++;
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
        Await(toLender, Timeout.Infinite);
        return answer;
    }

    private static void Signal(SemaphoreSlim signal) => Waiting.For(static one => one.Release() >= 0, signal);

    private static bool Await(SemaphoreSlim signal, int milliseconds) =>
        Waiting.For(static wait => wait.signal.Wait(wait.milliseconds), (signal, milliseconds));

    private static bool TakeInterrupt()
    {
        try
        {
            Thread.Sleep(1);
            return false;
        }
        catch (ThreadInterruptedException)
        {
            return true;
        }
    }

    /// <returns>Whether an interrupt was passed on to the work.</returns>
    private bool Lend(Action work, bool mayInterrupt = true)
    {
        var wasInterrupted = false;
        job = work;
        Signal(toLender);
        while (true)
        {
            try
            {
                _ = mayInterrupt ? toBorrower.Wait(Timeout.Infinite) : Await(toBorrower, Timeout.Infinite);
            }
            catch (ThreadInterruptedException)
            {
                wasInterrupted = true;
                lender!.Interrupt();
                continue;
            }

            if (question is not { } asked)
            {
                job = null;
                return wasInterrupted;
            }

            question = null;
            asked();
            Signal(toLender);
        }
    }

    private void Serve()
    {
        IsCurrent = true;
        while (true)
        {
            if (Await(toLender, IdleMilliseconds))
            {
                job!();
                Signal(toBorrower);
            }
            else if (Interlocked.CompareExchange(ref state, Ended, Idle) != Lent)
            {
                return;
            }
        }
    }
}
