namespace RecursionWeaver.Tests.Support;

internal static class DeepChain
{
    /// <summary>The commands run on a stack so small that one which recursed on the chain would overflow it.</summary>
    public static void AssertEveryCommandWorks(int depth)
    {
        var trace = Traces.Of("Deep", depth);
        string[][] commands =
        [
            .. "tree summary diagnose view".Split(' ').Select(command => new[] { command, trace }),
            ["diff", trace, trace],
            ["tree", trace, "--root", $"{depth - 1}"],
            .. "json perfetto speedscope dot parquet"
                .Split(' ')
                .Select(format =>
                    new[] { "export", trace, "--format", format, "--out", Path.ChangeExtension(trace, "out") }
                ),
        ];
        var outputs = commands
            .Select(command =>
                Assert.IsType<Outcome>(Subject.OnOwnThread(() => Shell.Rweave(command), 256 << 10)).Succeeded().All
            )
            .ToList();

        Assert.Single(outputs, output => output.Contains("Perfetto drops calls nested more than 512 deep"));
        Assert.Contains($"{depth - 4:N0} calls folded, down to depth {depth:N0}", outputs[0]);
        Assert.Contains($"{depth + 1:N0} calls, greatest depth {depth:N0}", outputs[1]);
        Assert.Equal(depth + 1, TraceFile.Open(trace).Roots[0].SelfAndDescendants().Count());
        Directory.Delete(Path.GetDirectoryName(trace)!, recursive: true);
    }
}
