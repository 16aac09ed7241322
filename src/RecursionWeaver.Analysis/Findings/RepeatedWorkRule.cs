using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>
/// Finds subproblems that are solved again within one outermost call, and counts the calls below each repeat:
/// memoizing would answer the repeat at once.
/// </summary>
internal sealed class RepeatedWorkRule : IFindingRule
{
    private const int MostRemembered = 200_000;
    private const int LeastSaved = 8;

    /// <summary>After this many calls, only those are compared that span chunks, and so are large.</summary>
    private const int MostExamined = 2_000_000;

    /// <summary>With fewer calls wasted than this, a run that was stopped was slow for some other reason.</summary>
    private const int LeastSavedInHang = 100_000;

    private readonly Dictionary<(ulong Arguments, int Method), Solved> solved = [];
    private readonly Dictionary<TracedMethod, Waste> waste = [];

    /// <summary>For each method, its outermost call that never ended or that a guard ended, the calls below that, and the innermost.</summary>
    private readonly Dictionary<TracedMethod, (CallNode Call, long CallsBelow, CallNode Deepest)> stopped = [];
    private readonly CallStates<State> open = new();
    private readonly List<(bool IsRead, Memo? Memo)> memos = [];
    private long examined;

    public bool WantsCallsBelow(CallNode? call) =>
        examined < MostExamined && open[call] is { IsRepeat: false, IsBelowRepeat: false };

