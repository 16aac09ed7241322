namespace RecursionWeaver.Analysis.Calls;

/// <summary>Whether a call is one of those that were asked for.</summary>
internal delegate bool CallTest(in CallView call);

internal delegate void CallVisitor(in CallView call);

/// <summary>What can be asked of a call, also of one that gets no <see cref="CallNode"/>.</summary>
internal struct CallView
{
    public TracedMethod Method;

    /// <summary>Each begins with the values, and may go on past their end.</summary>
    public ArraySegment<byte> Entry,
        Exit;

    /// <summary>Its own node or, if it has none, that of its nearest ancestor with one.</summary>
    public CallNode? Node;
    public long Id;

    /// <summary>0 for an outermost call.</summary>
    public long ParentId;
    public int ThreadId;
    public int Depth;

    /// <summary>Null while a stream has not reached its end.</summary>
    public CallOutcome? Outcome;
    public long StartTime;
    public long Ticks;
    public long TicksInChildren;
    public bool IsTimeEstimated;

    public readonly CallNode? OwnNode => Node?.Id == Id ? Node : null;

    public static CallView Of(CallNode call) =>
        new()
        {
            Method = call.Method,
            Entry = call.EntryBytes,
            Exit = call.ExitBytes,
            Node = call,
            Id = call.Id,
            ParentId = call.Parent?.Id ?? 0,
            ThreadId = call.ThreadId,
            StartTime = call.StartTime,
            Depth = call.Depth,
            Outcome = call.HasEnded ? call.Outcome : null,
            Ticks = call.EndTime - call.StartTime,
            IsTimeEstimated = call.IsTimeEstimated,
        };
}
