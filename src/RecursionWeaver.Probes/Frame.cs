namespace RecursionWeaver.Probes;

/// <summary>One call of a watched method. It decides from its caller's whether it is recorded.</summary>
public sealed class Frame
{
    /// <summary>For each order, how many calls of its method are open.</summary>
    private readonly int[]? depths;

    private readonly Recording? recording;

    /// <summary>The number of the nearest frame that is in the recording: this one, or one that led to it.</summary>
    private readonly int nearest;

    private Frame() { }

    internal Frame(Frame? caller, int method)
    {
        (depths, recording, nearest) = (caller?.depths, caller?.recording, caller?.nearest ?? 0);
        var (log, isLast) = (caller?.Log, false);
        if (Orders.Current.For(method) is { } order)
        {
            depths = (int[]?)depths?.Clone() ?? new int[Orders.Current.All.Count];
            var depth = depths[order.Number]++;
            if (depth == order.From && recording is null && order.WantsMore)
            {
                log = recording = new Recording(order);
            }

            isLast = recording?.Order == order && depth == order.To;
            if (depth == order.Stop)
            {
                Stop(order);
            }
        }

        if (
            log is not null
            && log.TryEnter(caller?.Log == log ? caller.Number : 0, method, out var first) is { } number
        )
        {
            (Number, nearest, FirstEvent, Log) = (number, number, first, isLast ? null : log);
        }
    }

    /// <summary>Stands for a frame that has been left, and records nothing.</summary>
    internal static Frame Left { get; } = new();

    /// <summary>Null where its instructions are not recorded.</summary>
    internal Recording? Log { get; }

    internal int Number { get; }

    internal int FirstEvent { get; }

    /// <summary>The frame under it on the stack, while it runs.</summary>
    internal Frame? Below { get; set; }

    internal nuint Address { get; set; }

    internal bool IsInRecursion => depths is not null;

    private void Stop(Order order)
    {
        if (recording?.Order == order)
        {
            recording.Save(nearest);
        }

        if (order.Refuses)
        {
            throw new RecursionLimitException(order.Method, order.Stop);
        }
    }
}
