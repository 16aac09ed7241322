using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Reading;

namespace RecursionWeaver.Cli.Viewer;

/// <summary>Chooses the calls of a page: the shallowest that fit, and the paths to the findings.</summary>
internal sealed class Pruning : ISkipping
{
    private readonly HashSet<long> onPaths = [];
    private readonly int firstPartialDepth;
    private long roomAtThatDepth;

    public Pruning(IReadOnlyList<long> byDepth, IEnumerable<CallNode> wanted, long room)
    {
        foreach (var call in wanted)
        {
            var step = call;
            while (step is not null && onPaths.Add(step.Id))
            {
                step = step.Parent;
            }
        }

        roomAtThatDepth = room;
        while (firstPartialDepth < byDepth.Count && byDepth[firstPartialDepth] <= roomAtThatDepth)
        {
            roomAtThatDepth -= byDepth[firstPartialDepth++];
        }
    }

    /// <summary>Calls above this depth are all kept.</summary>
    public int Depth => firstPartialDepth;

    public bool MaySkipBelow(CallNode? call) => call?.Depth >= firstPartialDepth && !onPaths.Contains(call.Id);

    public bool Keeps(CallNode call) =>
        call.Depth < firstPartialDepth
        || onPaths.Contains(call.Id)
        || (call.Depth == firstPartialDepth && roomAtThatDepth-- > 0);
}
