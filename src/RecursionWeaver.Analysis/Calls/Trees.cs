namespace RecursionWeaver.Analysis.Calls;

/// <summary>Between streams of events and trees. None of it recurses.</summary>
internal static class Trees
{
    public static List<CallNode> Build(IEnumerable<CallEvent> events)
    {
        var roots = new List<CallNode>();
        foreach (var call in events.Where(next => !next.IsExit).Select(next => next.Call))
        {
            if (call.Parent is null || roots.Count == 0)
            {
                roots.Add(call);
            }
            else
            {
                call.Parent.AddChild(call);
            }
        }

        return roots;
    }

    public static IEnumerable<CallEvent> Walk(IEnumerable<CallNode> roots)
    {
        var pending = new Stack<CallEvent>(roots.Reverse().Select(root => new CallEvent(root, isExit: false)));
        while (pending.TryPop(out var next))
        {
            yield return next;
            if (!next.IsExit)
            {
                pending.Push(new CallEvent(next.Call, isExit: true));
                for (var index = next.Call.Children.Count - 1; index >= 0; index--)
                {
                    pending.Push(new CallEvent(next.Call.Children[index], isExit: false));
                }
            }
        }
    }

    /// <summary>The events of one call and its descendants. Reading stops when the last of them has ended.</summary>
    public static IEnumerable<CallEvent> Below(IEnumerable<CallEvent> events, long id)
    {
        var open = new HashSet<CallNode>();
        foreach (var next in events.SkipWhile(next => next.Call.Id != id))
        {
            var call = next.Call;
            var isInside = call.Id == id || (call.Parent is { } parent && open.Contains(parent));
            if (next.IsExit ? open.Remove(call) : isInside && open.Add(call))
            {
                yield return next;
            }

            if (open.Count == 0)
            {
                yield break;
            }
        }
    }

    /// <summary>See <see cref="TreeOrder"/>.</summary>
    public static IEnumerable<CallEvent> InTreeOrder(IEnumerable<CallEvent> events)
    {
        var order = new TreeOrder();
        foreach (var next in events)
        {
            order.Add(next);
            while (order.TryTake(out var ready))
            {
                yield return ready;
            }
        }
    }
}
