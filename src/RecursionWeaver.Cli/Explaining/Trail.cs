using RecursionWeaver.Cli.Replaying;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>The way in which an argument of one round is made from the same argument of an earlier one.</summary>
/// <param name="Nodes">The instructions on that way, the latest first.</param>
internal sealed record Trail(List<Node> Nodes)
{
    private const int MostSearched = 4000;

    /// <summary>Those that read or compute another value, where the others only hand one on.</summary>
    public List<Node> Links =>
        field ??= [
            .. Nodes.Where(node => node.Seen is not null && node.Source?.Seen is null && node.Origin.Inputs.Length > 0),
        ];

    /// <summary>Those with a link. The ones whose values change come first.</summary>
    public static List<Trail> In(Rounds rounds) =>
        [
            .. rounds
                .Shown[^1]
                .Onward!.Inputs.Reverse()
                .Select(argument => To(argument, [.. rounds.PeersOf(argument).SkipLast(1)]))
                .OfType<Trail>()
                .Where(trail => trail.Nodes.Exists(node => node is { Source: null, Inputs.Length: > 0 }))
                .OrderBy(trail => trail.Links.TrueForAll(link => rounds.Of(link).Course == Course.Same)),
        ];

    private static Trail? To(Node argument, HashSet<Node> earlier)
    {
        var (later, pending) = (new Dictionary<Node, Node?> { [argument] = null }, new Queue<Node>([argument]));
        while (pending.TryDequeue(out var node) && later.Count < MostSearched)
        {
            if (earlier.Contains(node))
            {
                var nodes = new List<Node>();
                for (var on = later[node]; on is not null; on = later[on])
                {
                    nodes.Insert(0, on);
                }

                return new(nodes);
            }

            foreach (
                var before in node.Source is { } source
                    ? [source]
                    : node.Inputs.Concat(node.Callees?.Select(callee => callee.Result).OfType<Node>() ?? [])
            )
            {
                if (later.TryAdd(before, node))
                {
                    pending.Enqueue(before);
                }
            }
        }

        return null;
    }
}
