using System.Diagnostics;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;
using RecursionWeaver.Format;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Analysis;

/// <summary>One call of a woven method, or one enumeration of a woven iterator.</summary>
[DebuggerDisplay("{ToString(),nq}")]
[DebuggerTypeProxy(typeof(CallNodeView))]
public sealed class CallNode
{
    private Details? details;

    internal CallNode(
        long id,
        TracedMethod method,
        CallNode? parent,
        int threadId,
        long startTime,
        ArraySegment<byte> entry
    )
    {
        Id = id;
        Method = method;
        Parent = parent;
        Depth = parent is null ? 0 : parent.Depth + 1;
        ThreadId = threadId;
        StartTime = EndTime = startTime;
        EntryBytes = entry;
        parent?.HasChildren = true;
        if (parent?.details is { } inherited && (inherited.Activity ?? (object?)inherited.Test) is not null)
        {
            (Activity, Test) = (inherited.Activity, inherited.Test);
        }
    }

    /// <summary>The call's number in its trace, from 1. A parent's is lower than its children's.</summary>
    public long Id { get; }

    /// <summary>The method's full name: <c>Namespace.Type.Method</c>.</summary>
    public string Name => Method.Description.Name;

    /// <summary>The number of ancestors.</summary>
    public int Depth { get; }

    /// <summary>The logical caller, which for an async call may have run on another thread.</summary>
    public CallNode? Parent { get; }

    /// <summary>The calls that this one made, in order. Empty for a node from a stream.</summary>
    public IReadOnlyList<CallNode> Children => details?.Children ?? [];

    /// <summary>The managed id of the thread on which the call began.</summary>
    public int ThreadId { get; }

    /// <summary>The method's source file, if it was woven with symbols.</summary>
    public string? SourceFile => Method.Description.File;

    /// <summary>The method's first line, or 0.</summary>
    public int SourceLine => Method.Description.Line;

    /// <summary>The arguments as they were at entry.</summary>
    public IReadOnlyList<NamedValue> Arguments => Entry.Arguments;

    /// <summary>The value of <c>this</c> at entry.</summary>
    public TraceValue? Receiver => Entry.Receiver;

    /// <summary>What was returned or awaited. Absent if the method is void, or it was not captured.</summary>
    public TraceValue? Result => Exit.Result;

    /// <summary>The <c>ref</c> and <c>out</c> arguments at exit or, with snapshots, all arguments.</summary>
    public IReadOnlyList<NamedValue> ArgumentsAtExit => Exit.Arguments;

    /// <summary>The snapshot of <c>this</c> at exit.</summary>
    public TraceValue? ReceiverAtExit => Exit.Receiver;

    /// <summary>The exception that left the call, or that killed the process while it was open.</summary>
    public CallError? Error
    {
        get => details?.Error;
        internal set => More.Error = value;
    }

    /// <summary>How the call ended.</summary>
    public CallOutcome Outcome { get; internal set; }

    /// <summary>The number of items that an iterator yielded; <see langword="null"/> for other methods.</summary>
    public long? ItemsYielded =>
        Method.Description.Shape is MethodShape.Iterator or MethodShape.AsyncIterator ? details?.Items ?? 0 : null;

    /// <summary>Whether <see cref="Start"/> and <see cref="Duration"/> were measured.</summary>
    public bool IsTimed => Method.IsTimed;

    /// <summary>Whether <see cref="Duration"/> is an estimate, as it is for quick calls under <c>Timing="Adaptive"</c>.</summary>
    public bool IsTimeEstimated { get; internal set; }

    /// <summary>When the call began, counted from <see cref="TraceFile.StartedUtc"/>.</summary>
    public TimeSpan Start => Method.ToTime(StartTime);

    /// <summary>The time until the call ended or, if it did not, until the last thing recorded.</summary>
    public TimeSpan Duration => IsTimed ? Method.ToTime(EndTime - StartTime) : TimeSpan.Zero;

    /// <summary>Whether this node stands for ancestors that were dropped or damaged. It is not a call.</summary>
    public bool IsGap => Method.IsGap;

    internal TracedMethod Method { get; }

    internal long StartTime { get; }

    /// <summary>The number of the call site in the parent that made this call, or 0.</summary>
    internal byte CalledFrom { get; set; }

    internal long EndTime { get; set; }

    internal ArraySegment<byte> EntryBytes { get; set; }

    internal ArraySegment<byte> ExitBytes { get; set; }

    internal bool HasChildren { get; private set; }

    internal bool HasEnded { get; set; }

    /// <summary>Whether it is known to meet the condition by which calls were selected.</summary>
    internal bool IsMatch { get; set; }

    /// <summary>
    /// Once it has returned, the bytes that it and its callees allocated. They are known only as finely as the clock was
    /// read, and not for an async call or an enumeration. Until then, the reader keeps its thread's count at the entry here.
    /// </summary>
    internal long Allocated { get; set; }

    /// <summary>The line at which its exception left it, or 0.</summary>
    internal int ThrowLine
    {
        get => details?.ThrowLine ?? 0;
        set => More.ThrowLine = value;
    }

