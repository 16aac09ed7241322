using System.Runtime.CompilerServices;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Format;

namespace RecursionWeaver.Analysis.Reading;

/// <summary>
/// Reads a run of plain entries and returns, which is nearly all of a large trace, without making nodes. A call that
/// begins and ends within the run is only added to its method's totals. Those that are open when it ends get nodes.
/// </summary>
internal sealed class PlainRun(EventReader trace, ISkipping analysis)
{
    /// <summary>A method with a higher id is read in the usual way. Ids go by first use, so the busy ones are low.</summary>
    private const int MostMethods = 1 << 14;

    /// <summary>The most that a record takes before its values, and that one value takes, blocks aside.</summary>
    private const int LongestPart = 24;

    private static readonly sbyte[] ValueLengths =
    [
        .. Enumerable.Range(0, (int)ValueTag.SmallInteger).Select(tag => (sbyte)ValueTags.LengthAfter((ValueTag)tag)),
    ];

    /// <summary>The methods that the run has met, by their ids.</summary>
    private readonly List<int> met = [];
    private Tally[] tallies = new Tally[16];

    /// <summary>The first stands for the call above the run.</summary>
    private OpenCall[] open = new OpenCall[64];
    private ThreadClock clock;
    private int level;
    private int position;
    private int begun;

    /// <summary>What was skipped directly below the call above the run.</summary>
    public Skipped Below => open[0].Below;

    /// <summary>The calls that are still open, outermost first.</summary>
    public ReadOnlySpan<OpenCall> Open => open.AsSpan(1, level);

