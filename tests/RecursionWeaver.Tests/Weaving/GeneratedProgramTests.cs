namespace RecursionWeaver.Tests.Weaving;

public sealed class GeneratedProgramTests
{
    /// <summary>Set RECURSIONWEAVER_TEST_PROGRAMS for a long run. A program's number is its seed.</summary>
    public static TheoryData<int> Seeds =>
        [
            .. Enumerable.Range(
                1,
                int.TryParse(Environment.GetEnvironmentVariable("RECURSIONWEAVER_TEST_PROGRAMS"), out var count)
                    ? count
                    : 24
            ),
        ];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_random_program_does_the_same_woven_and_its_trace_is_its_call_tree(int seed)
    {
        var original = Subject.Compile(new ProgramGenerator(seed).Generate(), optimize: seed % 2 == 0);
        var expected = Run(original, out _);

        Assert.Equal(expected, Run(Subject.Weave(original, "--max-depth", "50"), out _));
        Assert.Equal(expected, Run(Subject.Weave(original), out _));
        Assert.Equal(expected, Run(Subject.Weave(original, "--mode", "trace"), out var trace));
        foreach (var mode in new[] { "guard", "trace" })
        {
            var continuing = new Subject(Subject.Weave(original, "--mode", mode, "--on-overflow", "continue"));
            using var capture = CallCapture.Start();
            Assert.Equal(
                expected,
                Subject.OnOwnThread(() => AtTheEdge(() => continuing.Call("Run"), levelsAbove: seed % 8 * 8).Result)
            );
        }

        var children = expected
            .Select(line => line.Split(' '))
            .Where(words => words[0] == "call")
            .ToLookup(words => words[5]);
        var pending = new Stack<(string Number, IReadOnlyList<CallNode> Traced)>([("0", trace.Roots)]);
        while (pending.TryPop(out var next))
        {
            Assert.Equal(
                children[next.Number].Select(words => $"S.{words[2]} {words[3]} {words[5]}"),
                next.Traced.Select(call => $"{call.Name} {call.Argument("n")} {call.Argument("caller")}")
            );
            foreach (var (words, call) in children[next.Number].Zip(next.Traced))
            {
                pending.Push((words[1], call.Children));
            }
        }
    }

    /// <summary>Runs the work just above where the stack runs low, so that its calls cross over to a fresh one.</summary>
    private static (int Level, object? Result) AtTheEdge(Func<object?> work, int levelsAbove)
    {
        var (level, result) = Woven.StackGuard.IsLow() ? (-1, null) : AtTheEdge(work, levelsAbove);
        return (level + 1, level + 1 == levelsAbove ? work() : result);
    }

    private static List<string> Run(string assembly, out TraceFile trace)
    {
        using var capture = CallCapture.Start();
        var log = Assert.IsType<List<string>>(Subject.OnOwnThread(() => new Subject(assembly).Call("Run")));
        trace = capture.Trace;
        return log;
    }
}
