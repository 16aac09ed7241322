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

    /// <summary>
    /// Puts events into the order of a depth-first walk. Only calls that overlap an earlier, unrelated one are held
    /// back, so a trace with no async calls or iterators passes straight through.
    /// </summary>
    public static IEnumerable<CallEvent> InTreeOrder(IEnumerable<CallEvent> events)
    {
        var heldBack = new Dictionary<CallNode, Queue<CallNode>>();
        var heldRoots = new Queue<CallNode>();
        var heldExits = new HashSet<CallNode>();
        var path = new Stack<CallNode>();
        foreach (var next in events)
        {
            var (call, cursor) = (next.Call, path.Count == 0 ? null : path.Peek());
            if (!next.IsExit && (cursor is null || call.Parent == cursor))
            {
                path.Push(call);
                yield return next;
                continue;
            }

            if (next.IsExit && call == cursor)
            {
                yield return new CallEvent(path.Pop(), isExit: true);
            }
            else if (next.IsExit)
            {
                heldExits.Add(call);
            }
            else if (call.Parent is null)
            {
                heldRoots.Enqueue(call);
            }
            else
            {
                heldBack.TryAdd(call.Parent, []);
                heldBack[call.Parent].Enqueue(call);
            }

            while (heldBack.Count + heldRoots.Count + heldExits.Count > 0 && Release() is { } released)
            {
                yield return released;
            }
        }

        CallEvent? Release()
        {
            var children = path.Count == 0 ? heldRoots : heldBack.GetValueOrDefault(path.Peek());
            if (children is { Count: > 0 })
            {
                if (children.Count == 1 && path.Count > 0)
                {
                    heldBack.Remove(path.Peek());
                }

                path.Push(children.Dequeue());
                return new CallEvent(path.Peek(), isExit: false);
            }

            return path.Count > 0 && heldExits.Remove(path.Peek()) ? new CallEvent(path.Pop(), isExit: true) : null;
        }
    }
}
