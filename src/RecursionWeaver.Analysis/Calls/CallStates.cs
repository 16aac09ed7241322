namespace RecursionWeaver.Analysis.Calls;

/// <summary>
/// What an analysis knows of each open call. The calls that nest are kept by depth, which costs no hashing;
/// only those that overlap them go to a dictionary.
/// </summary>
internal sealed class CallStates<T>
    where T : struct
{
    private readonly Dictionary<CallNode, T> overlapping = [];
    private (long Id, T State)[] byDepth = new (long, T)[64];
    private T nobody;

    /// <summary>The state of an open call. For any other, a blank one that may be written and is then lost.</summary>
    public ref T this[CallNode? call]
    {
        get
        {
            if (call is not null && call.Depth < byDepth.Length && byDepth[call.Depth].Id == call.Id)
            {
                return ref byDepth[call.Depth].State;
            }

            if (call is not null && overlapping.ContainsKey(call))
            {
                return ref System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrNullRef(overlapping, call);
            }

            nobody = default;
            return ref nobody;
        }
    }

    public void Add(CallNode call, T state)
    {
        if (call.Depth >= byDepth.Length)
        {
            Array.Resize(ref byDepth, 2 * call.Depth);
        }

        if (byDepth[call.Depth].Id == 0)
        {
            byDepth[call.Depth] = (call.Id, state);
        }
        else
        {
            overlapping[call] = state;
        }
    }

    public T Remove(CallNode call)
    {
        if (call.Depth < byDepth.Length && byDepth[call.Depth].Id == call.Id)
        {
            (var state, byDepth[call.Depth]) = (byDepth[call.Depth].State, default);
            return state;
        }

        return overlapping.Remove(call, out var other) ? other : default;
    }
}
