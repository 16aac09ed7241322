namespace RecursionWeaver.Tests.Tracing;

/// <summary>Which call trees a trace keeps.</summary>
public sealed class KeepTests
{
    private static readonly Lazy<string> Program = new(() =>
        Subject.Weave(
            new Compiler("App") { IsProgram = true }.Source(
                """
                using System.Diagnostics;
                var random = new Random(1);
                ThreadPool.SetMinThreads(16, 16);
                switch (args[0])
                {
                    case "mixed":
                        for (var round = 0; round < 3; round++)
                        {
                            Wide(16);
                            Parallel.For(0, 300, new() { MaxDegreeOfParallelism = 4 }, _ => { Wide(2); Later(2, false).Wait(); Items(2).Count(); });
                            using var request = new Activity("request").SetParentId($"00-{round + 1:x32}-{1:x16}-01").Start();
                            if (round == 0) try { Throws(2); } catch (FormatException) { }
                            if (round == 1) try { Later(2, true).Wait(); } catch (AggregateException) { }
                            if (round == 2) Catches(1);
                        }
                        _ = Hangs(1);
                        break;
                    case "flood":
                        for (var round = 0; round < 120; round++)
                        {
                            Wide(12);
                            if (round == 40) try { Throws(5000); } catch (FormatException) { }
                            if (round == 60) try { Later(2, true).Wait(); } catch (AggregateException) { }
                        }
                        break;
                    case "killed":
                        _ = Hangs(1);
                        Wide(3);
                        Waits(2);
                        break;
                }

                double Wide(int n, double noise = 0) => n == 0 ? noise : Wide(n - 1, random.NextDouble()) + Wide(n - 1);
                int Throws(int n) => n == 0 ? throw new FormatException() : Throws(n - 1) + (int)Wide(0);
                async Task Later(int n, bool fails) { await Task.Yield(); if (n > 0) await Later(n - 1, fails); else if (fails) throw new FormatException(); await Task.Run(() => Wide(1)); }
                IEnumerable<int> Items(int n) { yield return n; if (n > 0) foreach (var item in Items(n - 1)) yield return item; }
                async Task Hangs(int n) => await (n == 0 ? new TaskCompletionSource().Task : Hangs(n - 1));
                void Waits(int n) { if (n > 0) Waits(n - 1); Console.WriteLine("waiting"); Thread.Sleep(-1); }
                void Catches(int n) { if (n > 0) Catches(n - 1); else try { Limited(0); } catch (RecursionWeaver.RecursionLimitException) { } }
                [RecursionWeaver.Recursive(MaxDepth = 2)] int Limited(int n) => Limited(n + 1) + 1;
                """
            ),
            "--mode",
            "trace"
        )
    );

    [Fact]
    public void Only_the_trees_that_threw_were_refused_or_never_ended_are_kept()
    {
        var path = Run("mixed", "RECURSIONWEAVER_KEEP", "failures");
        var trace = TraceFile.Open(path);

        Assert.Equal(
            ["Catches 5 Returned", "Hangs 2 Unfinished", "Later 3 Threw", "Throws 3 Threw"],
            trace.Roots.Select(Describe).Order()
        );
        Assert.True(trace.Statistics.IsComplete);
        Assert.Equal("Later 3 Threw", Describe(Assert.Single(trace.Of($"{2:x32}").Roots)));
        Assert.All("json perfetto speedscope dot".Split(' '), format =>
            Assert.Contains($"{3:x32}", Shell.Rweave("export", path, "--format", format, "--out", "-").Out)
        );
    }

    [Fact]
    public void Under_the_cap_a_failed_tree_outlives_the_healthy_ones()
    {
        var trace = TraceFile.Open(Run("flood", "RECURSIONWEAVER_MAX_MB", "1"));

        Assert.True(trace.Statistics.DroppedCalls > trace.Statistics.TotalCalls);
        Assert.Equal(
            ["Later 3 Threw", "Throws 5001 Threw"],
            trace.Roots.Where(root => root.Outcome == CallOutcome.Threw).Select(Describe).Order()
        );
    }

    [Fact]
    public void The_place_of_a_large_healthy_tree_is_used_again()
    {
        var path = Run("flood", "RECURSIONWEAVER_KEEP", "failures");

        Assert.Equal(2, TraceFile.Open(path).Roots.Count);
        Assert.InRange(new FileInfo(path).Length, 0, 1 << 20);
    }

    [Fact]
    public void A_killed_process_leaves_the_calls_that_had_not_ended()
    {
        var (shell, path) = Tracing("RECURSIONWEAVER_KEEP", "failures");
        using var process = shell.Start("dotnet", Program.Value, "killed");
        process.StandardOutput.ReadLine();
        SpinWait.SpinUntil(() => TraceFile.Open(path).Roots.Count == 2, shell.Patience);
        process.Kill();

        Assert.Equal(["Hangs 2 Unfinished", "Waits 3 Unfinished"], TraceFile.Open(path).Roots.Select(Describe).Order());
    }

    private static string Describe(CallNode root) =>
        $"{root.Name.Split('.')[^1]} {root.SelfAndDescendants().Count()} {root.Outcome}";

    private static (Shell, string) Tracing(string variable, string value)
    {
        var path = Paths.NewFile("kept.rtrace");
        var shell = Shell.TracingTo(path);
        shell.Variables[variable] = value;
        return (shell, path);
    }

    private static string Run(string name, string variable, string value)
    {
        var (shell, path) = Tracing(variable, value);
        Assert.Empty(shell.Dotnet(Program.Value, name).Succeeded().Error);
        return path;
    }
}
