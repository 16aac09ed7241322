using RecursionWeaver.Format;

namespace RecursionWeaver.Storage;

/// <summary>
/// Decides where each chunk goes. The file grows to its cap. Its first quarter then stays, and the rest is a ring
/// in which the oldest events make way for new ones.
/// </summary>
/// <param name="cap">The size in bytes.</param>
/// <param name="erase">Clears a range, given its start, its length and the calls that began in it.</param>
internal sealed class FileSpace(long cap, Action<long, int, long> erase)
{
    private const int ExtentBytes = 64 * 1024;
    private const int MostErasedAtOnce = 64;

    private readonly Queue<Extent> ring = new();
    private Extent? newest;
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
    public long Lend(int length, long calls)
    {
        var start = Reserve(length);
        if (start >= cap / 4)
        {
            Enqueue(start, length, calls);
        }

        return start;
    }

    private void EraseOldest()
    {
        var oldest = ring.Dequeue();
        newest = ring.Count == 0 ? null : newest;
        ringBytes -= oldest.Length;
        erase(oldest.Start, oldest.Length, oldest.Calls);
        if (oldest.Start != freeEnd)
        {
            Enqueue(freeStart, (int)(freeEnd - freeStart), 0);
            freeStart = oldest.Start;
        }

        freeEnd = oldest.Start + oldest.Length;
    }

    private void Enqueue(long start, int length, long calls)
    {
        if (length == 0)
        {
            return;
        }

        if (newest is null || newest.Start + newest.Length != start || newest.Length + length > ExtentBytes)
        {
            ring.Enqueue(newest = new Extent(start));
        }

        newest.Length += length;
        newest.Calls += calls;
        ringBytes += length;
    }

    private sealed class Extent(long start)
    {
        public long Start => start;

        public int Length { get; set; }

        public long Calls { get; set; }
    }
}
