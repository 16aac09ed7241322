using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>The ways through a body to one call.</summary>
internal sealed class Approach
{
    private readonly Body body;
    private readonly HashSet<Block> before;

    /// <summary>The blocks from which the method can end without making the call.</summary>
    private readonly HashSet<Block> avoiding;

    public Approach(Body body, Step call)
    {
        (this.body, Call) = (body, call);
        var home = call.Block;
        before = Reach([body.Blocks[0]], block => block == home ? [] : block.Successors);
        before.IntersectWith(Reach(home.Previous, block => block == home ? [] : block.Previous));
        before.Remove(home);
        avoiding = Reach(
            body.Blocks.Where(block =>
                block != home && block.Taken.Count == 0 && block.Last.OpCode.Code != Code.Endfinally
            ),
            block => block.Previous.Where(previous => previous != home)
        );
        Before =
        [
            .. body.Blocks.Where(before.Contains).SelectMany(block => block.Steps),
            .. home.Steps.TakeWhile(step => step != call),
        ];
        var later = Reach(home.Successors, block => block.Successors);
        IsInLoop = later.Contains(home);
        After =
        [
            .. home.Steps.SkipWhile(step => step != call).Skip(1),
            .. body.Blocks.Where(later.Contains).SelectMany(block => block.Steps),
        ];
    }

    public Step Call { get; }

    /// <summary>All that may be done before the call is first made.</summary>
    public List<Step> Before { get; }

    public List<Step> After { get; }

    public bool IsInLoop { get; }

    public bool IsUnconditional =>
        Call.Block == body.Blocks[0]
        || (
            !avoiding.Contains(body.Blocks[0])
            && before.Contains(body.Blocks[0])
            && Call.Block.Previous.Exists(previous => previous.Taken.Contains(Call.Block))
        );

    /// <summary>Every test that has a say in whether the call is made.</summary>
    public IEnumerable<Term> Tests => Deciding.Select(block => block.Test ?? Term.Unknown);

    private IEnumerable<Block> Deciding =>
        body.Blocks.Where(block => before.Contains(block) && avoiding.Contains(block) && block.Successors.Count() > 1);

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
                : avoiding.Contains(next) ? 1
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

    private static HashSet<Block> Reach(IEnumerable<Block> first, Func<Block, IEnumerable<Block>> next)
    {
        var reached = new HashSet<Block>(first);
        var pending = new Stack<Block>(reached);
        while (pending.Count > 0)
        {
            foreach (var block in next(pending.Pop()).Where(reached.Add))
            {
                pending.Push(block);
            }
        }

        return reached;
    }

    /// <summary>The next round of a loop passes the test again, so it is no way around the test.</summary>
    private static bool IsLoopBack(Block from, Block to, Block test) =>
        to.Last.Offset <= test.Last.Offset && from.Last.Offset > test.Last.Offset;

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

            if (block == test || !before.Contains(block))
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
