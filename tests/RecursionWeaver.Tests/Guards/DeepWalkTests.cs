using RecursionWeaver.Stacks;

namespace RecursionWeaver.Tests.Guards;

/// <summary>A refusal on a deep stack names only some thousand frames, and must count them all.</summary>
public sealed class DeepWalkTests
{
    private static readonly string Program = Subject.Weave(
        new Compiler("App") { IsProgram = true }.Source(
            """
            using System.Runtime;
            if (args[1] == "paused") GC.TryStartNoGCRegion(200 << 20, 100 << 20);
            var before = GCSettings.LatencyMode;
            var thread = new Thread(() => S.Start(args[0]), 8 << 20);
            thread.Start();
            thread.Join();
            Console.WriteLine(GCSettings.LatencyMode == before);
            static class S
            {
                static int calls;
                public static void Start(string name)
                {
                    try { Lead(3000, name); }
                    catch (Exception e) { Console.WriteLine($"{calls:N0}\n{e.Message}"); }
                }
                static int Lead(int n, string name) =>
                    n > 0 ? Lead(n - 1, name) : name == "Alone" ? Alone(0) : Twice(0);
                static int Alone(int n) => Alone(++calls) + 1;
                static int Twice(int n) => ++calls % 2 == 0 ? Twice(n) + 1 : Between(n);
                static int Between(int n) => Twice(n) + 1;
            }
            """
        ),
        "--include",
        "S.Alone",
        "--include",
        "S.Twice"
    );

    [Theory]
    [InlineData("Alone", "", 1)]
    [InlineData("Alone", "paused", 1)]
    [InlineData("Twice", "", 2)]
    public void The_depth_the_turns_and_the_callers_are_exact_and_the_collector_is_left_as_it_was(
        string method,
        string collector,
        int callsInTurn
    )
    {
        var lines = new Shell().Dotnet(Program, method, collector).Succeeded().Out.TrimEnd().Split('\n');

        var depth = int.Parse(lines[0].Replace(",", ""));
        Assert.Equal($"S.{method} was about to overflow the stack at depth {lines[0]}.", lines[1]);
        Assert.Contains($"  Cycle, {(depth + 1) / callsInTurn:N0} times:", lines);
        Assert.Equal("    at S.Lead", lines[Array.IndexOf(lines, "  Called from:") + 1]);
        Assert.Equal("True", lines[^1]);
    }

    /// <summary>If this fails on a newer .NET, refusals are still right, but take several times as long.</summary>
    [Fact]
    public void This_runtime_has_the_internals_that_the_short_walk_needs() =>
        Assert.Equal(
            new System.Diagnostics.StackTrace().GetFrames().Select(frame => frame.GetMethod()),
            DeepWalk
                .Here()!
                .Frames.Select(frame => frame.Method)
                .SkipWhile(method => method!.DeclaringType == typeof(DeepWalk))
        );

    [Theory]
    [InlineData(10, 1, 100_000, 10)]
    [InlineData(9000, 7, 20_000, 5000)]
    [InlineData(30_000, 3, 5000, 10)]
    [InlineData(0, 600, 100, 0)]
    [InlineData(1, 1, 1, 0)]
    public void Only_whole_turns_of_the_cycle_that_has_most_frames_are_left_out(
        int inner,
        int turn,
        int turns,
        int outer
    )
    {
        var (methods, random) = (typeof(Math).GetMethods(), new Random(turn));
        IEnumerable<nint> Noise(int count) => [.. Enumerable.Range(0, count).Select(_ => (nint)random.Next(20, 40))];
        var cycle = Enumerable.Range(0, turn).Select(place => (nint)(place == 0 ? 0 : random.Next(1, 20))).ToList();
        nint[] frames = [.. Noise(inner), .. Enumerable.Repeat(cycle, turns).SelectMany(one => one), .. Noise(outer)];

        var walk = DeepWalk.Shortened(frames, index => methods[frames[index]]);

        var (kept, (leftOut, times)) = (walk.Frames.Select(frame => frame.Method).ToList(), walk.LeftOut);
        nint[] shorter = [.. frames[..inner], .. frames[(inner + (times * turn))..]];
        Assert.Equal(shorter.Select(handle => methods[handle]), kept);
        Assert.Equal(times > 0 ? turn : 0, leftOut.Length);
        Assert.Equal(turn * turns > 100_000 - turn, times > 0);
        Assert.True(times == 0 || (turns - times) * turn >= 3 * (inner + outer));
    }
}
