namespace RecursionWeaver.Weaving.Discovery;

/// <summary>One end of a call and its certainty, in one integer, since a large program has a million.</summary>
internal readonly record struct Edge
{
    private const int CertaintyBits = 3;

    private readonly int bits;

    public Edge(int node, Certainty certainty) => bits = (node << CertaintyBits) | (int)certainty;

    public int Node => bits >> CertaintyBits;

    public Certainty Certainty => (Certainty)(bits & ((1 << CertaintyBits) - 1));

    /// <summary>For each node, whether edges of at least this certainty lead to it from one of the first.</summary>
    public static bool[] Reached(Edge[][] edges, IEnumerable<int> first, Certainty least)
    {
        var (isReached, pending) = (new bool[edges.Length], new Stack<int>(first));
        while (pending.Count > 0)
        {
            var next = pending.Pop();
            foreach (var edge in isReached[next] ? [] : edges[next].Where(edge => edge.Certainty <= least))
            {
                pending.Push(edge.Node);
            }

            isReached[next] = true;
        }

        return isReached;
    }
}

/// <summary>
/// The first nodes are the program's methods. The others are junctions, such as "any override of this method",
/// which keep the number of edges linear.
/// </summary>
internal sealed class CallGraph(int methodCount)
{
    private const int UsualEdgesPerMethod = 7;

    private static readonly Edge Nowhere = new(-1, Certainty.Remote);

    private readonly List<(int From, Edge Edge)> edges = new(methodCount * UsualEdgesPerMethod);

    private readonly Dictionary<Edge[], int> junctions = new(SameEdges.Instance);

    /// <summary>The latest edge into each node. A body is read in one go, so this shows most repeats.</summary>
    private readonly List<Edge> latestInto = [.. Enumerable.Repeat(Nowhere, methodCount)];

    /// <summary>Each edge that leaves a method, with the place of its instruction. A method's are together.</summary>
    private readonly List<(int Index, Edge Edge)> calls = new(methodCount * UsualEdgesPerMethod);
    private readonly (int Start, int Count)[] callsByMethod = new (int, int)[methodCount];

    /// <summary>
    /// The index in <see cref="SourceMethod.Logic"/> of the instruction that is being read, to which the next edges from a
    /// method belong. Null in the method's other parts.
    /// </summary>
    public int? Reading { get; set; }

    public int MethodCount => methodCount;

    public int NodeCount => latestInto.Count;

    public int EdgeCount { get; private set; }

    /// <summary>The edges that leave each node. Asking for them ends the building of the graph.</summary>
    public Edge[][] Outgoing => field ??= Finish();

    public int AddJunction()
    {
        latestInto.Add(Nowhere);
        return NodeCount - 1;
    }

    /// <summary>A junction with just these edges. Many calls have the same targets, and share one.</summary>
    public int JunctionTo(List<Edge> targets)
    {
        Edge[] own = [.. targets];
        return junctions.TryGetValue(own, out var known) ? known : junctions[own] = AddJunction();
    }

    public List<(int Index, Edge Edge)> CallsOf(int method) =>
        calls.GetRange(callsByMethod[method].Start, callsByMethod[method].Count);

    /// <summary>An edge from a method to itself, which no instruction of it makes.</summary>
    public void AddLoop(int method, Certainty certainty) => edges.Add((method, new Edge(method, certainty)));

    public void Add(int from, int to, Certainty certainty)
    {
        if (from < methodCount && Reading is { } place)
        {
            ref var range = ref callsByMethod[from];
            range = (range.Count == 0 ? calls.Count : range.Start, range.Count + 1);
            calls.Add((place, new Edge(to, certainty)));
        }

        if (latestInto[to].Node != from || latestInto[to].Certainty > certainty)
        {
            latestInto[to] = new Edge(from, certainty);
            edges.Add((from, new Edge(to, certainty)));
        }
    }

    private Edge[][] Finish()
    {
        var unfilled = new int[NodeCount];
        edges.ForEach(one => unfilled[one.From]++);
        var outgoing = Array.ConvertAll(unfilled, count => count == 0 ? [] : new Edge[count]);
        edges.ForEach(one => outgoing[one.From][--unfilled[one.From]] = one.Edge);
        foreach (var shared in junctions)
        {
            outgoing[shared.Value] = shared.Key;
        }

        EdgeCount = outgoing.Sum(own => own.Length);
        junctions.Clear();
        edges.Clear();
        edges.TrimExcess();
        calls.TrimExcess();
        return outgoing;
    }

    private sealed class SameEdges : IEqualityComparer<Edge[]>
    {
        public static readonly SameEdges Instance = new();

        public bool Equals(Edge[] x, Edge[] y) => x.SequenceEqual(y);

        public int GetHashCode(Edge[] all) => all.Aggregate(0, (hash, edge) => unchecked((hash * 31) + edge.Node));
    }
}
