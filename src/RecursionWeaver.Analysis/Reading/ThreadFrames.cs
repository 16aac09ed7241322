namespace RecursionWeaver.Analysis.Reading;

/// <summary>A call on a thread's stack.</summary>
/// <param name="Call">The call, or a gap that stands for every level up to the next frame.</param>
/// <param name="Level">Its place on the stack, from 0.</param>
/// <param name="Key">Its number on the thread, or the negated id of an async call or enumeration.</param>
internal readonly record struct ThreadFrame(CallNode Call, int Level, long Key)
{
    public const long NoKey = long.MaxValue;

    public bool IsLogical => Key < 0;
}

/// <summary>The stack of one thread, as far as it is known.</summary>
internal sealed class ThreadFrames
{
    private ThreadFrame[] frames = [];
    private int count;

    /// <summary>The number of open calls, known or not.</summary>
    public int Height { get; private set; }

    public ReadOnlySpan<ThreadFrame> All => frames.AsSpan(0, count);

    public CallNode? Innermost => count == 0 ? null : frames[count - 1].Call;

    /// <summary>The frame that starts at a level, if any.</summary>
    public ThreadFrame? At(int level) =>
        All.BinarySearch(new LevelProbe(level)) is >= 0 and var index ? frames[index] : null;

    public void Push(CallNode call, long key, int levels = 1)
    {
        if (count == frames.Length)
        {
            Array.Resize(ref frames, Math.Max(16, 2 * count));
        }

        frames[count++] = new ThreadFrame(call, Height, key);
        Height += levels;
    }

    /// <summary>Leaves one level. False while that only shortens a gap.</summary>
    public bool TryPop(out ThreadFrame frame)
    {
        frame = count > 0 ? frames[count - 1] : throw new InvalidDataException("a call ends that never began");
        if (--Height > frame.Level)
        {
            return false;
        }

        frames[--count] = default;
        return true;
    }

    public ThreadFrame PopWhole()
    {
        Height = frames[count - 1].Level + 1;
        TryPop(out var frame);
        return frame;
    }

    /// <summary>Copies the values of open calls out of a chunk, so that they do not keep all of it alive.</summary>
    public void Detach(byte[] chunk)
    {
        for (var index = count - 1; index >= 0; index--)
        {
            var call = frames[index].Call;
            if (!frames[index].IsLogical && call.EntryBytes.Array != chunk)
            {
                return;
            }

            call.EntryBytes = call.EntryBytes.ToArray();
        }
    }

    private readonly struct LevelProbe(int level) : IComparable<ThreadFrame>
    {
        public int CompareTo(ThreadFrame other) => level.CompareTo(other.Level);
    }
}
