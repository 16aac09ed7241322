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

    public Approach(Body body, Step call)
    {
        (this.body, Call) = (body, call);
        var home = call.Block;
        before = Reach([body.Blocks[0]], block => block.Successors, home);
        var leadingHere = Reach(home.Previous, block => block.Previous, home);
        for (var index = 0; index < before.Length; index++)
        {
            before[index] &= leadingHere[index];
        }

        var ends = body.Blocks.FindAll(block => block.Taken.Count == 0 && block.Last.OpCode.Code != Code.Endfinally);
        avoiding = Reach(ends, block => block.Previous, home);
        later = Reach(home.Successors, block => block.Successors, null);
        Before = [.. StepsOf(before), .. home.Steps.TakeWhile(step => !ReferenceEquals(step, call))];
    }

    public Step Call { get; }

    /// <summary>All that may be done before the call is first made.</summary>
    public List<Step> Before { get; }

    public List<Step> After =>
        field ??= [.. Call.Block.Steps.SkipWhile(step => !ReferenceEquals(step, Call)).Skip(1), .. StepsOf(later)];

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

    private IEnumerable<Block> Deciding =>
        body.Blocks.Where(block => before[block.Index] && avoiding[block.Index] && block.Successors.Count > 1);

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
        var (isReached, pending) = (new bool[body.Blocks.Count], new Stack<Block>());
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

    private List<Step> StepsOf(bool[] isChosen)
    {
        var steps = new List<Step>();
        foreach (var block in body.Blocks)
        {
            if (isChosen[block.Index])
            {
                steps.AddRange(block.Steps);
            }
        }

        return steps;
    }

    /// <summary>Whether the call can be reached from a block without passing a test again.</summary>
    private bool LeadsToCall(Block start, Block test)
    {
        var (search, pending) = (new object(), new Stack<Block>());
        for (var block = start; block is not null; block = pending.Count > 0 ? pending.Pop() : null)
        {
            if (block == Call.Block)
            {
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
