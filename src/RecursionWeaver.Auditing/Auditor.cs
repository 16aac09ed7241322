using System.Security.Cryptography;
using System.Text;
using RecursionWeaver.Auditing.Bounds;
using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Auditing.Reading;
using RecursionWeaver.Weaving.Concurrency;

namespace RecursionWeaver.Auditing;

/// <summary>Finds the recursions of a program, the surest first, and says which of them are bounded.</summary>
internal sealed class Auditor
{
    public const string Code = "RW1004";

    /// <summary>Beyond this, every <c>foreach</c> would be a recursion.</summary>
    private const Certainty LeastSure = Certainty.Loose;

    /// <summary>How many nodes the searches for entry points may look at, all together.</summary>
    private const int Patience = 1_000_000;
    private const int LeastPatience = 60;
    private const int MostSteps = 4000;
    private const int MostInlinedSteps = 3000;

    private readonly AnalysedProgram program;
    private readonly RecursiveGroups groups;
    private readonly Calls calls;
    private readonly Readings readings;
    private readonly Writers writers;

    public Auditor(AnalysedProgram program, RecursiveGroups groups)
    {
        (this.program, this.groups, calls, readings) = (
            program,
            groups,
            new(program, groups.Graph),
            new(program, groups)
        );
        writers = new(program, calls);
    }

    /// <param name="withGenerated">Whether to report on code that nobody wrote.</param>
    public List<AuditedRecursion> All(bool withGenerated)
    {
        var edges = (Edge[][])groups.Graph.Outgoing.Clone();
        var found = new List<AuditedRecursion>();
        for (var level = Certainty.Certain; level <= LeastSure; level++)
        {
            var (crowds, isDone) = (new Crowds(level, program, calls, NewEvidence), new bool[edges.Length]);
            while (Round(edges, crowds, isDone, found)) { }
        }

        var (evidence, bounded) = (NewEvidence(), new HashSet<SourceMethod>());
        found.AddRange(
            from step in Converters.HandingBack(program, groups)
            where edges[step.From.Index].Length > 0 && evidence.RoomOn(step) is null
            select AuditedRecursion.Unbounded([step], null, evidence)
        );

        // A bounded group is found again at each level of certainty, and may have grown.
        found =
        [
            .. found
                .OrderByDescending(one => one.Methods.Count())
                .Where(one => (!one.IsBounded || AddsTo(bounded, one)) && (withGenerated || IsWritten(one))),
        ];
        var patience = Math.Max(LeastPatience, Patience / Math.Max(1, found.Count));
        var completed = Cores.Select(
            found,
            _ => 0,
            one =>
                one with
                {
                    Entries = EntryPoints.Of(one.Methods, calls, patience),
                    Justification = one.IsBounded ? null : Justifications.Of(one),
                }
        );
        return
        [
            .. completed
                .OrderBy(one => (one.IsBounded, one.Certainty, one.Entries.Paths.Count == 0))
                .ThenBy(one => one.Cycle[0].From.ToString(), StringComparer.Ordinal)
                .GroupBy(IdOf)
                .SelectMany(alike =>
                    alike.Select((one, index) => one with { Id = index == 0 ? alike.Key : $"{alike.Key}-{index + 1}" })
                )
                .OrderBy(one => one.IsBounded),
        ];
    }

    /// <summary>Judges the one cycle that goes through these methods in their order, as a stack has shown it.</summary>
    /// <returns>Null where one of them does not lead to the next.</returns>
    public AuditedRecursion? Through(List<SourceMethod> shown)
    {
        var cycle = shown
            .SelectMany((method, at) => Inlined(method, shown[(at + 1) % shown.Count]).Prepend(method))
            .ToList();
        var ways = cycle.Select((method, at) => calls.Between(method, cycle[(at + 1) % cycle.Count])).ToList();
        if (ways.Exists(steps => steps.Count == 0))
        {
            return null;
        }

        var (evidence, all) = (NewEvidence(), ways.SelectMany(steps => steps).Distinct().ToList());
        var prover = new Prover(evidence);
        var proof = prover.Prove(all);
        var open = proof.Open.SelectMany(part => part).ToHashSet();
        var round = ways.ConvertAll(steps =>
            steps
                .OrderBy(step =>
                    (
                        !open.Contains(step),
                        prover.Prove([.. ways.Select(other => other == steps ? step : other[0])]).IsBounded
                    )
                )
                .First()
        );
        var group = Step.Components(Around(cycle[0]).Union(all));
        return AuditedRecursion.Of(
            round,
            proof.IsBounded,
            proof.IsBounded
                ? proof.Limits.ToArray<Reason?>()
                : [prover.Excuse(round, group.Find(part => part.Contains(round[0]))!)],
            evidence
        );
    }

