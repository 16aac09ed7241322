using System.Runtime.CompilerServices;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Format;

namespace RecursionWeaver.Analysis.Reading;

/// <summary>A call that began in a run, and is still open at its end.</summary>
/// <param name="Method">The id of its method.</param>
/// <param name="Number">Its place among the calls of the run, from 1.</param>
/// <param name="Start">Its time.</param>
/// <param name="IsEstimated">Whether that is an estimate.</param>
/// <param name="Values">Its entry values. The call site, if there is one, is the byte before them.</param>
/// <param name="Below">What ended directly below it.</param>
internal readonly record struct OpenCall(
    int Method,
    int Number,
    long Start,
    bool IsEstimated,
    ArraySegment<byte> Values,
    Skipped Below
);

/// <summary>
/// Reads a run of plain entries and returns, which is nearly all of a large trace, without making nodes. A call that
/// begins and ends within the run is only added to its method's totals. Those that are open when it ends get nodes.
/// </summary>
internal sealed unsafe class PlainRun(EventReader trace, ISkipping analysis)
{
    /// <summary>A method with a higher id is read in the usual way. Ids go by first use, so the busy ones are low.</summary>
    private const int MostMethods = 1 << 14;

    /// <summary>The methods that the run has met, by their ids.</summary>
    private readonly List<int> met = [];
    private readonly List<OpenCall> open = [];
    private Tally[] tallies = new Tally[16];

    /// <summary>The first stands for the call above the run.</summary>
    private Level[] levels = Numbered(new Level[64]);
    private Progress progress;

    private readonly CallTest? sieve = analysis.Sieve;
    private byte[] chunk = [];
    private CallNode? above;
    private int depthAbove;
    private int threadId;

    private interface IMode
    {
        static abstract bool Sifts { get; }
    }

    /// <summary>What was skipped directly below the call above the run.</summary>
    public Skipped Below => BelowLevel(0);

    /// <summary>The calls that are still open, outermost first.</summary>
    public List<OpenCall> Open => open;

    /// <returns>How many calls began. Their ids follow that of the last call before the run.</returns>
    public int Read(ref ByteReader records, ref ThreadClock clock, CallNode? above, int threadId)
    {
        var siteBytes = trace.Index.HasCallSites ? 1 : 0;
        progress = new()
        {
            Position = records.Position,
            Clock = clock,
            SiteBytes = siteBytes,
        };
        (chunk, this.above, depthAbove, this.threadId) = (records.Bytes, above, above?.Depth ?? -1, threadId);
        var outsideCalls = 0;
        levels[0] = new() { Method = -1, Stretch = above is null ? &outsideCalls : StretchOf(above.Method) };
        fixed (byte* bytes = records.Bytes)
        {
            var limit = bytes + (records.Position + records.Rest.Count - RecordCursor.LongestPart);
            while (ReadKnown(bytes, limit) is >= 0 and var id && TryAdmit(id)) { }

            ListOpenCalls(bytes, limit);
        }

        AddToTotals();
        clock = progress.Clock;
        records.Take(progress.Position - records.Position);
        return progress.Begun;
    }

    private static Level[] Numbered(Level[] levels)
    {
        for (var depth = 0; depth < levels.Length; depth++)
        {
            levels[depth].Depth = depth;
        }

        return levels;
    }

    private static int* StretchOf(TracedMethod method) => (int*)Unsafe.AsPointer(ref method.Stretch);

    private Skipped BelowLevel(int level) =>
        new(
            (level < progress.Depth ? levels[level + 1].Number - 1 : progress.Begun) - levels[level].Number,
            levels[level].TicksBelow
        );

    private void ListOpenCalls(byte* bytes, byte* limit)
    {
        open.Clear();
        for (var level = 1; level <= progress.Depth; level++)
        {
            ref var call = ref levels[level];
            var length = (int)(RecordCursor.SkipValues(bytes + call.ValuesStart, limit) - bytes) - call.ValuesStart;
            var values = new ArraySegment<byte>(chunk, call.ValuesStart, length);
            open.Add(new(call.Method, call.Number, call.Start, call.Unread > 0, values, BelowLevel(level)));
        }
    }

