using RecursionWeaver;

namespace Programs;

/// <summary>Programs that fill, share or lose a trace.</summary>
public static class Workloads
{
    public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);

    public static int Threads(int count)
    {
        using var together = new Barrier(count);
        var threads = Enumerable
            .Range(0, count)
            .Select(_ => new Thread(() =>
            {
                Fib(5);
                together.SignalAndWait();
                Fib(22);
            }))
            .ToList();
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());
        return count;
    }

    public static int ShortLivedThreads(int count)
    {
        for (var index = 0; index < count; index++)
        {
            var thread = new Thread(() => Fib(4));
            thread.Start();
            thread.Join();
        }

        return (int)(Environment.WorkingSet >> 20);
    }

    /// <summary>
    /// Prints each number once its call has ended, so whoever kills it knows what the trace must hold.
    /// </summary>
    public static int Forever(int start)
    {
        for (var round = start; ; round++)
        {
            Round(round, 1);
            Console.WriteLine(round);
        }
    }

    public static int Die(int how) => Descend(3, how);

    public static int Deleted(int n)
    {
        Fib(3);
        File.Delete(Environment.GetEnvironmentVariable("RECURSIONWEAVER_TRACE")!);
        return Fib(n);
    }

    /// <summary>
    /// A long descent between two spells of work, so that the size cap drops where the descent was recorded.
    /// </summary>
    public static int Buried(int depth) => Fib(29) + Dig(depth);

    public static int StuckThenKilled(int n) => Stuck(7, new int[1]);

    public static int Echo(int exitCode)
    {
        Console.WriteLine($"{Fib(3)} {Console.ReadLine()} {string.Join('|', Environment.GetCommandLineArgs()[3..])}");
        Console.Error.WriteLine("to standard error");
        Environment.Exit(exitCode);
        return 0;
    }

    public static int Allocated(int n)
    {
        Primitives(2, 1, 0.5, DayOfWeek.Monday, 'c', 1, 1m);
        var before = GC.GetAllocatedBytesForCurrentThread();
        Primitives(n, 1, 0.5, DayOfWeek.Monday, 'c', 1, 1m);
        return (int)(GC.GetAllocatedBytesForCurrentThread() - before);
    }

    private static bool Primitives(int n, long a, double b, DayOfWeek c, char d, int? e, decimal f) =>
        n == 0 || (Primitives(n - 1, a, b, c, d, e, f) & Primitives(n - 1, a, b, c, d, e, f));

    private static int Round(int round, int levels) => levels == 0 ? Fib(16) : Round(round, levels - 1);

    private static int Dig(int depth) => depth == 0 ? Fib(32) : Dig(depth - 1) + 1;

    private static int Stuck(int n, int[] calls)
    {
        KillFarDown(calls);
        return n == 0 ? 0 : Stuck(n, calls) + 1;
    }

    private static void KillFarDown(int[] calls)
    {
        if (++calls[0] == 5000)
        {
            System.Diagnostics.Process.GetCurrentProcess().Kill();
            Thread.Sleep(Timeout.Infinite);
        }
    }

    private static int Descend(int n, int how)
    {
        if (n > 0)
        {
            return Fib(2) + Descend(n - 1, how);
        }

        switch (how)
        {
            case 0:
                System.Diagnostics.Process.GetCurrentProcess().Kill();
                break;
            case 1:
                Environment.FailFast("fail fast");
                break;
            case 2:
                throw new InvalidDataException("nobody catches this");
            case 3:
                return Unwoven(0);
        }

        Console.WriteLine("waiting");
        Thread.Sleep(Timeout.Infinite);
        return 0;
    }

    [NotWoven]
    private static int Unwoven(int n) => Unwoven(n + 1) + 1;
}
