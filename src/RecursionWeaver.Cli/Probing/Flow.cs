using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Cli.Probing;

/// <summary>The ways through a routine, as its author sees them: an <c>await</c> and a <c>yield</c> go straight on.</summary>
internal sealed class Flow
{
    private readonly Operation[] code;
    private readonly int[][] next;

    public Flow(Routine routine)
    {
        code = routine.Code;
        Starts = [0, .. routine.Handlers.Keys, .. code.SelectMany(one => one.Targets)];
        Starts.UnionWith(code.SkipLast(1).Where(EndsBlock).Select(one => one.Index + 1));
        next = [.. code.Select(NextOf)];
    }

    /// <summary>The first instruction of each block.</summary>
    public HashSet<int> Starts { get; }

    private int Exit => code.Length;

    private int[] Joins => field ??= FindJoins();

    /// <summary>The first instruction that runs whichever way a branch goes, or else the number of instructions.</summary>
    public int JoinOf(Operation branch) => Joins[branch.Index];

    public IEnumerable<int> SidesOf(Operation branch) => next[branch.Index];

    /// <summary>All that can run from some instructions on, without passing one that bars the way.</summary>
    public List<Operation> From(IEnumerable<int> starts, Predicate<Operation>? bars = null)
    {
        var (found, pending) = (new SortedSet<int>(), new Stack<int>(starts));
        while (pending.TryPop(out var at))
        {
            if (at < Exit && bars?.Invoke(code[at]) != true && found.Add(at))
            {
                Array.ForEach(next[at], pending.Push);
            }
        }

        return [.. found.Select(at => code[at])];
    }

    public bool Ends(Operation operation) => next[operation.Index] is [var only] && only == Exit;

    private static bool EndsBlock(Operation operation) =>
        operation.OpCode.FlowControl
            is FlowControl.Branch
                or FlowControl.Cond_Branch
                or FlowControl.Return
                or FlowControl.Throw;

    private int[] NextOf(Operation operation) =>
        operation.OpCode.FlowControl switch
        {
            FlowControl.Cond_Branch when operation.Producers is [{ AsksAwaiter: true }] => operation.Code == Code.Brtrue
                ? operation.Targets
                : [operation.Index + 1],
            FlowControl.Cond_Branch => [.. operation.Targets.Append(operation.Index + 1).Distinct()],
            FlowControl.Branch or FlowControl.Return when Yields(operation) => [operation.Index + 1],
            FlowControl.Branch => operation.Targets,
            FlowControl.Return or FlowControl.Throw => [Exit],
            _ when operation.Target?.CustomAttributes.Any(MeansNoReturn) == true => [Exit],
            _ => [operation.Index + 1],
        };

    private static bool MeansNoReturn(CustomAttribute mark) => mark.AttributeType.Name == "DoesNotReturnAttribute";

    /// <summary>The compilers put the code that goes on after a <c>yield</c> directly behind it.</summary>
    private bool Yields(Operation last)
    {
        for (var at = last.Index; last.Routine.Source.Machine is not null; at--)
        {
            if (code[at] is { Code: Code.Stfld, Field.Name: "<>2__current" or "$Current" })
            {
                return true;
            }

            if (Starts.Contains(at))
            {
                break;
            }
        }

        return false;
    }

    /// <summary>Each instruction's nearest post-dominator, by the method of Cooper, Harvey and Kennedy.</summary>
    private int[] FindJoins()
    {
        var before = code.SelectMany(one => next[one.Index].Select(to => (to, one.Index)))
            .ToLookup(e => e.to, e => e.Index);
        var (order, isMet, pending) = (
            new List<int>(),
            new bool[Exit + 1],
            new Stack<(int At, bool IsDone)>([(Exit, false)])
        );
        while (pending.TryPop(out var visit))
        {
            if (visit.IsDone)
            {
                order.Add(visit.At);
            }
            else if (!isMet[visit.At])
            {
                isMet[visit.At] = true;
                pending.Push((visit.At, true));
                before[visit.At].ToList().ForEach(earlier => pending.Push((earlier, false)));
            }
        }

        var (rank, joins) = (new int[Exit + 1], Enumerable.Repeat(-1, Exit + 1).ToArray());
        order.Index().ToList().ForEach(one => rank[one.Item] = one.Index);
        int Meet(int one, int other)
        {
            while (one != other)
            {
                (one, other) = rank[one] < rank[other] ? (joins[one], other) : (one, joins[other]);
            }

            return one;
        }

        joins[Exit] = Exit;
        for (var hasChanged = true; hasChanged;)
        {
            hasChanged = false;
            foreach (var at in Enumerable.Reverse(order).Skip(1))
            {
                var join = next[at].Where(to => joins[to] >= 0).Aggregate(Meet);
                hasChanged |= joins[at] != join;
                joins[at] = join;
            }
        }

        return Array.ConvertAll(joins, join => join < 0 ? Exit : join);
    }
}
