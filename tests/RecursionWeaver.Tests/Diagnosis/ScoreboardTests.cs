namespace RecursionWeaver.Tests.Diagnosis;

/// <summary>
/// How each case ends, and what is found in it. The snapshots hold today's answers, so that a change to the diagnosis
/// shows all that it changes. "marked" means that the finding's line has the case's BUG mark.
/// </summary>
public sealed class ScoreboardTests
{
    /// <summary>The cases that would end on a stack that is large enough. Every other runaway is endless.</summary>
    private static readonly string[] Deep =
    [
        "CharByCharDeep",
        "FloodTooDeep",
        "LongListLength",
        "NestedRangesTooDeep",
        "OkDeep12000",
        "OkDeepBlankLines",
        "OkDeepFeed",
        "OkTimeoutExport",
        "ParserDeepInput",
        "ReceiveSyncDeep",
        "SortedTreeTooDeep",
    ];

    public static TheoryData<string> Folders => [.. StagedCases.Folders];

    public static IEnumerable<object[]> AllTwins =>
        from folder in StagedCases.Folders
        from twin in Enum.GetValues<Twin>()
        select new object[] { folder, twin };

    [Theory]
    [MemberData(nameof(Folders))]
    public Task Every_case_gets_the_findings_on_record(string folder)
    {
        var lines = StagedCases
            .Of(folder)
            .Select(run =>
                string.Join(
                    "; ",
                    [
                        $"{run.Key}: {run.Value.Ending}",
                        .. run.Value.Findings.Select(Score),
                        .. Undecided(folder, run.Key),
                    ]
                )
            );
        return Snapshots.Verify(string.Join('\n', lines), folder);
    }

    [Theory]
    [MemberData(nameof(AllTwins))]
    public void No_twin_is_put_on_the_wrong_side(string folder, Twin twin) =>
        Assert.All(
            StagedCases.Of(folder, twin).Where(run => run.Value.Cause is not null),
            run =>
                Assert.True(run.Value.Cause == "too-deep" == Deep.Contains(run.Key), $"{run.Key} is {run.Value.Cause}")
        );

    [Theory]
    [MemberData(nameof(Folders))]
    public void Names_change_no_finding(string folder) =>
        Assert.Equal(
            StagedCases.Of(folder).SelectMany(run => run.Value.Findings).Select(Score),
            StagedCases.Of(folder, Twin.Renamed).SelectMany(run => run.Value.Findings).Select(Score)
        );

    [Fact]
    public void A_guard_in_Release_decides_three_overflows_in_four()
    {
        var refused = StagedCases
            .Folders.Where(folder => folder != "reported")
            .SelectMany(folder => StagedCases.Of(folder, Twin.Release).Values)
            .Where(run => run.IsRefused)
            .ToList();

        Assert.InRange(refused.Count(run => run.Cause is not null), Math.Max(30, refused.Count * 0.75), refused.Count);
    }

    /// <summary>An optimized twin is not on record: there, the collector may take objects before they are followed.</summary>
    private static IEnumerable<string> Undecided(string folder, string name) =>
        StagedCases.Of(folder)[name].Cause is not null && StagedCases.Of(folder, Twin.BaseCaseInHelper)[name].Cause is null
            ? ["undecided with its base case in a helper"]
            : [];

    private static string Score(Finding finding) =>
        $"{finding.Severity} {finding.Kind}{(finding.Rule is null ? "" : $" by {finding.Rule}")} at {Path.GetFileName(finding.File)}:{finding.Line}"
        + (finding.File is not null && Cases.LineOf(finding).Contains(Cases.Mark) ? ", marked" : "");
}