    private void AddToTotals()
    {
        var deepest = 0;
        foreach (var id in met)
        {
            var (tally, totals) = (tallies[id], trace.Method(id).Totals);
            totals.Calls += tally.Calls;
            totals.SelfTicks += tally.SelfTicks;
            totals.TotalTicks += tally.TotalTicks;
            totals.MaxDepth = Math.Max(totals.MaxDepth, tally.MaxLevel == 0 ? 0 : depthAbove + tally.MaxLevel);
            totals.IsEstimated |= tally.Timing == ClockUse.Adaptive && tally.Unread != 0;
            (tallies[id], totals.IdInRun, deepest) = (default, null, Math.Max(deepest, tally.MaxLevel));
        }

        met.Clear();
        for (var level = 1; level <= deepest; level++)
        {
            analysis.CountAt(depthAbove + level, levels[level].Ended);
            levels[level].Ended = 0;
        }
    }

    /// <summary>Makes room for a call of this method, if it is one that may be skipped.</summary>
    private bool TryAdmit(int id)
    {
        if (id >= MostMethods || trace.Method(id) is not { HasSnapshots: false } method)
        {
            return false;
        }

        levels = progress.Depth + 1 < levels.Length ? levels : Numbered([.. levels, .. new Level[levels.Length]]);
        Array.Resize(ref tallies, id < tallies.Length ? tallies.Length : 2 * id);
        if (!tallies[id].IsKnown)
        {
            met.Add(id);
            tallies[id] = new Tally
            {
                IsKnown = true,
                Timing = ThreadClock.UseOf(method),
                Stretch = StretchOf(method),
                Namesake = method.Totals.IdInRun ??= id,
                Active = analysis.IsActiveAt(above, method) ? 1 : 0,
            };
        }

        return true;
    }

    private int ReadKnown(byte* bytes, byte* limit)
    {
        fixed (Progress* state = &progress)
        fixed (Level* first = levels)
        fixed (Tally* methods = tallies)
        {
            state->Chunk = bytes;
            state->Methods = methods;
            state->MethodCount = (uint)tallies.Length;
            state->First = first;
            state->Last = first + levels.Length - 1;
            return sieve is null ? Loop<Counting>(state, limit, this) : Loop<Sifting>(state, limit, this);
        }
    }

    /// <summary>
    /// Unless it sifts, it calls nothing and has few variables, so that they stay in registers. A method's id is tested before it is
    /// used as an index, and the level before it changes.
    /// </summary>
    /// <returns>The id of a method that has to be admitted first, or -1 at the end of the run.</returns>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Loop<TMode>(Progress* state, byte* limit, PlainRun run)
        where TMode : struct, IMode
    {
        var top = state->First + state->Depth;
        var record = state->Record = state->Chunk + state->Position;
        while (record < limit)
        {
            var at = record;
            int tag = *at;
            var field = RecordCursor.TimeField(ref at);
            if (tag < (int)RecordTag.Return)
            {
                var id = (ulong)RecordCursor.Unsigned(ref at);
                var method = state->Methods + id;
                if (id >= state->MethodCount || !method->IsKnown || top == state->Last)
                {
                    return Stop(state, record, top, (int)Math.Min(id, MostMethods));
                }

                at += state->SiteBytes;
                top[1].ValuesStart = (int)(at - state->Chunk);
                if ((record = RecordCursor.SkipValues(at, limit)) >= limit)
                {
                    return Stop(state, state->Record, top);
                }

                // A method that calls itself is active already.
                if (top->Method != (int)id)
                {
                    state->Methods[method->Namesake].Active++;
                }

                top++;
                top->Method = (int)id;
                top->Stretch = method->Stretch;
                top->Start = state->Clock.Advance(field, method->Timing, ref *top[-1].Stretch);
                top->Unread = state->Clock.Unread;
                top->Number = ++state->Begun;
                top->TicksBelow = 0;
                if (top->Depth > method->MaxLevel)
                {
                    method->MaxLevel = top->Depth;
                }
            }
            else
            {
                if (
                    tag >= (int)RecordTag.Throw
                    || top == state->First
                    || (record = RecordCursor.SkipValues(at, limit)) >= limit
                    || (TMode.Sifts && run.IsWanted(state, top, field, at, record))
                )
                {
                    return Stop(state, state->Record, top);
                }

                var method = state->Methods + (uint)top->Method;
                var ticks = state->Clock.Advance(field, method->Timing, ref *top->Stretch) - top->Start;
                if (method->Timing == ClockUse.None)
                {
                    ticks = top->TicksBelow;
                }

                method->Calls++;
                method->SelfTicks += ticks - top->TicksBelow;
                method->Unread |= state->Clock.Unread;
                if (top[-1].Method != top->Method && --state->Methods[method->Namesake].Active == 0)
                {
                    method->TotalTicks += method->Timing == ClockUse.None ? 0 : ticks;
                }

                top->Ended++;
                top--;
                top->TicksBelow += ticks;
            }

            state->Record = record;
        }

        return Stop(state, record, top);
    }

