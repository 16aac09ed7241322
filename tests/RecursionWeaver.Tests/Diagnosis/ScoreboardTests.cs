namespace RecursionWeaver.Tests.Diagnosis;

/// <summary>
/// How each case ends, and what is found in it. The snapshots hold today's answers, wrong ones too, so that a change
/// to the diagnosis shows all that it changes. "marked" means that the finding's line has the case's BUG mark.
/// </summary>
public sealed class ScoreboardTests
{
    public static TheoryData<string> Folders => [.. StagedCases.Folders];

    [Theory]
    [MemberData(nameof(Folders))]
    public Task Every_case_gets_the_findings_on_record(string folder)
    {
        var lines = StagedCases
            .Of(folder)
            .Select(run => string.Join("; ", [$"{run.Key}: {run.Value.Ending}", .. run.Value.Findings.Select(Score)]));
        return Snapshots.Verify(string.Join('\n', lines), folder);
    }

    private static string Score(Finding finding) =>
        $"{finding.Severity} {finding.Kind} at {Path.GetFileName(finding.File)}:{finding.Line}"
        + (finding.File is not null && Cases.LineOf(finding).Contains(Cases.Mark) ? ", marked" : "");
}
