namespace RecursionWeaver.Analysis;

/// <summary>The entry or the exit of a call, in a stream.</summary>
public readonly struct CallEvent
{
    internal CallEvent(CallNode call, bool isExit)
    {
        Call = call;
        IsExit = isExit;
    }

    /// <summary>
    /// The same node at entry and at exit, by when it has its outcome. It has its <see cref="CallNode.Parent"/>,
    /// but no <see cref="CallNode.Children"/>.
    /// </summary>
    public CallNode Call { get; }

    /// <summary>Whether this is the exit. Every entry gets one, even if the call never ended.</summary>
    public bool IsExit { get; }
}
