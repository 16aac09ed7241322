using RecursionWeaver.Format;

namespace RecursionWeaver.Storage;

/// <summary>
/// Decides where each chunk goes. The file grows to its cap. Its first quarter then stays, and the rest is a ring
/// in which the oldest events make way for new ones. Those of failed calls are passed over, up to most of the ring.
/// </summary>
/// <param name="cap">The size in bytes.</param>
/// <param name="erase">Clears a range, given its start, its length and the calls that began in it.</param>
internal sealed class FileSpace(long cap, Action<long, int, long> erase)
{
    private const int ExtentBytes = 64 * 1024;
    private const int MostErasedAtOnce = 64;
    private const int MostSpare = 256;
    private const int SpareGrain = 1024;

    private readonly Queue<Extent> ring = new();
    private readonly List<Extent> spare = [];
    private Extent? newest;
    private long failureBytes;
    private long ringBytes;
    private long freeStart;
    private long freeEnd;

    public long Length { get; private set; } = FileHeader.Size;

    /// <summary>A place that is never reused.</summary>
    public long Reserve(int length)
    {
        bool Fits() => freeEnd - freeStart >= length;

        // Threads' buffers may push the file past its cap, but never squeeze out the most recent calls.
        bool MustErase() => !Fits() && Length + length > cap && ringBytes > cap / 4;

        for (var erased = 0; erased < MostErasedAtOnce && MustErase(); erased++)
        {
            EraseOldest();
        }

        if (Fits())
        {
            freeStart += length;
            return freeStart - length;
        }

        Length += length;
        return Length - length;
    }

    /// <summary>A place for events.</summary>
    /// <param name="length">Their size.</param>
    /// <param name="calls">How many calls began in them.</param>
    /// <param name="mayBeGivenBack">Whether they need an extent to themselves, for <see cref="GiveBack"/>.</param>
    public (long Start, Extent Extent) Lend(int length, long calls, bool mayBeGivenBack)
    {
        if (!mayBeGivenBack)
        {
            var start = Reserve(length);
            return (start, Enqueue(start, length, calls));
        }

        spare.RemoveAll(extent => extent.IsErased);
        var own = spare.FindLast(extent => extent.Length >= length && extent.Length < (2 * length) + SpareGrain);
        if (own is null)
        {
            // Lengths vary a little, and rounded ones fit again.
            var rounded = length < SpareGrain ? length : (length + SpareGrain - 1) / SpareGrain * SpareGrain;
            var start = Reserve(rounded);
            newest = null;
            own = Enqueue(start, rounded, 0);
            newest = null;
        }

        spare.Remove(own);
        own.Calls = calls;
        return (own.Start, own);
    }

    /// <summary>Clears events that turned out not to be wanted, and uses their place again.</summary>
    public void GiveBack(Extent extent)
    {
        if (!extent.IsErased)
        {
            erase(extent.Start, extent.Length, extent.Calls = 0);
            spare.Add(extent);
            spare.RemoveRange(0, Math.Max(0, spare.Count - MostSpare));
        }
    }

    public void MarkFailure(Extent extent)
    {
        if (!extent.HoldsFailure && !extent.IsErased && IsInRing(extent))
        {
            extent.HoldsFailure = true;
            failureBytes += extent.Length;
            newest = newest == extent ? null : newest;
        }
    }

    private bool IsInRing(Extent extent) => extent.Start >= cap / 4;

    private void EraseOldest()
    {
        while (ring.Peek().HoldsFailure && failureBytes <= ringBytes * 3 / 4)
        {
            ring.Enqueue(ring.Dequeue());
        }

        var oldest = ring.Dequeue();
        newest = newest == oldest ? null : newest;
        oldest.IsErased = true;
        ringBytes -= oldest.Length;
        failureBytes -= oldest.HoldsFailure ? oldest.Length : 0;
        erase(oldest.Start, oldest.Length, oldest.Calls);
        if (oldest.Start != freeEnd)
        {
            if (freeEnd > freeStart)
            {
                Enqueue(freeStart, (int)(freeEnd - freeStart), 0);
            }

            freeStart = oldest.Start;
        }

        freeEnd = oldest.Start + oldest.Length;
    }

    private Extent Enqueue(long start, int length, long calls)
    {
        if (newest is null || newest.Start + newest.Length != start || newest.Length + length > ExtentBytes)
        {
            newest = new Extent(start);
            if (IsInRing(newest))
            {
                ring.Enqueue(newest);
            }
        }

        newest.Length += length;
        newest.Calls += calls;
        ringBytes += IsInRing(newest) ? length : 0;
        return newest;
    }

    /// <summary>Neighbouring chunks, which are erased together.</summary>
    internal sealed class Extent(long start)
    {
        public long Start => start;

        public int Length { get; set; }

        public long Calls { get; set; }

        public bool HoldsFailure { get; set; }

        public bool IsErased { get; set; }
    }
}
