using Mono.Cecil;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Replaying;

/// <summary>Turns the events of a log into calls, whose instructions know where their values came from.</summary>
internal sealed class Replay
{
    private readonly Dictionary<(object Holder, string Field), Cell> fields = [];
    private readonly Dictionary<int, CallReplay> frames = [];
    private int time;

    public Replay(Log log, List<Routine> routines)
    {
        foreach (var (kind, number, at, detail) in log.Events)
        {
            var frame = frames.GetValueOrDefault(number);
            switch (kind)
            {
                case EventKind.Enter:
                    Enter(number, routines[at], frames.GetValueOrDefault(detail)?.Pending);
                    break;
                case EventKind.Block:
                    frame?.BeginBlock(at);
                    break;
                case EventKind.Handler:
                    frame?.BeginHandler(at);
                    break;
                case EventKind.Reach:
                    frame?.Reach(at);
                    break;
                case EventKind.Value:
                    frame?.See(at, log.Values[detail]);
                    break;
                case EventKind.Leave:
                    frame?.Leave(at);
                    break;
            }
        }

        for (var via = frames.GetValueOrDefault(log.Last)?.Call.Via; via is not null; via = via.Call.Via)
        {
            via.Call.Onward = via;
            Path.Add(via.Call);
        }

        Path.Reverse();
    }

    /// <summary>The calls of the runaway itself, outermost first.</summary>
    public List<WatchedCall> Path { get; } = [];

    public IEnumerable<WatchedCall> Calls => frames.Values.Select(frame => frame.Call);

    public int Tick() => ++time;

    public Cell CellOf(object holder, FieldReference field)
    {
        var key = (holder, $"{field.DeclaringType.Name}.{field.Name}");
        return fields.TryGetValue(key, out var cell) ? cell : fields[key] = new();
    }

    private void Enter(int number, Routine routine, Node? via)
    {
        var call = new WatchedCall(routine, via);
        frames[number] = new(call, this);
        if (via is not null)
        {
            (via.Callees ??= []).Add(call);
        }

        Arguments.Pass(call);
    }
}
