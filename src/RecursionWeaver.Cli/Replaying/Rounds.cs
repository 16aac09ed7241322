using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Probes;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Replaying;

/// <summary>Cuts the path of a replayed runaway into rounds, and finds what stands at the same point of each.</summary>
internal sealed class Rounds
{
    private readonly Dictionary<WatchedCall, List<WatchedCall>> peers = [];
    private readonly Dictionary<WatchedCall, ILookup<Operation, Node>> byOperation = [];
    private readonly Dictionary<Node, Series> series = [];
    private readonly ILookup<long, Origin> origins;
    private readonly List<Operation> sites;

    /// <param name="log">The log.</param>
    /// <param name="code">What its numbers stand for.</param>
    /// <param name="anchor">The method whose calls were counted.</param>
    public Rounds(Log log, ProbedCode code, string anchor)
    {
        (Replay, sites, origins) = (new(log, code.Routines), code.Sites, log.Origins.ToLookup(one => one.Value));
        var path = Replay.Path;
        var keys = path.ConvertAll(call =>
            $"{call.Routine.Source.Index} {call.Routine.Name} {call.Onward!.Operation.Index}"
        );
        var member = keys.Where((_, at) => path[at].Routine.Name == anchor)
            .CountBy(key => key)
            .OrderByDescending(one => one.Value)
            .FirstOrDefault();
        if (member.Key is null)
        {
            return;
        }

        var fold = FoldedPath.Of(keys, member.Key);
        var length = member.Value < 2 ? 1 : fold.Length;
        var starts = Enumerable
            .Range(0, path.Count - length + 1)
            .Where(at => keys[at] == member.Key)
            .GroupBy(at => string.Join(',', keys.GetRange(at, length)))
            .MaxBy(same => same.Count())!
            .ToList();

        // Where rounds take different ways, those that take this one are compared.
        (Count, IsRegular) = (starts.Count, starts.Zip(starts.Skip(1)).All(pair => pair.Second - pair.First == length));
        foreach (var offset in Enumerable.Range(0, length))
        {
            var same = starts.ConvertAll(start => path[start + offset]);
            same.ForEach(call => peers[call] = same);
        }

        Shown = path.GetRange(starts[^1], length);
    }

    public Replay Replay { get; }

    public int Count { get; }

    /// <summary>Whether the rounds that are compared follow each other directly.</summary>
    public bool IsRegular { get; }

    /// <summary>The calls of the last round.</summary>
    public List<WatchedCall> Shown { get; } = [];

    /// <summary>All that ran in that round, in its helpers too.</summary>
    public List<Node> Nodes =>
        field ??= [
            .. Replay
                .Calls.Where(call => call.Nodes.Count > 0 && Shown.Contains(OnPath(call)))
                .SelectMany(call => call.Before)
                .Where(node => !node.IsPlumbing)
                .OrderBy(node => node.Time),
        ];

    /// <summary>The call itself or, for a helper, the call of the runaway that it ran for.</summary>
    public static WatchedCall OnPath(WatchedCall call)
    {
        while (call is { Onward: null, Via: { } via } && via != via.Call.Onward)
        {
            call = via.Call;
        }

        return call;
    }

    public Series Of(Node node) =>
        series.TryGetValue(node, out var known) ? known : series[node] = Of(node, one => one.Seen);

    public Series Of(Node node, Func<Node, Seen?> part)
    {
        var values = PeersOf(node).Select(part).OfType<Seen>().ToList();
        return new(values, values.Count == Count);
    }

    /// <summary>The same instruction in each round. In a loop, turns are counted from the last.</summary>
    public List<Node> PeersOf(Node node)
    {
        var fromEnd = Executions(node.Call, node.Operation).Reverse().ToList().IndexOf(node);
        return fromEnd < 0
            ? []
            :
            [
                .. PeersOf(node.Call)
                    .Select(call => Executions(call, node.Operation).Reverse().ElementAtOrDefault(fromEnd))
                    .OfType<Node>(),
            ];
    }

    /// <summary>What stands at the same point of the last round.</summary>
    public Node? InShown(Node node) =>
        PeersOf(node) is [.., var last] && Shown.Contains(OnPath(last.Call)) ? last : null;

    /// <summary>The statement that made an object, if a probe saw it.</summary>
    public (Operation Site, Origin Origin)? Making(Seen value) =>
        origins[value.Key]
            .Where(one => value.HasIdentity && one.Holder == value.Key && IsMaking(one))
            .Select(With)
            .LastOrDefault();

    /// <summary>The statement that last stored a value in one of some objects.</summary>
    public (Operation Site, Origin Origin)? Storing(Seen value, List<long> holders, Predicate<Operation> fits) =>
        origins[value.Key]
            .Where(one => holders.Contains(one.Holder) && !IsMaking(one) && fits(sites[one.Site]))
            .OrderBy(one => one.Time)
            .Select(With)
            .LastOrDefault();

    /// <summary>Whether each round has an object of its own there, made while the recursion ran.</summary>
    public bool IsNewEachRound(Node node) =>
        Of(node) is { Course: Course.Differs, Values: var values }
        && values[^1].HasIdentity
        && (
            node.Origin.Operation.Code is Code.Newobj or Code.Newarr
            || values.TrueForAll(value => Making(value) is { Origin.IsEarly: false })
        );

    private bool IsMaking(Origin origin) => sites[origin.Site].Code is Code.Newobj or Code.Newarr;

    private (Operation, Origin)? With(Origin origin) => (sites[origin.Site], origin);

    private IEnumerable<Node> Executions(WatchedCall call, Operation operation) =>
        (
            byOperation.TryGetValue(call, out var known)
                ? known
                : byOperation[call] = call.Before.ToLookup(one => one.Operation)
        )[operation];

    private List<WatchedCall> PeersOf(WatchedCall call)
    {
        // Helpers may be nested deeply, so they are settled from the outside in.
        var unsettled = new Stack<WatchedCall>();
        for (var outer = call; !peers.ContainsKey(outer); outer = outer.Via.Call)
        {
            if (outer.Onward is not null || outer.Via is null)
            {
                return [];
            }

            unsettled.Push(outer);
        }

        while (unsettled.TryPop(out var helper))
        {
            var fromEnd = helper.Via!.Callees!.Count - helper.Via.Callees.IndexOf(helper);
            peers[helper] =
            [
                .. PeersOf(helper.Via)
                    .Select(via => via.Callees?.ElementAtOrDefault(^fromEnd))
                    .OfType<WatchedCall>()
                    .Where(one => one.Routine == helper.Routine),
            ];
        }

        return peers[call];
    }
}
