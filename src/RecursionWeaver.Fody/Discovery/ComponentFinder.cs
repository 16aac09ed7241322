namespace RecursionWeaver.Weaving.Discovery;

/// <summary>Tarjan's strongly connected components, with an explicit stack.</summary>
internal sealed class ComponentFinder(Edge[][] edges)
{
    public const int None = -1;

    private readonly Stack<int> path = new();
    private readonly Stack<int> open = new();
    private readonly Visit[] visits = new Visit[edges.Length];
    private int visited;

    /// <returns>For each node, a node that stands for its component, or <see cref="None"/> if it is on no cycle.</returns>
    public int[] Find(Certainty least)
    {
        var components = new int[edges.Length];
        Array.Clear(visits, 0, visits.Length);
        for (var start = 0; start < edges.Length; start++)
        {
            if (visits[start].Order == 0)
            {
                Enter(start);
            }

            while (path.Count > 0)
            {
                if (!TryDescend(path.Peek(), least))
                {
                    Leave(path.Pop(), components);
                }
            }
        }

        return components;
    }

    private void Enter(int node)
    {
        visits[node].Order = visits[node].Lowest = ++visited;
        path.Push(node);
        open.Push(node);
    }

    private bool TryDescend(int node, Certainty least)
    {
        ref var visit = ref visits[node];
        while (visit.NextEdge < edges[node].Length)
        {
            var edge = edges[node][visit.NextEdge++];
            ref var target = ref visits[edge.Node];
            if (edge.Certainty > least || target.IsClosed)
            {
                continue;
            }

            if (target.Order == 0)
            {
                Enter(edge.Node);
                return true;
            }

            visit.CallsItself |= edge.Node == node;
            visit.Lowest = Math.Min(visit.Lowest, target.Order);
        }

        return false;
    }

    private void Leave(int node, int[] components)
    {
        var visit = visits[node];
        if (visit.Lowest < visit.Order)
        {
            ref var caller = ref visits[path.Peek()];
            caller.Lowest = Math.Min(caller.Lowest, visit.Lowest);
            return;
        }

        var component = open.Peek() != node || visit.CallsItself ? node : None;
        while (!visits[node].IsClosed)
        {
            var member = open.Pop();
            (visits[member].IsClosed, components[member]) = (true, component);
        }
    }

    private struct Visit
    {
        public int Order;
        public int Lowest;
        public int NextEdge;
        public bool IsClosed;
        public bool CallsItself;
    }
}