    private static bool AddsTo(HashSet<SourceMethod> covered, AuditedRecursion recursion)
    {
        var before = covered.Count;
        covered.UnionWith(recursion.Methods);
        return covered.Count > before;
    }

    private static string IdOf(AuditedRecursion recursion)
    {
        var names = recursion.Cycle.Select(step => step.From.Name).Distinct().Order(StringComparer.Ordinal);
        return Convert.ToHexStringLower(
            SHA256.HashData(Encoding.UTF8.GetBytes($"{recursion.IsBounded} {string.Join(' ', names)}")),
            0,
            8
        );
    }

    /// <summary>The methods between two frames of a stack, which the JIT may have inlined.</summary>
    private IEnumerable<SourceMethod> Inlined(SourceMethod caller, SourceMethod callee) =>
        calls.Between(caller, callee).Count > 0
            ? []
            : Step.CycleThrough(
                    callee,
                    method =>
                        method == callee && caller != callee
                            ? [new(callee, -1, caller, default)]
                            : calls.From(method, Certainty.Possible, _ => true),
                    MostInlinedSteps
                )
                ?.Select(step => step.From)
                .Except([caller, callee]) ?? [];

    /// <summary>The steps of the small group of fixed calls that a method is in.</summary>
    private IEnumerable<Step> Around(SourceMethod method) =>
        groups.SizeOfGroup(method.Index, Certainty.Certain) is > 0 and <= Evidence.MostMethods
        && groups.GroupOf(method.Index, Certainty.Certain) is var group
            ? program
                .Methods.Where(other => groups.GroupOf(other.Index, Certainty.Certain) == group)
                .SelectMany(other =>
                    calls.From(other, Certainty.Certain, node => groups.GroupOf(node, Certainty.Certain) == group)
                )
            : [];

    private Evidence NewEvidence() => new(readings, calls, writers);

    /// <summary>Looks at each group that is left, and takes the hubs that it finds out of the graph.</summary>
    /// <returns>Whether any group needs another look.</returns>
    private bool Round(Edge[][] edges, Crowds crowds, bool[] isDone, List<AuditedRecursion> found)
    {
        var components = new ComponentFinder(edges).Find(crowds.Level);
        var left = program
            .Methods.Where(method => components[method.Index] != ComponentFinder.None && !isDone[method.Index])
            .GroupBy(
                method => components[method.Index],
                (_, methods) =>
                    methods
                        .OrderByDescending(method =>
                            (long)edges[method.Index].Length * calls.Incoming[method.Index].Length
                        )
                        .ToList()
            )
            .ToList();
        var results = Cores.Select(
            left,
            methods => methods.Count,
            methods =>
            {
                var component = components[methods[0].Index];
                var steps =
                    methods.Count > Evidence.MostMethods
                        ? null
                        : methods
                            .SelectMany(method =>
                                calls.From(method, crowds.Level, node => components[node] == component)
                            )
                            .Take(MostSteps + 1)
                            .ToList();
                return steps?.Count <= MostSteps
                    ? (
                        Found: steps.Exists(step => step.Certainty == crowds.Level)
                            ? new GroupAudit(NewEvidence()).Of(steps)
                            : [],
                        IsDone: true
                    )
                    : crowds.Thin(methods, node => components[node] == component);
            }
        );
        foreach (var (methods, result) in left.Zip(results))
        {
            methods.ForEach(method => isDone[method.Index] = result.IsDone);
            result.Found.FindAll(one => !one.IsBounded).ForEach(one => edges[one.Cycle[0].From.Index] = []);
            found.AddRange(result.Found);
        }

        return results.Any(result => !result.IsDone);
    }

    /// <summary>What the compiler gives a record counts only where the user's code uses it on that record.</summary>
    private bool IsWritten(AuditedRecursion recursion)
    {
        var seen = recursion.Methods.Where(method => !method.IsOfGenerator()).ToHashSet();
        for (var pending = new Queue<SourceMethod>(seen); pending.TryDequeue(out var method);)
        {
            if (!method.IsOfCompiler())
            {
                return true;
            }

            calls.UsersOf(method).FindAll(user => !user.IsOfGenerator() && seen.Add(user)).ForEach(pending.Enqueue);
        }

        return false;
    }
}
