using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>Makes the explanation of one runaway from the rounds that were watched.</summary>
internal sealed class Explainer
{
    private const int MostPlaces = 3;
    private const int MostSteps = 60;
    private const int MostChiefSteps = 10;
    private const int LongestSource = 120;
    private const int LongestText = 400;

    /// <summary>Three lines of one method are less help than a line in each of three.</summary>
    private const int SameMethod = 30;
    private const int InTest = 25;

    /// <summary>The ways out of a recursion that is only deep are not at fault, and its call is what becomes a loop.</summary>
    private const int CallOfDeep = 20;

    private static readonly Func<WatchedRound, IEnumerable<Clue>>[] Finders =
    [
        LateWrite.In,
        FailedLookup.In,
        IdleLimit.In,
        Reset.In,
        LostWrite.In,
        SkippedLimit.In,
        Refill.In,
        NotANumber.In,
        Untaken.In,
        NextCall.In,
        NextValue.In,
        Provenance.In,
    ];

    /// <summary>The first run's rules that point at one line for a reason, where the others name any call of the cycle.</summary>
    private static readonly string[] PreciseRules =
    [
        nameof(Verdicts.Proven),
        nameof(Verdicts.NotFinite),
        nameof(Verdicts.MissesBound),
        nameof(Verdicts.OldValuePassed),
        nameof(Verdicts.Retries),
        nameof(Verdicts.Grows),
        nameof(Verdicts.Stuck),
    ];

    private readonly SourceText source = new();
    private readonly WatchedRound round;
    private readonly Secrets secrets;
    private readonly ValueWords values;
    private readonly ClueWords words;
    private readonly List<Clue> clues;

    public Explainer(Rounds rounds, ProbedCode code)
    {
        (round, secrets) = (new(rounds, code), new(rounds, code));
        values = new(rounds, secrets);
        words = new(values);
        clues = [.. Finders.SelectMany(find => find(round)).OrderByDescending(clue => clue.Weight)];
    }

    public List<Remark> Places(Finding finding)
    {
        var candidates = clues
            .Where(clue =>
                clue.At.Statement.Document is not null && clue is not Provenance { IsMaking: true, Weight: < 20 }
            )
            .Where(clue => clue is not LateWrite || finding.Kind != "too-deep")
            .DistinctBy(clue => (clue.GetType(), clue.At.Statement))
            .Select(clue =>
                (
                    Place: RemarkAt(clue.At.Statement, "", words.Of(clue)),
                    Weight: clue.Weight
                        - (clue.At.Routine.IsTestCode ? InTest : 0)
                        + (clue is NextCall && finding.Kind == "too-deep" ? CallOfDeep : 0)
                )
            )
            .ToList();
        var isPrecise = PreciseRules.Contains(finding.Rule) || finding is { Rule: null, Evidence: [_, _] };
        foreach (var (file, line, text) in finding.Places.Take(1))
        {
            var isInTest = round.Routines.Exists(one => one.Name == finding.Method && one.IsTestCode);
            var seen = candidates.Find(one => one.Place.File == file && one.Place.Line == line).Place?.Seen;
            if (seen is not null || isPrecise)
            {
                var weight =
                    isPrecise ? 82
                    : finding.Rule == nameof(Verdicts.WrittenLate) ? 40
                    : 52;
                candidates.Add(
                    (
                        new(
                            finding.Method,
                            file,
                            line,
                            "",
                            seen ?? (finding.Rule is null ? "The first run saw this call repeat earlier work." : text),
                            true
                        ),
                        weight - (isInTest ? InTest : 0)
                    )
                );
            }
        }

        // Clues that agree on a line add to the best of them.
        var lines = candidates
            .GroupBy(
                one => (one.Place.File, one.Place.Line),
                (_, same) => same.OrderByDescending(one => one.Weight).ToList()
            )
            .Select(same =>
                (
                    same[0].Place,
                    Weight: same[0].Weight + same.Skip(1).Take(2).Sum(one => Math.Max(0, one.Weight - 30) / 6)
                )
            )
            .ToList();
        var places = new List<Remark>();
        while (places.Count < MostPlaces && lines.Count > 0)
        {
            var best = lines.MaxBy(one =>
                one.Weight - (SameMethod * places.Count(chosen => Around(chosen) == Around(one.Place)))
            );
            lines.Remove(best);
            places.Add(best.Place);
        }

        return places;
    }

    public List<Remark> Steps(List<Remark> places)
    {
        bool IsPlace(Statement at) => places.Exists(place => place.File == at.Document?.Url && place.Line == at.Line);
        var lines = Explaining
            .Steps.Of(round, values)
            .Where(step => source.Of(step.Node.Operation.Statement) != "{")
            .GroupBy(
                step =>
                    (step.Node.Call, step.Node.Operation.Statement.Document?.Url, step.Node.Operation.Statement.Line),
                (_, same) => same.OrderByDescending(step => step.Weight).ToList()
            )
            .OrderByDescending(same => same[0].Weight + (IsPlace(same[0].Node.Operation.Statement) ? 100 : 0))
            .Take(MostSteps)
            .Select(
                (same, rank) =>
                    (Time: same.Max(step => step.Node.Time), Remark: Of(same) with { IsChief = rank < MostChiefSteps })
            )
            .OrderBy(one => one.Time);
        var origins = clues
            .OfType<Provenance>()
            .Select(origin => RemarkAt(origin.At.Statement, source.Of(origin.At.Statement) ?? "", words.Of(origin)));
        return [.. origins, .. lines.Select(one => one.Remark)];
    }

    private static string Around(Remark place) => place.Method.Split(".lambda")[0];

    private Remark Of(List<Step> sameLine)
    {
        var told = sameLine.Where(step => step.Text.Length > 0).DistinctBy(step => step.Text).Take(2).ToList();
        var texts = told.Where(step =>
                !told.Exists(other => other != step && other.Text.Contains(step.Text, StringComparison.Ordinal))
            )
            .OrderBy(step => step.Node.Operation.IsBranch ? 0 : 1);
        var node = sameLine[0].Node;
        return RemarkAt(
            node.Operation.Statement,
            source.Of(node.Operation.Statement) ?? new Terms(secrets).StatementOf(node),
            ValueWords.Joined(texts.Select(step => step.Text))
        );
    }

    private Remark RemarkAt(Statement at, string text, string seen) =>
        new(
            at.Method,
            at.Document?.Url,
            at.Document is null ? 0 : at.Line,
            SafeText.Shorten(secrets.Masked(text), LongestSource),
            SafeText.Shorten(seen, LongestText),
            IsChief: true
        );
}