    /// <returns>How many calls began. Their ids follow that of the last call before the run.</returns>
    public int Read(ref ByteReader records, ref ThreadClock threadClock, CallNode? above)
    {
        (position, clock, level, begun, open[0]) = (records.Position, threadClock, 0, 0, default);
        var bytes = records.Bytes.AsSpan(0, records.Position + records.Rest.Count);
        while (ReadKnown(bytes, trace.Index.HasCallSites ? 1 : 0) is >= 0 and var id && TryAdmit(id, above)) { }

        foreach (var id in met)
        {
            var (tally, totals) = (tallies[id], trace.Method(id).Totals);
            totals.Calls += tally.Calls;
            totals.SelfTicks += tally.SelfTicks;
            totals.TotalTicks += tally.TotalTicks;
            totals.MaxDepth = Math.Max(
                totals.MaxDepth,
                tally.MaxLevel == 0 ? 0 : (above?.Depth ?? -1) + tally.MaxLevel
            );
            totals.IsEstimated |= tally.IsAdaptive && tally.IsEstimated;
            (tallies[id], totals.IdInRun) = (default, null);
        }

        met.Clear();
        threadClock = clock;
        records.Take(position - records.Position);
        return begun;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Unsigned(ReadOnlySpan<byte> bytes, ref int at)
    {
        long value = bytes[at++];
        for (var shift = 7; shift < 64 && bytes[at - 1] >= 0x80; shift += 7)
        {
            value = (value & ((1L << shift) - 1)) | ((long)bytes[at++] << shift);
        }

        return value;
    }

    /// <returns>The position after the values, or -1 where they are damaged or near the end.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SkipValues(ReadOnlySpan<byte> bytes, int at, sbyte[] lengths)
    {
        while (at < bytes.Length - LongestPart)
        {
            var tag = bytes[at];
            if (tag < (byte)ValueTag.Null)
            {
                return at;
            }

            at++;
            if (tag >= (byte)ValueTag.SmallInteger)
            {
                continue;
            }

            switch (lengths[tag])
            {
                case ValueTags.VariableInteger:
                    Unsigned(bytes, ref at);
                    break;
                case ValueTags.LengthPrefixed:
                    at += sizeof(ushort) + bytes[at] + (bytes[at + 1] << 8);
                    break;
                case var length:
                    at += length;
                    break;
            }
        }

        return -1;
    }

    /// <summary>Makes room for a call of this method, if it is one that may be skipped.</summary>
    private bool TryAdmit(int id, CallNode? above)
    {
        if (id >= MostMethods || trace.Method(id) is not { HasSnapshots: false } method)
        {
            return false;
        }

        Array.Resize(ref open, level + 1 < open.Length ? open.Length : 2 * open.Length);
        Array.Resize(ref tallies, id < tallies.Length ? tallies.Length : 2 * id);
        if (!tallies[id].IsKnown)
        {
            met.Add(id);
            tallies[id] = new Tally
            {
                IsKnown = true,
                IsTimed = method.IsTimed,
                IsAdaptive = method.IsAdaptive,
                Namesake = method.Totals.IdInRun ??= id,
                Active = analysis.IsActiveAt(above, method) ? 1 : 0,
            };
        }

        return true;
    }

    /// <summary>This loop calls nothing, so that its variables stay in registers.</summary>
    /// <returns>The id of a method that has to be admitted first, or -1 at the end of the run.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int ReadKnown(ReadOnlySpan<byte> bytes, int siteBytes)
    {
        var (calls, methods, lengths, at) = (open, tallies, ValueLengths, position);
        while (at < bytes.Length - LongestPart && bytes[at] < (int)RecordTag.Throw)
        {
            position = at;
            int first = bytes[at++];
            long elapsed = first & TraceFormat.LongTimeDelta;
            if (elapsed == TraceFormat.LongTimeDelta)
            {
                elapsed = Unsigned(bytes, ref at);
            }

            if (first < (int)RecordTag.Return)
            {
                var id = (int)Math.Min((ulong)Unsigned(bytes, ref at), MostMethods);
                if (id >= methods.Length || !methods[id].IsKnown || level + 1 >= calls.Length)
                {
                    return id;
                }

                ref var call = ref calls[level + 1];
                ref var method = ref methods[id];
                call.ValuesStart = at + siteBytes;
                if ((call.ValuesEnd = at = SkipValues(bytes, at + siteBytes, lengths)) < 0)
                {
                    return -1;
                }

                clock.Advance(elapsed, method.IsTimed, method.IsAdaptive);
                call.Method = id;
                call.Number = ++begun;
                call.Start = clock.Now;
                call.IsEstimated = clock.IsEstimate;
                call.Below = default;
                methods[method.Namesake].Active++;
                method.MaxLevel = Math.Max(method.MaxLevel, ++level);
            }
            else
            {
                if (level == 0 || (at = SkipValues(bytes, at, lengths)) < 0)
                {
                    return -1;
                }

                ref var call = ref calls[level];
                ref var method = ref methods[call.Method];
                clock.Advance(elapsed, method.IsTimed, method.IsAdaptive);
                var ticks = method.IsTimed ? clock.Now - call.Start : call.Below.Ticks;
                method.Calls++;
                method.SelfTicks += ticks - call.Below.Ticks;
                method.IsEstimated |= clock.IsEstimate;
                if (--methods[method.Namesake].Active == 0 && method.IsTimed)
                {
                    method.TotalTicks += ticks;
                }

                ref var below = ref calls[--level].Below;
                below = new(below.Calls + call.Below.Calls + 1, below.Ticks + ticks);
            }
        }

        position = at;
        return -1;
    }

    internal struct OpenCall
    {
        public long Start;
        public Skipped Below;
        public int Method;

        /// <summary>Its place among the calls of the run, from 1.</summary>
        public int Number;
        public int ValuesStart;
        public int ValuesEnd;
        public bool IsEstimated;
    }

    /// <summary>One method's sums within the run.</summary>
    private struct Tally
    {
        public long Calls;
        public long SelfTicks;
        public long TotalTicks;
        public int MaxLevel;

        /// <summary>The method whose <see cref="Active"/> counts for all of this one's name.</summary>
        public int Namesake;
        public int Active;
        public bool IsKnown;
        public bool IsTimed;
        public bool IsAdaptive;
        public bool IsEstimated;
    }
}
