using RecursionWeaver.Counting;
using RecursionWeaver.Decoding;
using RecursionWeaver.Format;
using RecursionWeaver.Hosting;
using RecursionWeaver.Metadata;
using RecursionWeaver.Stacks;
using RecursionWeaver.Values;

namespace RecursionWeaver.Recording;

/// <summary>
/// Chooses the calls whose state is sampled: the first few at each depth that is a power of two, as a recursion first
/// gets there. Each such window has an allowance, which is renewed at most once a second. That bounds the cost on a
/// thread that often recurses deeply. The <see cref="LastRounds"/> before the stack's end are sampled as well.
/// </summary>
internal sealed class Sampler(ThreadRecorder recorder)
{
    public const int FirstDepth = 16;

    private const int WindowCalls = 24;
    private const int LongestCycle = 400;
    private const int SamplesEachSecond = 2 * WindowCalls;

    /// <summary>Samples of large objects are slow, so a window then rests for this many times as long as they took.</summary>
    private const int RestFactor = 200;

    /// <summary>From this power of two on, a runaway is likely enough to sample its side calls as well.</summary>
    private const int SuspectPower = 8;

    private readonly List<(int Offset, object? Value)> objects = [];
    private readonly (int Since, int Taken, long Ticks)[] allowances = new (int, int, long)[32];
    private LastRounds? lastRounds;
    private (LastRounds? Rounds, int Parts, HashSet<int> Methods) halfway = (null, 0, []);
    private int power;
    private int stepsWatchedFrom = FirstDepth;

    /// <summary>Whether the objects of the open record are wanted.</summary>
    public bool IsTaking { get; private set; }

    private StateReader Reader => field ??= new StateReader(withText: true);

    /// <summary>Decides for a call that has taken the slow path, as each does near the stack's end.</summary>
    public void ConsiderLast(WovenMethod method)
    {
        if (
            !recorder.IsSilent
            && ThreadStack.Current.IsNearlyFull
            && (lastRounds ??= new()).HasAllowance(Reader)
            && (lastRounds.Parts == 1 || IsOfCycle(method, lastRounds.Parts))
            && lastRounds.TryTake(method.Description, StackBounds.Here(), out _)
        )
        {
            recorder.NeedsTidying = IsTaking = true;
        }
    }

    /// <summary>Decides for a call at or beyond the depth that was last returned.</summary>
    /// <returns>The next depth at which to ask.</returns>
    public int Consider(int depth)
    {
        power = 0;
        while (depth >> (power + 1) > 0)
        {
            power++;
        }

        ref var allowance = ref allowances[power];
        if (
            unchecked((uint)(Environment.TickCount - allowance.Since))
            > Math.Max(1000, RestFactor * allowance.Ticks * Clock.NanosecondsPerTick / 1e6)
        )
        {
            allowance = (Environment.TickCount, 0, 0);
        }

        var isInWindow =
            depth >= FirstDepth
            && depth - (1 << power) < WindowCalls
            && allowance.Taken < (power < SuspectPower ? 1 : 4) * SamplesEachSecond;
        IsTaking = isInWindow && !recorder.IsSilent;
        recorder.NeedsTidying |= IsTaking;
        allowance.Taken += isInWindow ? 1 : 0;

        // A side call that ends is often the first to reach a depth, so the window stays open for those after it.
        return isInWindow ? 1 << power : Math.Max(FirstDepth, 2 << power);
    }

    /// <summary>The same for an async call or an enumeration, whose depth counts callers on other threads too.</summary>
    public void ConsiderStep(int treeDepth)
    {
        if (treeDepth >= stepsWatchedFrom)
        {
            stepsWatchedFrom = Consider(treeDepth);
        }
    }

    /// <summary>The thread's next call is an outermost one.</summary>
    public void StartOver() => recorder.Calls.WatchedFrom = stepsWatchedFrom = FirstDepth;

    public unsafe void Add(object? value) => objects.Add((recorder.Page.OffsetOf(recorder.Writer.Position), value));

    /// <summary>Writes the sample of the call whose entry has just been committed.</summary>
    public void Finish()
    {
        IsTaking = false;
        var method = recorder.Calls.Innermost.Method;
        if (
            method.Description.Has(MethodTraits.Values)
            && (objects.Exists(one => one.Value is not null) || method.Description.Facts.Initialized.Length > 0)
            && ThreadStack.Current is { IsRoomy: true } or { IsNearlyFull: true }
        )
        {
            var (start, allocated) = (Clock.Now(), Allocations.OfThread);
            var sample = Take();
            allowances[power].Ticks += Clock.Now() - start;
            recorder.Calls.AddInnermostNotes().State = sample;
            using var writer = new Packer();
            sample.Write(writer);
            var bytes = writer.ToArray();
            recorder.Allocations.LeaveOutSince(allocated);
            recorder.WriteBlock(RecordTag.Sample, bytes);
        }

        objects.Clear();
    }

    /// <summary>A runaway that follows a refusal gets a whole allowance again.</summary>
    public void Renew()
    {
        Array.Clear(allowances, 0, allowances.Length);
        lastRounds = null;
    }

    /// <summary>Once side calls have used up an allowance, the next is kept for the methods halfway down the stack.</summary>
    private bool IsOfCycle(WovenMethod method, int parts)
    {
        var count = recorder.Calls.Count;
        if (halfway.Parts != parts || halfway.Rounds != lastRounds)
        {
            var levels = Enumerable.Range(count / 2, Math.Min(LongestCycle, count / 4));
            halfway = (lastRounds, parts, [.. levels.Select(level => recorder.Calls[level].MethodId)]);
        }

        return count < 4 * FirstDepth || halfway.Methods.Contains(method.Id);
    }

    private StateSample Take()
    {
        using var busy = new ThreadRecorder.Busy(recorder);
        var frame = recorder.Calls.Innermost;
        var method = frame.Method.Description;
        string[] names =
        [
            .. method.HasReceiver ? ["this"] : Array.Empty<string>(),
            .. method.Parameters.Select(one => one.Name),
        ];
        var roots = objects.Select(one => new Root(
            names[recorder.Page.CountValues(frame.ValuesOffset, one.Offset)],
            one.Value
        ));
        var redaction = frame.Method.Capture.Redaction;
        var statics =
            method.Facts.Initialized.Length > 0 && recorder.IsInsideAnother(frame.Method) ? frame.Method.Statics() : [];
        return Reader.Read(method, [.. StateReader.Opened(roots, redaction), .. statics], redaction);
    }
}
