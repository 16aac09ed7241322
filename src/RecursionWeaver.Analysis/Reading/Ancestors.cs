using RecursionWeaver.Format;

namespace RecursionWeaver.Analysis.Reading;

internal readonly record struct Ancestor(long Key, int Method, byte CalledFrom, long Time, byte[] Values);

/// <summary>
/// The calls that were open at the start of a chunk which follows a gap. A chunk restates only some of a deep stack,
/// so later chunks are consulted for as long as they add to it.
/// </summary>
internal sealed class Ancestors
{
    private const int MostFruitlessChunks = 64;

    private readonly Dictionary<int, Ancestor> known = [];
    private readonly ThreadFrames before;
    private int newlyKnown;

    /// <param name="chunks">The thread's chunks.</param>
    /// <param name="first">The one that follows the gap.</param>
    /// <param name="before">The stack before the gap.</param>
    /// <param name="mostPushed">How many frames the gap can have added. Any others that are open were before.</param>
    /// <param name="trace">The trace.</param>
    public Ancestors(EventChunk[] chunks, int first, ThreadFrames before, long mostPushed, EventReader trace)
    {
        this.before = before;
        var start = chunks[first].Header;
        StillOpen = (int)Math.Clamp(start.OpenCalls - mostPushed, 0, before.Height);
        try
        {
            for (var (index, fruitless) = (first, 0); index < chunks.Length && fruitless < MostFruitlessChunks; index++)
            {
                // Only a call that began before the first chunk, and is open later, was open then.
                var restated = Restated(chunks[index].ReadRecords(trace.Stream), trace.Index.HasCallSites)
                    .Where(one => one.Level < start.OpenCalls)
                    .Where(one => index == first || (ulong)one.Ancestor.Key < (ulong)start.CallsBefore);
                fruitless = Add(restated) ? 0 : fruitless + 1;
                if (StillOpen + newlyKnown >= start.OpenCalls)
                {
                    break;
                }
            }
        }
        catch (InvalidDataException)
        {
            // The chunk is reported when its turn comes.
        }
    }

    /// <summary>How many levels from before the gap are still open.</summary>
    public int StillOpen { get; private set; }

    /// <summary>What is known of the levels above those, outermost first.</summary>
    public IEnumerable<KeyValuePair<int, Ancestor>> Begun =>
        known.Where(one => one.Key >= StillOpen).OrderBy(one => one.Key);

    private static List<(int Level, Ancestor Ancestor)> Restated(byte[] records, bool hasCallSites)
    {
        var reader = new ByteReader(records, 0, records.Length);
        var restated = new List<(int, Ancestor)>();
        if (reader.AtEnd || reader.Byte() != (byte)RecordTag.Ancestors)
        {
            return restated;
        }

        for (var list = reader.Block(); !list.AtEnd;)
        {
            var (level, key, method) = (list.Count(), list.Signed(), list.Count());
            var (calledFrom, time) = (hasCallSites ? list.Byte() : default, (long)list.Unsigned());
            restated.Add((level, new Ancestor(key, method, calledFrom, time, [.. list.Block().Values()])));
        }

        return restated;
    }

    /// <returns>Whether anything was new.</returns>
    private bool Add(IEnumerable<(int Level, Ancestor Ancestor)> restated)
    {
        var (count, stillOpen) = (known.Count, StillOpen);
        foreach (var (level, ancestor) in restated.OrderBy(one => one.Level))
        {
            newlyKnown += known.TryAdd(level, ancestor) && level >= stillOpen ? 1 : 0;

            // If a plain call is still open, so is everything below it. An async one may have been resumed anywhere.
            if (
                level >= StillOpen
                && before.At(level) is { Call.IsGap: false } frame
                && frame.Key == ancestor.Key
                && (!frame.IsLogical || level == StillOpen)
            )
            {
                StillOpen = level + 1;
            }
        }

        newlyKnown = StillOpen == stillOpen ? newlyKnown : known.Keys.Count(level => level >= StillOpen);
        return known.Count > count;
    }
}
