using System.Collections.Concurrent;
using Mono.Cecil;

namespace RecursionWeaver.Auditing.Graph;

/// <summary>The call graph as calls from method to method, with its junctions left out.</summary>
internal sealed class Calls(AnalysedProgram program, CallGraph graph)
{
    private const int MostUsersRead = 200;

    private readonly ConcurrentDictionary<SourceMethod, List<SourceMethod>> users = [];
    private readonly Lazy<Edge[][]> incoming = new(() => Reversed(graph.Outgoing));

    public Guesses Guesses => field ??= new(program, this);

    public Edge[][] Incoming => incoming.Value;

    /// <param name="method">The caller.</param>
    /// <param name="least">How sure a call must be.</param>
    /// <param name="isOpen">Whether a node may be passed.</param>
    public IEnumerable<Step> From(SourceMethod method, Certainty least, Predicate<int> isOpen)
    {
        var own = graph.CallsOf(method.Index);
        var ofParts = method.Machine is null ? [] : graph.Outgoing[method.Index].Except(own.Select(call => call.Edge));
        var steps =
            from call in own.Concat(ofParts.Select(edge => (Index: -1, Edge: edge)))
            from target in Methods(graph.Outgoing, [call.Edge], least, isOpen)
            select new Step(method, call.Index, program.Methods[target.Node], target.Certainty);
        return steps.DistinctBy(step => (step.Index, step.To));
    }

    public IEnumerable<SourceMethod> Callers(SourceMethod method, Certainty least, Predicate<int>? isOpen = null) =>
        Methods(Incoming, Incoming[method.Index], least, isOpen ?? (_ => true))
            .Select(edge => program.Methods[edge.Node])
            .Distinct();

    /// <summary>The calls of one method that may reach another, the surest alone.</summary>
    public List<Step> Between(SourceMethod caller, SourceMethod callee)
    {
        // Junctions have many more ways out than a method has ways in.
        var junctions = new HashSet<int> { callee.Index };
        for (var least = Certainty.Certain; least <= Certainty.Outside; least++)
        {
            for (
                var pending = new Queue<int>(junctions);
                least > Certainty.Certain && pending.TryDequeue(out var node);

            )
            {
                foreach (
                    var edge in Incoming[node]
                        .Where(edge =>
                            edge.Node >= graph.MethodCount && edge.Certainty <= least && junctions.Add(edge.Node)
                        )
                )
                {
                    pending.Enqueue(edge.Node);
                }
            }

            if (From(caller, least, junctions.Contains).ToList() is [_, ..] steps)
            {
                return steps;
            }
        }

        return [];
    }

    /// <summary>
    /// The callers of a member that the compiler gave to a record. Any call of <c>Equals</c> or <c>ToString</c> on an
    /// <c>object</c> may reach it, so only those count that name the record, or are its own members.
    /// </summary>
    public List<SourceMethod> UsersOf(SourceMethod member) =>
        users.GetOrAdd(
            member,
            _ =>
            {
                var (passed, type) = (new HashSet<int> { member.Index }, member.Definition.DeclaringType);
                var callers = Callers(member, Certainty.Loose, node => node < graph.MethodCount || passed.Add(node))
                    .ToList();
                return
                [
                    .. callers
                        .OrderBy(caller => caller.Module != member.Module)
                        .Take(MostUsersRead)
                        .Where(caller => caller.WrittenIn == type || Names(type, member, caller, passed)),
                ];
            }
        );

    /// <summary>The methods of the shortest cycle that begins with a call of just this certainty.</summary>
    /// <param name="start">The method that makes that call.</param>
    /// <param name="level">Its certainty. The other calls may be surer.</param>
    /// <param name="isOpen">Whether a node may be passed.</param>
    /// <param name="patience">How many edges may be looked at. It is negative afterwards if that was too few.</param>
    public List<SourceMethod>? CycleFrom(SourceMethod start, Certainty level, Predicate<int> isOpen, ref int patience)
    {
        // A junction may be reached on the first call, both before and after that has become unsure enough.
        var (before, pending) = (
            new Dictionary<int, int>(),
            new Queue<(int Node, bool IsFirst)>([(start.Index, true)])
        );
        while (pending.TryDequeue(out var from) && (patience -= graph.Outgoing[from.Node].Length) >= 0)
        {
            foreach (var edge in graph.Outgoing[from.Node])
            {
                var isFirst = from.IsFirst && edge.Certainty < level;
                if (
                    edge.Certainty > level
                    || (isFirst && edge.Node < graph.MethodCount)
                    || !isOpen(edge.Node)
                    || !before.TryAdd(isFirst ? ~edge.Node : edge.Node, from.IsFirst ? start.Index : from.Node)
                )
                {
                    continue;
                }

                if (edge.Node == start.Index)
                {
                    List<int> nodes = [before[start.Index]];
                    while (nodes[^1] != start.Index)
                    {
                        nodes.Add(before[nodes[^1]]);
                    }

                    return
                    [
                        .. nodes
                            .Where(node => node < graph.MethodCount)
                            .Reverse()
                            .Select(node => program.Methods[node]),
                    ];
                }

                pending.Enqueue((edge.Node, isFirst));
            }
        }

        return null;
    }

    private static Edge[][] Reversed(Edge[][] outgoing)
    {
        var unfilled = new int[outgoing.Length];
        Array.ForEach(outgoing, edges => Array.ForEach(edges, edge => unfilled[edge.Node]++));
        var reversed = Array.ConvertAll(unfilled, count => count == 0 ? [] : new Edge[count]);
        for (var node = outgoing.Length - 1; node >= 0; node--)
        {
            foreach (var edge in outgoing[node])
            {
                reversed[edge.Node][--unfilled[edge.Node]] = new(node, edge.Certainty);
            }
        }

        return reversed;
    }

    private bool Names(TypeDefinition type, SourceMethod member, SourceMethod caller, HashSet<int> leading)
    {
        using var code = caller.BorrowCode();
        return graph
            .CallsOf(caller.Index)
            .Exists(call =>
                leading.Contains(call.Edge.Node)
                && caller.Logic.Body.Instructions[call.Index].Operand is MemberReference called
                && (
                    called.FullName.Contains(type.FullName, StringComparison.Ordinal)
                    || (
                        called.Name == member.Definition.Name
                        && caller.Definition.FullName.Contains(type.FullName, StringComparison.Ordinal)
                    )
                )
            );
    }

    /// <summary>The methods behind some edges, each with the least certainty on the way there.</summary>
    private IEnumerable<Edge> Methods(Edge[][] edges, Edge[] first, Certainty least, Predicate<int> isOpen)
    {
        var (pending, seen) = (
            new Queue<(Edge[] Edges, Certainty Before)>([(first, Certainty.Certain)]),
            (HashSet<int>?)null
        );
        while (pending.TryDequeue(out var next))
        {
            foreach (var edge in next.Edges)
            {
                if (edge.Certainty > least || !isOpen(edge.Node))
                {
                    continue;
                }

                var certainty = edge.Certainty > next.Before ? edge.Certainty : next.Before;
                if (edge.Node < graph.MethodCount)
                {
                    yield return new(edge.Node, certainty);
                }
                else if ((seen ??= []).Add(edge.Node))
                {
                    pending.Enqueue((edges[edge.Node], certainty));
                }
            }
        }
    }
}