    public void Enter(CallNode call)
    {
        examined++;
        var above = open[call.Parent];
        var state = new State
        {
            Root = call.Parent is null ? call.Id : above.Root,
            IsBelowRepeat = above.IsRepeat || above.IsBelowRepeat,
        };
        if (call.EntryBytes.Count > 0)
        {
            state.Arguments = MemoOf(call.Method)?.HashOfOthers(call.EntryBytes) ?? RawValues.Hash(call.EntryBytes);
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
        state.CallsBelow += call.Skipped.Calls;
        open[call.Parent].CallsBelow += state.CallsBelow + 1;
        if (call.Outcome is CallOutcome.Unfinished or CallOutcome.Unknown || call.Error?.IsRefusal == true)
        {
            var deepest =
                stopped.TryGetValue(call.Method, out var inner) && inner.Call.Depth > call.Depth ? inner.Deepest : call;
            stopped[call.Method] = (call, state.CallsBelow, deepest);
        }

        if (state.Arguments == 0 || state.IsBelowRepeat || call.Outcome != CallOutcome.Returned || !call.HasChildren)
        {
            return;
        }

        var key = (state.Arguments, call.Method.Index);
        var result = RawValues.Hash(MemoOf(call.Method) is null ? call.ExitBytes : RawValues.At(call.ExitBytes, 0));
        if (state.IsRepeat && solved.TryGetValue(key, out var earlier))
        {
            CountRepeat(
                call,
                state.CallsBelow,
                isSameAsBefore: earlier.Result == result && earlier.CallsBelow == state.CallsBelow
            );
            if (earlier.Parent == call.Parent?.Id && earlier.CalledFrom != call.CalledFrom && earlier.CalledFrom != 0)
            {
                var method = waste[call.Method];
                (method.Twice, method.TimesTwice) = ((call, earlier.CalledFrom), method.TimesTwice + 1);
            }

            return;
        }

        if (solved.Count == MostRemembered)
        {
            solved.Clear();
        }

        solved[key] = new Solved(state.Root, result, state.CallsBelow, call.Parent?.Id, call.CalledFrom);
    }

    public IEnumerable<Finding> Findings() =>
        waste
            .Values.Where(method =>
                method.Saved >= LeastSaved && method.Saved > 2 * method.Repeats && !MayBeChance(method)
            )
            .OrderByDescending(method => method.Saved)
            .Select(Describe)
            .OfType<Finding>();

    /// <summary>An identity has 26 bits, so among many objects a few share one, and a second object passes for a repeat.</summary>
    private bool MayBeChance(Waste method) =>
        method.Largest.Entry.State.Exists(variable => variable.Value.Identity != 0)
        && method.Repeats < 8.0 * examined * Math.Min(examined, MostRemembered) / (1 << 26)
        && method.Saved < examined / 10;

    private Memo? MemoOf(TracedMethod method)
    {
        while (memos.Count <= method.Index)
        {
            memos.Add(default);
        }

        return (
            memos[method.Index] is { IsRead: true } known
                ? known
                : memos[method.Index] = (true, Memo.Of(method.Description))
        ).Memo;
    }

    private Finding? Describe(Waste method)
    {
        var (largest, facts) = (method.Largest, method.Largest.Method.Description.Facts);
        var isHang =
            stopped.TryGetValue(largest.Method, out var run)
            && method.Saved >= Math.Max(LeastSavedInHang, run.CallsBelow / 2);

        // A trace of format 1 has no facts, and cannot tell whether the method has side effects.
        var hasFacts = facts != MethodFacts.None;
        var isMemoizable = method.IsPure && (facts.IsPure || !hasFacts);

        var severity = isHang && isMemoizable ? Severity.Error : Severity.Note;
        var opening = isHang ? "It did not finish. " : "";

        // In a search that backtracks, equal arguments do not mean equal work.
        if (ChangesWhatItTests(facts))
        {
            return null;
        }

        if (
            method.Twice is var (again, firstSite)
            && again.Method.Description.HasResult
            && 2 * method.TimesTwice >= method.Repeats
            && (
                isHang
                || again.Arguments.Any(argument => argument.Value.Identity != 0 && argument.Value.Count is null)
                    && again.Arguments.Count == 1
            )
            && again.Parent!.Method.Description.Facts.Site(firstSite) is { } first
            && again.Site is { } second
        )
        {
            string Name(CallSite site) =>
                SafeText.Escape(site.Has(CallTraits.Base) ? $"base.{site.Name.Split('.')[^1]}" : site.Name)
                + Phrases.OnLine(site.Line);
            var message =
                $"{opening}Each child is visited twice: {again.CallText} is reached by {Name(first)}, and again by {Name(second)}.";
            return new(
                "repeated-work",
                severity,
                again,
                message,
                "Visit each child once, and use the result that you already have in place of the second call."
            )
            {
                Method = again.Parent.Name,
                File = again.Parent.SourceFile,
                Line = second.Line,
                Evidence = [again.Parent, again],
                Reached = isHang ? run.Deepest : null,
                SavedCalls = method.Saved,
            };
        }

        var repeats =
            $"{opening}The same calls are made again and again: {largest} is one of {SafeText.Counted(method.Repeats, "call")} that redo an earlier one.";
        if (method.IsPure && MemoOf(largest.Method) is { } memo)
        {
            return new(
                "repeated-work",
                severity,
                largest,
                repeats
                    + SafeText.Escape(
                        $" It stores into `{memo.Table}`{Phrases.OnLine(memo.Line)}, but none of those calls is answered from there, which would save {SafeText.Counted(method.Saved, "call")}."
                    ),
                SafeText.Escape(
                    $"Look in `{memo.Table}` before the recursive calls, with the key under which the result is stored."
                )
            )
            {
                Line = memo.Line > 0 ? memo.Line : largest.SourceLine,
                Evidence = [largest],
                Reached = isHang ? run.Deepest : null,
                SavedCalls = method.Saved,
            };
        }

        if (!isHang && !isMemoizable)
        {
            return null;
        }

        var lookup = facts
            .Sites.SelectMany(one => one.Conditions)
            .SelectMany(condition => condition.Test.All())
            .FirstOrDefault(part => part.Op == Op.Find);
        return new(
            "repeated-work",
            severity,
            largest,
            repeats + (isMemoizable ? $" Memoizing would save {SafeText.Counted(method.Saved, "call")}." : ""),
            isMemoizable && lookup is not null
                    ? SafeText.Escape(
                        $"It looks in `{lookup.Parts[0]}`, but never stores a result there. Store it before returning."
                    )
                : isMemoizable
                    ? $"{(hasFacts ? "It has no side effects, so keep" : "If the method has no side effects, keep")} its results in a dictionary keyed by its arguments."
                : ""
        )
        {
            Line =
                largest.Parent?.Method == largest.Method && largest.Site is { Line: > 0 } site
                    ? site.Line
                    : facts.FirstCallLine ?? largest.SourceLine,
            Evidence = [largest],
            Reached = isHang ? run.Deepest : null,
            SavedCalls = method.Saved,
        };
    }

    private static bool ChangesWhatItTests(MethodFacts facts) =>
        facts.Sites.Any(site =>
            site.Effects.Select(effect => Relevance.Holder(effect.Target))
                .Any(target =>
                    site.Conditions.SelectMany(one => one.Test.AllInputs())
                        .Any(term => target.Field is null ? term.IsSame(target) : term.Field == target.Field)
                )
        );

    private void CountRepeat(CallNode call, long callsBelow, bool isSameAsBefore)
    {
        if (!waste.TryGetValue(call.Method, out var method))
        {
            // With no argument that is recorded whole, as in a parser, equal records mean equal work only if it changes nothing.
            var isComparable =
                call.Method.Description.HasResult
                && (
                    call.Method.Description.Facts.IsPure
                    || MemoOf(call.Method) is not null
                    || call.Arguments.Any(argument => ValueGraph.IsWhole(argument.Value))
                )
                && call.Arguments.All(argument => ValueGraph.IsWhole(argument.Value) || argument.Value.Identity != 0);
            waste[call.Method] = method = new Waste { Largest = call, IsPure = isComparable };
        }

        method.IsPure &= isSameAsBefore;
        method.Repeats++;
        method.Saved += callsBelow;
        (method.Largest, method.LargestSize) =
            callsBelow > method.LargestSize ? (call, callsBelow) : (method.Largest, method.LargestSize);
    }

    private readonly record struct Solved(long Root, ulong Result, long CallsBelow, long? Parent, byte CalledFrom);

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

        /// <summary>A call that its own parent had made before, and the site that made it then.</summary>
        public (CallNode Call, byte FirstSite)? Twice { get; set; }

        public long TimesTwice { get; set; }
    }
}
