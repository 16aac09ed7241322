using RecursionWeaver.Metadata;

namespace RecursionWeaver.Analysis.Calls;

/// <summary>
/// Puts events into the order of a depth-first walk. Only calls that overlap an earlier, unrelated one are held
/// back, so a trace with no async calls or iterators passes straight through.
/// </summary>
/// <param name="mostHeld">
/// An iterator that is never disposed would hold back all later calls. Once it holds back this many, it is taken to have
/// ended, and whatever it still does is left out.
/// </param>
internal sealed class TreeOrder(int mostHeld = int.MaxValue)
{
    private readonly HashSet<CallNode> leftOut = [];
    private readonly Dictionary<CallNode, Queue<CallNode>> heldBack = [];
    private readonly Queue<CallNode> heldRoots = new();
    private readonly HashSet<CallNode> heldExits = [];
    private readonly Stack<CallNode> path = new();
    private CallEvent ready;

    /// <summary>All that can be taken must be, before the next is added.</summary>
    public void Add(CallEvent next)
    {
        var (call, cursor) = (next.Call, path.Count == 0 ? null : path.Peek());
        if (leftOut.Count > 0 && IsLeftOut(next))
        {
            return;
        }

        if (!next.IsExit && (cursor is null || call.Parent == cursor))
        {
            path.Push(call);
            ready = next;
        }
        else if (next.IsExit && call == cursor)
        {
            path.Pop();
            ready = next;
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
    }

    public bool TryTake(out CallEvent next)
    {
        (next, ready) = (
            ready.Call is null && heldBack.Count + heldRoots.Count + heldExits.Count > 0 ? Release() : ready,
            default
        );
        return next.Call is not null;
    }

    private bool IsLeftOut(CallEvent next) =>
        next.IsExit
            ? leftOut.Remove(next.Call)
            : next.Call.Parent is { } parent && leftOut.Contains(parent) && leftOut.Add(next.Call);

    private CallEvent Release()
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

        return path.Count > 0 && (heldExits.Remove(path.Peek()) || GivesUp(path.Peek()))
            ? new CallEvent(path.Pop(), isExit: true)
            : default;
    }

    private bool GivesUp(CallNode open) =>
        heldExits.Count > mostHeld && open.Method.Description.Shape == MethodShape.Iterator && leftOut.Add(open);
}
