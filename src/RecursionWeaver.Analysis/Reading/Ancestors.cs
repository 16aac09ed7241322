using RecursionWeaver.Format;

namespace RecursionWeaver.Analysis.Reading;

internal readonly record struct Ancestor(long Key, int Method, long Time, byte[] Values);

/// <summary>Finds out which calls were open at the start of a chunk that follows a gap.</summary>
internal static class Ancestors
{
    /// <summary>A chunk restates only some of a deep stack. Later chunks restate more, for as long as they add to it.</summary>
    public static SortedDictionary<int, Ancestor> Of(EventChunk[] chunks, int first, ThreadFrames before, Stream stream)
    {
        var start = chunks[first].Header;
        var known = new SortedDictionary<int, Ancestor>();
        try
        {
            for (var (index, idle) = (first, 0); index < chunks.Length && idle < 64; index++)
            {
                var count = known.Count;
                foreach (var (level, ancestor) in Restated(chunks[index].ReadRecords(stream)))
                {
                    // Only a call that began before the first chunk, and is open later, was open then.
                    if (level < start.OpenCalls && (index == first || (ulong)ancestor.Key < (ulong)start.CallsBefore))
                    {
                        known.TryAdd(level, ancestor);
                    }
                }

                idle = known.Count > count ? 0 : idle + 1;
                var stillOpen = StillOpen(known, before);
                if (stillOpen + known.Keys.Count(level => level >= stillOpen) >= start.OpenCalls)
                {
                    break;
                }
            }
        }
        catch (InvalidDataException)
        {
            // The chunk is reported when its turn comes.
        }

        return known;
    }

    /// <summary>How many levels from before the gap are still open. If a plain call is, so is everything below it.</summary>
    public static int StillOpen(SortedDictionary<int, Ancestor> known, ThreadFrames before)
    {
        var height = 0;
        foreach (var frame in before.All)
        {
            if (known.TryGetValue(frame.Level, out var ancestor) && ancestor.Key == frame.Key && !frame.Call.IsGap
                && (!frame.IsLogical || frame.Level == height))
            {
                height = frame.Level + 1;
            }
        }

        return height;
    }

    private static List<(int Level, Ancestor Ancestor)> Restated(byte[] records)
    {
        var reader = new ByteReader(records, 0, records.Length);
        var restated = new List<(int, Ancestor)>();
        if (reader.AtEnd || reader.Byte() != (byte)RecordTag.Ancestors)
        {
            return restated;
        }

        for (var list = reader.Block(); !list.AtEnd;)
        {
            restated.Add((list.Count(), new Ancestor(list.Signed(), list.Count(), (long)list.Unsigned(), list.Block().Values().ToArray())));
        }

        return restated;
    }
}
