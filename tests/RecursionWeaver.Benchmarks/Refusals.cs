using System.Globalization;

namespace RecursionWeaver.Benchmarks;

/// <summary>The time from a refusal on an 8 MB stack to its <c>catch</c>, each guard in a process of its own.</summary>
internal static class Refusals
{
    private const int TurnsOfEach = 5;

    /// <summary>It prints the milliseconds for each of eleven overflows. The first also pays for compiling.</summary>
    private const string Source = """
        for (var round = 0; round < 11; round++)
        {
            var thread = new Thread(() =>
            {
                try { _ = args[0] == "woven" ? S.Woven(1) : S.ByHand(1); }
                catch (Exception) { Console.Write($"{(int)Stopwatch.GetElapsedTime(S.Last).TotalMilliseconds} "); }
            }, 8 << 20);
            thread.Start();
            thread.Join();
        }
        static class S
        {
            public static long Last;
            static bool Mark(int n) { if (n % 256 == 0) Last = Stopwatch.GetTimestamp(); return n > 0; }
            public static int Woven(int n) => Mark(n) ? Woven(n + 1) + 1 : 0;
            public static int ByHand(int n)
            {
                System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
                return Mark(n) ? ByHand(n + 1) + 1 : 0;
            }
        }
        """;

    /// <summary>It allocates at each level, and every collection walks all the frames that there are.</summary>
    private const string DeepSource = """
        var thread = new Thread(() => Console.Write(S.Down(int.Parse(args[0]))), args[1] == "woven" ? 1 << 20 : 1 << 30);
        thread.Start();
        thread.Join();
        static class S
        {
            public static object Last;
            public static int Down(int n) { Last = new byte[40]; return n == 0 ? 0 : Down(n - 1) + 1; }
        }
        """;

    /// <summary>Very deep input under <c>Continue</c>, against the unwoven program on one huge stack.</summary>
    public static void RunDeep()
    {
        var unwoven = Builds.Program(DeepSource);
        var woven = Builds.Weave(unwoven, ["--on-overflow", "continue"]).Woven;
        foreach (
            var (depth, young) in new (string, string?)[]
            {
                ("1000000", null),
                ("3000000", null),
                ("3000000", "0x10000000"),
            }
        )
        {
            var turns = Turns.Take(3, [(unwoven, "unwoven"), (woven, "woven")], peer =>
                ChildProcess.Measure([peer.Item1, depth, peer.Item2], null, ("DOTNET_GCgen0size", young)).Seconds
            );
            Turns.Print($"{depth} deep, GCgen0size={young}, seconds", turns.Select(turn => turn[1]));
            Turns.Print("  over unwoven", turns.Select(turn => turn[1] / turn[0]));
        }
    }

    public static void Run()
    {
        var program = Builds.Weave(Builds.Program(Source), ["--mode", "guard", "--include", "S.Woven"]).Woven;
        var turns = Turns.Take(TurnsOfEach, ["hand", "woven"], guard =>
            Array.ConvertAll(ChildProcess.Measure([program, guard]).Output.Trim().Split(' '), number =>
                double.Parse(number, CultureInfo.InvariantCulture)
            )
        );
        Turns.Print("the first refusal, ms", turns.Select(turn => turn[1][0]));
        Turns.Print("  over the first by hand", turns.Select(turn => turn[1][0] / turn[0][0]));
        Turns.Print("a later refusal, ms", turns.Select(turn => turn[1][1..].Average()));
        Turns.Print("  over a later one by hand", turns.Select(turn => turn[1][1..].Sum() / turn[0][1..].Sum()));
    }
}
