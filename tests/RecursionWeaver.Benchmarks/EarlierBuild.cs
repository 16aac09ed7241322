using System.Globalization;

namespace RecursionWeaver.Benchmarks;

/// <summary>Compares this build with another, in turns. Each weaves the same program, and reads its own trace.</summary>
internal static class EarlierBuild
{
    private const int TurnsOfCalls = 7;
    private const int TurnsOfReading = 3;

    /// <summary>It prints the nanoseconds and the bytes of one call, from the best of its rounds.</summary>
    private const string Source = """
        if (args[0] == "fib") { S.Fib(38); return; }
        Func<int, int> work = args[0] == "async" ? n => S.Async(n).Result : n => S.Leaves(n).Sum();
        for (var round = 0; round < 150; round++) { work(14); Thread.Sleep(5); }
        var (best, bytes, calls) = (double.MaxValue, 0.0, 21_891.0);
        for (var all = Stopwatch.StartNew(); all.ElapsedMilliseconds < 1500; )
        {
            var (before, start) = (GC.GetAllocatedBytesForCurrentThread(), Stopwatch.GetTimestamp());
            work(20);
            best = Math.Min(best, Stopwatch.GetElapsedTime(start).TotalNanoseconds / calls);
            bytes = (GC.GetAllocatedBytesForCurrentThread() - before) / calls;
        }
        Console.Write(FormattableString.Invariant($"{best} {bytes}"));
        static class S
        {
            public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
            public static async Task<int> Async(int n) => n < 2 ? n : await Async(n - 1) + await Async(n - 2);
            public static IEnumerable<int> Leaves(int n)
            {
                if (n < 2) yield return n;
                for (var less = 1; n >= 2 && less <= 2; less++)
                    foreach (var leaf in Leaves(n - less)) yield return leaf;
            }
        }
        """;

    /// <param name="earlierTool">The path of the other build's rweave.dll.</param>
    public static void Run(string earlierTool)
    {
        var program = Builds.Program(Source);
        string[] tools = [Path.GetFullPath(earlierTool), Builds.Tool];
        var woven = Array.ConvertAll(tools, tool => Builds.Weave(program, ["--mode", "trace"], tool).Woven);
        foreach (var kind in (string[])["async", "enumeration"])
        {
            var turns = Turns.Take(TurnsOfCalls, woven, path => Numbers(ChildProcess.Measure([path, kind])));
            Compare($"{kind}, ns", turns.ConvertAll(turn => (turn[0][0], turn[1][0])));
            Compare($"{kind}, bytes", turns.ConvertAll(turn => (turn[0][1], turn[1][1])));
        }

        var timed = Builds.Weave(program, ["--mode", "trace", "--timing", "on"]).Woven;
        var (theirs, exact, usual) = (Record(woven[0]), Record(timed), Record(woven[1]));
        foreach (var command in (string[])["summary", "diagnose"])
        {
            string[][] runs =
            [
                [tools[0], command, theirs],
                [tools[1], command, exact],
                [tools[1], command, usual],
            ];
            var turns = Turns.Take(TurnsOfReading, runs, run => ChildProcess.Measure(run));
            Compare($"{command}, Timing=On, seconds", turns.ConvertAll(turn => (turn[0].Seconds, turn[1].Seconds)));
            Compare($"{command}, the default, seconds", turns.ConvertAll(turn => (turn[0].Seconds, turn[2].Seconds)));
            Compare($"{command}, peak MB", turns.ConvertAll(turn => (turn[0].Megabytes, turn[1].Megabytes)));
        }
    }

    private static string Record(string program)
    {
        var trace = Scratch.PathOf($"{Path.GetRandomFileName()}.rtrace");
        ChildProcess.Measure([program, "fib"], trace);
        return trace;
    }

    private static double[] Numbers(Cost run) =>
        Array.ConvertAll(run.Output.Split(' '), number => double.Parse(number, CultureInfo.InvariantCulture));

    private static void Compare(string what, List<(double Earlier, double Now)> turns)
    {
        Turns.Print(what, turns.Select(turn => turn.Now));
        Turns.Print("  over the earlier build's", turns.Select(turn => turn.Now / turn.Earlier));
    }
}
