using Microsoft.CodeAnalysis.CSharp;

namespace RecursionWeaver.Tests.Explaining;

/// <summary>The cases that overflow, all in one run. The end-to-end tests have those that hang.</summary>
public sealed class PlaceTests
{
    private static readonly string[] First =
    [
        "AuditSavesAgain",
        "CountsDeposits",
        "DepthSkipsLists",
        "EventsClearedLate",
        "GrowingGeneric",
        "MarginHidesLoop",
        "NanBinding",
        "NotedTooLate",
        "ReceiveSyncDeep",
        "RevertInCatch",
        "SplitBatchOfOne",
    ];

    private static readonly string[] AmongThree = ["DispatcherBlamed", "EqualNotSame", "ResolveReenters", "Thorns"];

    private static readonly Lazy<Explained> Run = new(() =>
    {
        var main = $$"""
        using Applications; using Layered;
        foreach (var run in new Action[] { {{string.Join(
            ", ",
            First.Concat(AmongThree).Select(name => $"{name}.Run")
        )}} })
        {
            var thread = new Thread(() => { try { run(); } catch (Exception) { } }, 1 << 20);
            thread.Start();
            thread.Join();
        }
        """;
        var more = Directory
            .GetFiles(Paths.Fixture("Cases/applications"), "*.cs")
            .Select(path => (path, text: File.ReadAllText(path)))
            .Append((path: "Main.cs", text: main));
        var compiler = new Compiler("Cases")
        {
            IsProgram = true,
            Rewrite = layered =>
                layered.AddSyntaxTrees(
                    more.Select(one =>
                        CSharpSyntaxTree.ParseText(
                            one.text,
                            (CSharpParseOptions)layered.SyntaxTrees.First().Options,
                            one.path,
                            Compiler.AsOnDisk
                        )
                    )
                ),
        };
        return Explained.Of(compiler.Fixtures("Cases/layered"));
    });

    public static TheoryData<string> All => [.. First, .. AmongThree];

    [Theory]
    [MemberData(nameof(All))]
    public void The_line_to_edit_is_among_the_places(string name) =>
        Assert.InRange(Explained.RankOfMark(Run.Value.In(name)), 0, First.Contains(name) ? 0 : 2);

    [Fact]
    public void Each_explanation_fits_on_a_screen_of_120_by_40()
    {
        var printed = Run.Value.Run.Error.Split("\n\n").Where(part => part.Contains("One round, of")).ToList();

        Assert.Equal(All.Count, printed.Count);
        Assert.All(printed, part => Assert.InRange(part.Split('\n').Sum(line => (line.Length / 120) + 1), 5, 40));
    }

    [Fact]
    public void The_statement_that_closed_a_loop_in_the_data_is_found_though_it_ran_long_before() =>
        Assert.Contains(
            "south.Cells.Add(north);  // Range { Name: \"North\" } was stored here, before the recursion began. The round reads it as an item of `value.Cells`.",
            Explained.Texts(Run.Value.In("DispatcherBlamed"), "steps")
        );

    [Fact]
    public void The_manual_shows_what_is_printed()
    {
        var shown = Manual.Blocks("docs/finding-bugs.md", "text").Single(block => block.Contains("One round, of"));

        Assert.Contains(shown[shown.IndexOf("  One round", StringComparison.Ordinal)..], Run.Value.Run.Error);
    }
}