    /// <summary>Shows the sieve a call that is about to end. The record may be read again, so the clock stays as it is.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool IsWanted(Progress* state, Level* top, long field, byte* values, byte* end)
    {
        var (clock, timing) = (state->Clock, state->Methods[top->Method].Timing);
        var (stretch, exitStart) = (*top->Stretch, (int)(values - state->Chunk));
        CallView view;
        view.Method = trace.Method(top->Method);
        view.Entry = new(chunk, top->ValuesStart, exitStart - top->ValuesStart);
        view.Exit = new(chunk, exitStart, (int)(end - values));
        view.Id = trace.LastId + top->Number;
        view.ParentId = top->Depth > 1 ? trace.LastId + top[-1].Number : above?.Id ?? 0;
        (view.Node, view.ThreadId, view.StartTime) = (above, threadId, top->Start);
        view.Depth = depthAbove + top->Depth;
        view.Outcome = CallOutcome.Returned;
        view.Ticks = clock.Advance(field, timing, ref stretch) - top->Start;
        view.TicksInChildren = top->TicksBelow;
        view.IsTimeEstimated = timing == ClockUse.Adaptive && (clock.IsEstimate || top->Unread > 0);
        try
        {
            return sieve!(view);
        }
        catch (InvalidDataException)
        {
            // This loop steps over a number that is too long, which the decoder reports as damage.
            return true;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Stop(Progress* state, byte* record, Level* top, int wanted = -1)
    {
        (state->Position, state->Depth) = ((int)(record - state->Chunk), top->Depth);
        return wanted;
    }

    private readonly struct Counting : IMode
    {
        public static bool Sifts => false;
    }

    private readonly struct Sifting : IMode
    {
        public static bool Sifts => true;
    }

    /// <summary>The pointers hold for one call of <see cref="Loop"/>.</summary>
    private struct Progress
    {
        public ThreadClock Clock;
        public byte* Chunk;
        public byte* Record;
        public Tally* Methods;
        public Level* First;
        public Level* Last;
        public ulong MethodCount;
        public nint SiteBytes;
        public int Position;
        public int Depth;
        public int Begun;
    }

    /// <summary>The call that is open at one depth below the call above the run.</summary>
    private struct Level
    {
        public long Start;
        public long TicksBelow;
        public int* Stretch;
        public int Method;
        public int Number;
        public int ValuesStart;
        public int Unread;
        public int Depth;

        /// <summary>How many calls at this depth have ended.</summary>
        public int Ended;
    }

    /// <summary>One method's sums within the run.</summary>
    private struct Tally
    {
        public long SelfTicks;
        public long TotalTicks;
        public int* Stretch;
        public int Calls;
        public int MaxLevel;

        /// <summary>The method whose <see cref="Active"/> counts for all of this one's name.</summary>
        public int Namesake;
        public int Active;

        /// <summary>Not 0 if one of its calls ended at an estimated time.</summary>
        public int Unread;
        public bool IsKnown;
        public ClockUse Timing;
    }
}