    /// <summary>The call that a guard refused while this one was innermost. A refusal that repeats one is not the first.</summary>
    internal (LimitKind Kind, TracedMethod Method, GuardNotes? Notes, bool IsFirst)? Refusal
    {
        get => details?.Refusal;
        set => More.Refusal = value;
    }

    /// <summary>That in which its outermost call began.</summary>
    internal ActivityStamp? Activity
    {
        get => details?.Activity;
        set => More.Activity = value;
    }

    /// <summary>That in which its outermost call began.</summary>
    internal TracedTest? Test
    {
        get => details?.Test;
        set => More.Test = value;
    }

    internal Skipped Skipped => details?.Skipped ?? default;

    internal StateSample? State
    {
        get => details?.State;
        set => More.State = value;
    }

    /// <summary>The call site in the parent that made this call, where that is known.</summary>
    internal CallSite? Site => Parent?.Method.Description.Facts.Site(CalledFrom);

    internal CallValues Entry => More.Entry ??= Decode(CallValues.AtEntry, EntryBytes);

    internal CallValues Exit =>
        HasEnded ? More.Exit ??= Decode(CallValues.AtExit, ExitBytes) : Decode(CallValues.AtExit, default);

    /// <summary>The method's name and source line, safe to print.</summary>
    internal string Location =>
        SafeText.Escape(Name) + (SourceFile is null ? "" : $" ({SafeText.Position(SourceFile, SourceLine)})");

    internal string CallText => CallWithin(ValueText.DefaultWidth);

    internal string EndingText => EndingWithin(ValueText.DefaultWidth);

    private Details More => details ??= new Details();

    /// <param name="width">About how many characters each value may take.</param>
    internal string CallWithin(int width) => IsGap ? Name : TreeText.Call(Method.Description, Entry, width);

    /// <param name="width">About how many characters each value may take.</param>
    internal string EndingWithin(int width) =>
        Outcome switch
        {
            CallOutcome.Threw => TreeText.Threw(Error!.TypeName, Error.Message),
            CallOutcome.Returned => TreeText.Returned(ReturnedText(width)),
            CallOutcome.Abandoned => TreeText.Returned($"{ReturnedText(width)}, then disposed"),
            CallOutcome.TailCalled => TreeText.Returned("tail call"),
            CallOutcome.Unknown => "? end not in the trace",
            _ when Error is not null => $"… unfinished, unhandled {Error}",
            _ => ItemsYielded is null ? "… unfinished" : $"… unfinished after {ReturnedText(width)}",
        };

    private string? ReturnedText(int width)
    {
        var result =
            ItemsYielded is { } items ? SafeText.Counted(items, "item")
            : Result is null ? null
            : ValueText.Of(Result, width);
        var written = ArgumentsAtExit
            .Where(argument => Method.Description.Parameters.Contains(new(argument.Name, ParameterTraits.Writable)))
            .Select(argument => argument.Within(width));
        return string.Join(", ", written.Prepend(result).OfType<string>()) is { Length: > 0 } text ? text : null;
    }

    /// <summary>The argument with this name, as it was at entry.</summary>
    /// <exception cref="KeyNotFoundException">No such argument was recorded.</exception>
    public TraceValue Argument(string name) =>
        Arguments.FirstOrDefault(argument => argument.Name == name)?.Value
        ?? throw new KeyNotFoundException($"{CallText} has no recorded argument '{name}'.");

    /// <summary>This call and all below it, parents first, at any depth.</summary>
    public IEnumerable<CallNode> SelfAndDescendants() =>
        Trees.Walk([this]).Where(step => !step.IsExit).Select(step => step.Call);

    /// <summary>The call and its outcome on one line: <c>Fib(n: 4) → 3</c>.</summary>
    public override string ToString() => $"{CallText} {EndingText}";

    internal void AddChild(CallNode child) => (More.Children ??= []).Add(child);

    internal void AddSkipped(Skipped more)
    {
        if (more.Calls > 0)
        {
            (More.Skipped, HasChildren) = (new(Skipped.Calls + more.Calls, Skipped.Ticks + more.Ticks), true);
        }
    }

    internal void CountItem() => More.Items++;

    /// <summary>The calls from the root to this one.</summary>
    internal List<CallNode> Path()
    {
        var path = new List<CallNode>(Depth + 1);
        for (var call = this; call is not null; call = call.Parent)
        {
            path.Add(call);
        }

        path.Reverse();
        return path;
    }

    private CallValues Decode(
        Func<MethodDescription, ArraySegment<byte>, Definitions, CallValues> decode,
        ArraySegment<byte> bytes
    ) => decode(Method.Description, bytes, Method.Definitions);

    /// <summary>What most nodes in a stream never need.</summary>
    private sealed class Details
    {
        public List<CallNode>? Children { get; set; }

        public CallValues? Entry { get; set; }

        public CallValues? Exit { get; set; }

        public CallError? Error { get; set; }

        public (LimitKind, TracedMethod, GuardNotes?, bool)? Refusal { get; set; }

        public StateSample? State { get; set; }

        public ActivityStamp? Activity { get; set; }

        public TracedTest? Test { get; set; }

        public Skipped Skipped { get; set; }

        public long Items { get; set; }

        public int ThrowLine { get; set; }
    }
}
