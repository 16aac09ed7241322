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

    public Approach(Body body, Step call)
    {
        (this.body, Call, pending) = (body, call, body.Pending);
        var home = call.Block;
        before = Reach([body.Blocks[0]], block => block.Successors, home);
        var leadingHere = Reach(home.Previous, block => block.Previous, home);
        for (var index = 0; index < before.Length; index++)
        {
            before[index] &= leadingHere[index];
        }

        avoiding = Reach(body.Ends, block => block.Previous, home);
        later = Reach(home.Successors, block => block.Successors, null);
    }

    public Step Call { get; }

    /// <summary>All that may be done before the call is first made.</summary>
    public IEnumerable<Step> Before => StepsOf(before).Concat(Call.Block.Steps.Take(Place));

    /// <summary>The same, from the last to the first.</summary>
    public IEnumerable<Step> Backward
    {
        get
        {
            for (var index = Place - 1; index >= 0; index--)
            {
                yield return Call.Block.Steps[index];
            }

            for (var block = before.Length - 1; block >= 0; block--)
            {
                for (var index = before[block] ? body.Blocks[block].Steps.Count - 1 : -1; index >= 0; index--)
                {
                    yield return body.Blocks[block].Steps[index];
                }
            }
        }
    }

    public IEnumerable<Step> After => Call.Block.Steps.Skip(Place + 1).Concat(StepsOf(later));

    public bool IsInLoop => later[Call.Block.Index];

    public bool IsUnconditional =>
        Call.Block == body.Blocks[0]
        || (
            !avoiding[0]
            && before[0]
            && Call.Block.Previous.Exists(previous => previous.Taken.Contains(Call.Block))
        );

    /// <summary>Every test that has a say in whether the call is made.</summary>
    public IEnumerable<Term> Tests => Deciding.Select(block => block.Test ?? Term.Unknown);

    private int Place => Call.Block.Steps.FindIndex(step => ReferenceEquals(step, Call));

    private IEnumerable<Block> Deciding =>
        body.Blocks.Where(block => before[block.Index] && avoiding[block.Index] && block.Successors.Count > 1);

    /// <summary>What the steps before the call may do.</summary>
    public Behaviour BehaviourBefore(Behaviours behaviours)
    {
        var all = Behaviour.Pure;
        for (var index = 0; index < before.Length; index++)
        {
            all |= before[index] ? behaviours.Of(body.Blocks[index]) : 0;
        }

        for (var (index, end) = (0, Place); index < end; index++)
        {
            all |= behaviours.Of(Call.Block.Steps[index]);
        }

        return all;
    }

    /// <summary>Those of the tests whose one outcome leads nearer to the call than the other.</summary>
    public IEnumerable<Condition> Conditions()
    {
        foreach (
            var block in Deciding.Where(block =>
                block is { Test: not null, Next.Count: 2, Taken.Count: 2 } && block.Last.OpCode.Code != Code.Switch
            )
        )
        {
            int Rank(Block next) =>
                !LeadsToCall(next, block) ? 0
                : avoiding[next.Index] ? 1
                : 2;
            var (jumped, fallen) = (Rank(block.Next[0]), Rank(block.Next[1]));
            if (jumped != fallen)
            {
                var other = block.Next[jumped > fallen ? 1 : 0];
                var test = jumped > fallen ? block.Test! : Terms.Negated(block.Test!);
                yield return new(test, body.LineOf(block.Last), other.Last.OpCode.Code == Code.Throw);
            }
        }
    }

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

    private IEnumerable<Step> StepsOf(bool[] isChosen) =>
        body.Blocks.Where(block => isChosen[block.Index]).SelectMany(block => block.Steps);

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
