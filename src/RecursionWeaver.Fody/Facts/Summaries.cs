using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>
/// Summarizes methods from the bottom of the call graph up, as they are asked for. Methods that can reach each other
/// share one summary, so the answer is the same whichever thread asks first.
/// </summary>
internal sealed class Summaries(AnalysedProgram program, RecursiveGroups groups)
{
    private const Certainty Followed = Certainty.Possible;
    private const int LargestGroup = 60;
    private const int MostTargets = 30;

    private readonly Summary?[] known = new Summary?[groups.Graph.NodeCount];
    private readonly SummaryReader reader = new(program, program.Tallies.Find(groups));
    private readonly ILookup<int?, int> members = Enumerable
        .Range(0, groups.Graph.NodeCount)
        .Where(node => groups.GroupOf(node, Followed) is not null)
        .ToLookup(node => groups.GroupOf(node, Followed));

    public bool IsTally(Metadata.Field field) => reader.IsTally(field);

    public Summary Of(SourceMethod method) => Of(method.Index);

    /// <summary>That of all that one instruction of a method may call.</summary>
    public Summary Of(Instruction call, IEnumerable<Edge> edges) =>
        edges
            .Where(edge => edge.Certainty <= Followed)
            .Aggregate(reader.OfCall(call), (all, edge) => all.With(Of(edge.Node)));

    /// <summary>The analysed method that an instruction calls, if no other can take its place.</summary>
    public static SourceMethod? TargetOf(Instruction call, AnalysedProgram program) =>
        call.Operand is MethodReference callee
        && program.Types.Resolve(callee) is { } definition
        && (
            call.OpCode.Code is Code.Call or Code.Newobj or Code.Ldftn
            || !definition.IsVirtual
            || definition.IsFinal
            || definition.DeclaringType.IsSealed
        )
        && call.Previous?.OpCode.Code != Code.Constrained
        && program.SourceOf(definition) is { } target
        && target.Definition == definition
            ? target
            : null;

    private Summary Of(int first)
    {
        var pending = known[first] is null ? new Stack<int>([first]) : null;
        while (pending?.Count > 0)
        {
            var node = pending.Peek();
            var group = groups.GroupOf(node, Followed);
            var together = group is null ? [node] : members[group];
            if (known[node] is not null || IsTooLarge(together))
            {
                known[pending.Pop()] ??= Summary.Anything;
                continue;
            }

            var below = together
                .SelectMany(member => groups.Graph.Outgoing[member])
                .Where(edge =>
                    edge.Certainty <= Followed && (group is null || groups.GroupOf(edge.Node, Followed) != group)
                )
                .Select(edge => edge.Node)
                .ToList();
            if (below.FindAll(callee => known[callee] is null) is [_, ..] unread)
            {
                unread.ForEach(pending.Push);
                continue;
            }

            var summary = together
                .Where(member => member < program.Methods.Count)
                .Select(member => reader.OfBody(program.Methods[member]))
                .Concat(below.Select(callee => known[callee]!))
                .Aggregate(Summary.Empty, (all, one) => all.With(one));
            together.ToList().ForEach(member => known[member] = summary);
        }

        return known[first]!;
    }

    private bool IsTooLarge(IEnumerable<int> together) =>
        together.Count() > LargestGroup
        || together.Any(member =>
            member >= program.Methods.Count && groups.Graph.Outgoing[member].Length > MostTargets
        );
}
