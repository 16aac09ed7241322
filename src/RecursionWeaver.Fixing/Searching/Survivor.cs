using RecursionWeaver.Fixing.Compiling;
using RecursionWeaver.Fixing.Edits;
using RecursionWeaver.Fixing.Testing;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Fixing.Searching;

/// <summary>An edit with which all the tests have passed, with the calls that they made then.</summary>
internal sealed record Survivor(
    Edit Edit,
    double Cost,
    Outcome RedRun,
    Outcome GreenRun,
    Baseline Baseline,
    IReadOnlySet<string> Recursive
)
{
    private readonly NamesUsed names = new(Edit);

    /// <summary>The lowest is the likeliest to be right.</summary>
    public double Score =>
        field != 0
            ? field
            : field =
                Cost
                + Disturbance
                + names.Loss
                + (0.05 * ChangeOfRed)
                + (0.002 * Edit.Changes.Sum(change => Math.Abs(change.NewText!.Length - change.Span.Length)));

    /// <summary>Equal for edits of one line that use the same names, and with which the tests make the same calls.</summary>
    public (Member, int, string, string) Behaviour =>
        (
            Edit.Member,
            Edit.Line,
            names.Key,
            RedRun.Calls.Count == 0
                ? Edit.Body
                : string.Join('\n', CallsOf(RedRun).Concat(CallsOf(GreenRun)).Select(Whole))
        );

    /// <summary>The passing tests were right, so the less their calls change, the better.</summary>
    private double Disturbance
    {
        get
        {
            var outermost = CallsOf(Baseline.GreenRun).Select(call => call.Depth).DefaultIfEmpty().Min();
            bool Differ(Func<SeenCall, bool> counts, Func<SeenCall, string> text) =>
                !CallsOf(GreenRun)
                    .Where(counts)
                    .Select(text)
                    .SequenceEqual(CallsOf(Baseline.GreenRun).Where(counts).Select(text));
            return Differ(call => call.Depth <= outermost, call => $"{call.Method} {call.Result}") ? 1.5
                : Differ(_ => true, call => $"{call.Depth} {call.Method} {call.Result}") ? 0.5
                : Differ(_ => true, Whole) ? 0.25
                : 0;
        }
    }

    /// <summary>The share of the failing tests' calls that it changes. Most of those were right too.</summary>
    private double ChangeOfRed =>
        CallsOf(Baseline.RedRun).ConvertAll(Whole) is [_, ..] before && !Baseline.RedRun.WasRefused
            ? before.Except(CallsOf(RedRun).Select(Whole)).Count() / (double)before.Count
            : 0;

    /// <summary>The trees that hold a call of the edited member. Another, such as a parser's before a renderer's, says nothing of it.</summary>
    public List<SeenCall> CallsAroundEdit(Outcome run)
    {
        var trees = new List<List<SeenCall>>();
        foreach (var call in CallsOf(run))
        {
            if (trees.Count == 0 || call.Depth <= trees[^1][0].Depth)
            {
                trees.Add([]);
            }

            trees[^1].Add(call);
        }

        var own = trees.FindAll(tree => tree.Exists(call => call.Method == Edit.Member.Name));
        return [.. own.SelectMany(tree => tree)];
    }

    /// <summary>Those of other helpers, such as a pool's or a hash code's, may differ from run to run.</summary>
    private List<SeenCall> CallsOf(Outcome run) =>
        run.Calls.FindAll(call => Recursive.Contains(call.Method) || call.Method == Edit.Member.Name);

    private static string Whole(SeenCall call) => $"{call.Depth} {call} {call.Result}";
}
