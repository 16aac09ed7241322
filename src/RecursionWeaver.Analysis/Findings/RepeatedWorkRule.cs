using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>
/// Finds subproblems that are solved again within one outermost call, and counts the calls below each repeat:
/// memoizing would answer the repeat at once.
/// </summary>
internal sealed class RepeatedWorkRule : IFindingRule
{
    private const int MostRemembered = 200_000;
    private const int LeastSaved = 8;

    private readonly Dictionary<(ulong Arguments, int Method), Solved> solved = [];
    private readonly Dictionary<TracedMethod, Waste> waste = [];
    private readonly CallStates<State> open = new();

    public void Enter(CallNode call)
    {
        var above = open[call.Parent];
        var state = new State
        {
            Root = call.Parent is null ? call.Id : above.Root,
            IsBelowRepeat = above.IsRepeat || above.IsBelowRepeat,
        };
        if (call.Method.Description.Has(MethodTraits.Result) && call.EntryBytes.Count > 0)
        {
            state.Arguments = Hash(call.EntryBytes);
            state.IsRepeat =
                !state.IsBelowRepeat
                && solved.TryGetValue((state.Arguments, call.Method.Index), out var known)
                && known.Root == state.Root;
        }

        open.Add(call, state);
    }

    public void Exit(CallNode call)
    {
        var state = open.Remove(call);
        open[call.Parent].CallsBelow += state.CallsBelow + 1;
        if (state.Arguments == 0 || state.IsBelowRepeat || call.Outcome != CallOutcome.Returned || !call.HasChildren)
        {
            return;
        }

        var (key, result) = ((state.Arguments, call.Method.Index), Hash(call.ExitBytes));
        if (state.IsRepeat && solved.TryGetValue(key, out var earlier))
        {
            CountRepeat(
                call,
                state.CallsBelow,
                isSameAsBefore: earlier.Result == result && earlier.CallsBelow == state.CallsBelow
            );
            return;
        }

        if (solved.Count == MostRemembered)
        {
            solved.Clear();
        }

        solved[key] = new Solved(state.Root, result, state.CallsBelow);
    }

    public IEnumerable<Finding> Findings() =>
        waste
            .Values.Where(method => method.IsPure && method.Saved >= LeastSaved && method.Saved > 2 * method.Repeats)
            .OrderByDescending(method => method.Saved)
            .Select(method => new Finding(
                "repeated-work",
                Severity.Note,
                method.Largest,
                $"{method.Largest} is one of {SafeText.Counted(method.Repeats, "call")} that redo an earlier one, "
                    + "with the same arguments and result. "
                    + $"Memoizing would save {SafeText.Counted(method.Saved, "call")}.",
                "If the method has no side effects, keep its results in a dictionary keyed by its arguments."
            )
            {
                Evidence = [method.Largest],
                SavedCalls = method.Saved,
            });

    /// <summary>FNV-1a.</summary>
    private static ulong Hash(ReadOnlySpan<byte> bytes)
    {
        var hash = 0xCBF2_9CE4_8422_2325;
        foreach (var next in bytes)
        {
            hash = (hash ^ next) * 0x100_0000_01B3;
        }

        return hash;
    }

    private void CountRepeat(CallNode call, long callsBelow, bool isSameAsBefore)
    {
        if (!waste.TryGetValue(call.Method, out var method))
        {
            // With no argument that is recorded whole, as in a parser, equal records do not mean equal work.
            var isComparable =
                call.Arguments.Count > 0
                && call.Arguments.Any(argument => ValueGraph.IsWhole(argument.Value))
                && call.Arguments.All(argument => ValueGraph.IsWhole(argument.Value) || argument.Value.Identity != 0);
            waste[call.Method] = method = new Waste { Largest = call, IsPure = isComparable };
        }

        method.IsPure &= isSameAsBefore;
        method.Repeats++;
        method.Saved += callsBelow;
        (method.Largest, method.LargestSize) =
            callsBelow > method.LargestSize ? (call, callsBelow) : (method.Largest, method.LargestSize);
    }

    private readonly record struct Solved(long Root, ulong Result, long CallsBelow);

    private struct State
    {
        public long Root;
        public ulong Arguments;
        public long CallsBelow;
        public bool IsRepeat;
        public bool IsBelowRepeat;
    }

    private sealed class Waste
    {
        public required CallNode Largest { get; set; }

        public long LargestSize { get; set; }

        public long Repeats { get; set; }

        public long Saved { get; set; }

        public bool IsPure { get; set; }
    }
}
