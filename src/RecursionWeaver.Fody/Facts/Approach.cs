using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>The ways through a body to one call.</summary>
internal sealed class Approach
{
    private readonly Body body;

    /// <summary>By their indexes, the blocks that may run before the call.</summary>
    private readonly bool[] before;

    /// <summary>Likewise, the blocks from which the method can end without making the call.</summary>
    private readonly bool[] avoiding;

    /// <summary>Likewise, those that may run after it.</summary>
    private readonly bool[] later;
    private readonly Stack<Block> pending;

    public Approach(Body body, Statement call)
    {
        (this.body, Call, pending) = (body, call, body.Pending);
        var home = call.Block;
        before = Reach([body.Blocks[0]], block => block.Successors, home);
        var leadingHere = Reach(home.Previous, block => block.Previous, home);
        for (var index = 0; index < before.Length; index++)
        {
            before[index] &= leadingHere[index];
        }

        foreach (
            var leaving in body.Blocks.FindAll(block =>
                before[block.Index] && block.Last.OpCode.Code is Code.Leave or Code.Leave_S
            )
        )
        {
            body.FinallyBetween(leaving.Last, (Instruction)leaving.Last.Operand)
                .ToList()
                .ForEach(block => before[block.Index] = true);
        }

        avoiding = Reach(body.Ends, block => block.Previous, home);
        later = Reach(home.Successors, block => block.Successors, null);
    }

    public Statement Call { get; }

    /// <summary>All that may be done before the call is first made.</summary>
    public IEnumerable<Statement> Before => StatementsOf(before).Concat(Call.Block.Statements.Take(Position));

    public IEnumerable<Statement> After => Call.Block.Statements.Skip(Position + 1).Concat(StatementsOf(later));

    /// <summary>The same, without what only a later round of a loop does, such as another branch of it.</summary>
    public IEnumerable<Statement> Following
    {
        get
        {
            static List<Block> Forward(Block from) => from.Successors.FindAll(to => to.Index > from.Index);
            return Call
                .Block.Statements.Skip(Position + 1)
                .Concat(StatementsOf(IsInLoop ? Reach(Forward(Call.Block), Forward, null) : later));
        }
    }

    public bool IsInLoop => later[Call.Block.Index];

    public bool IsUnconditional =>
        Call.Block == body.Blocks[0]
        || (!avoiding[0] && before[0] && Call.Block.Previous.Exists(previous => previous.Taken.Contains(Call.Block)));

    /// <summary>Every test that has a say in whether the call is made.</summary>
    public IEnumerable<Term> Tests => Deciding.Select(block => block.Test ?? Term.Unknown);

    private int Position => Call.Block.Statements.FindIndex(statement => ReferenceEquals(statement, Call));

    private IEnumerable<Block> Deciding =>
        body.Blocks.Where(block => before[block.Index] && avoiding[block.Index] && block.Successors.Count > 1);

    /// <summary>What the statements before the call may do.</summary>
    public Behaviour BehaviourBefore()
    {
        Behaviour Of(IEnumerable<Statement> all) =>
            all.Aggregate(Behaviour.Pure, (sum, one) => sum | body.BehaviourOf(one));

        var sum = Of(Call.Block.Statements.Take(Position));
        for (var index = 0; index < before.Length; index++)
        {
            sum |= before[index] ? body.Blocks[index].Behaviour ??= Of(body.Blocks[index].Statements) : 0;
        }

        return sum;
    }

    /// <summary>Whether every way to the call passes the block.</summary>
    public bool Passes(Block block) =>
        block == Call.Block
        || block.Index == 0
        || !Reach([body.Blocks[0]], one => one.Successors, block)[Call.Block.Index];

    /// <param name="ending">By their indexes, the blocks from which the method can end with no recursive call.</param>
    public IEnumerable<Condition> Conditions(bool[]? ending)
    {
        foreach (var block in Deciding.Where(block => block is { Test: not null, Taken.Count: > 1 }))
        {
            int Rank(Block next) =>
                !LeadsToCall(next, block) ? 0
                : avoiding[next.Index] ? 1
                : 2;
            var (jumped, fallen) =
                block.Last.OpCode.Code == Code.Switch ? (0, 0) : (Rank(block.Next[0]), Rank(block.Next[1]));
            var other = block.Next[jumped > fallen ? 1 : 0];
            yield return new(
                jumped < fallen ? block.Test!.Negated() : block.Test!,
                body.LineOf(block.Last),
                jumped == fallen || Math.Min(jumped, fallen) > 0 ? Otherwise.GoesOn
                    : other.Throws ? Otherwise.Throws
                    : ending?[other.Index] == true ? Otherwise.Returns
                    : Otherwise.GoesOn
            );
        }
    }

    /// <summary>By their indexes, the blocks from which the method can end without passing any of these.</summary>
    public bool[] Ending(HashSet<Block> recursing) =>
        Reach(
            body.Ends.FindAll(end => !recursing.Contains(end)),
            block => block.Previous.FindAll(one => !recursing.Contains(one)),
            null
        );

    /// <summary>The next round of a loop passes the test again, so it is no way around the test.</summary>
    private static bool IsLoopBack(Block from, Block to, Block test) =>
        to.Last.Offset <= test.Last.Offset && from.Last.Offset > test.Last.Offset;

    /// <summary>The blocks that the first lead to, without entering the one that is barred.</summary>
    private bool[] Reach(List<Block> first, Func<Block, List<Block>> next, Block? barred)
    {
        var isReached = new bool[body.Blocks.Count];
        for (var found = first; found is not null; found = pending.Count > 0 ? next(pending.Pop()) : null)
        {
            foreach (var block in found)
            {
                if (block != barred && !isReached[block.Index])
                {
                    isReached[block.Index] = true;
                    pending.Push(block);
                }
            }
        }

        return isReached;
    }

    private IEnumerable<Statement> StatementsOf(bool[] isChosen) =>
        body.Blocks.Where(block => isChosen[block.Index]).SelectMany(block => block.Statements);

    /// <summary>Whether the call can be reached from a block without passing a test again.</summary>
    private bool LeadsToCall(Block start, Block test)
    {
        var search = new object();
        for (var block = start; block is not null; block = pending.Count > 0 ? pending.Pop() : null)
        {
            if (block == Call.Block)
            {
                pending.Clear();
                return true;
            }

            if (block == test || !before[block.Index])
            {
                continue;
            }

            foreach (var to in block.Taken)
            {
                if (to.VisitedBy != search && !IsLoopBack(block, to, test))
                {
                    to.VisitedBy = search;
                    pending.Push(to);
                }
            }
        }

        return false;
    }
}
