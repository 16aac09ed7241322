namespace RecursionWeaver.Recording;

/// <summary>
/// Knows which tree a thread is recording. Where only failures are kept, each stay of a tree on the thread starts a
/// chunk, so that it can be dropped by itself.
/// </summary>
internal sealed class TreeKeeper(ChunkSequence chunks, ThreadRecorder recorder)
{
    /// <summary>Null for as long as the open calls are healthy, synchronous and in one chunk.</summary>
    private RecordedTree? tree;

    public bool KeepsOnlyFailures { get; } = chunks.Session.KeepsOnlyFailures;

    public RecordedTree Current => tree ??= new RecordedTree(KeepsOnlyFailures);

    /// <summary>Whether a reader may meet parts of the tree among the records of other threads.</summary>
    public bool IsShared => KeepsOnlyFailures || tree is not { IsShared: false };

    /// <summary>Whether a step of this tree may follow with no more ado.</summary>
    public bool IsIn(RecordedTree other) => tree == other && !KeepsOnlyFailures;

    /// <summary>The next record belongs to a tree that began earlier.</summary>
    public void Join(RecordedTree other)
    {
        if (tree is null && recorder.Calls.IsEmpty)
        {
            tree = other.TryBeginPart() ? other : null;
        }
        else if (other != tree)
        {
            other.Share();
            Current.Share();
            other.Add(chunks.Ticket);
            if (KeepsOnlyFailures)
            {
                // Two trees in one chunk cannot be dropped apart, and half of one would read as a call that never ended.
                other.Fail();
                Current.Fail();
            }
        }
    }

    public void NoteChunk() => Current.Add(chunks.Ticket);

    public void Fail()
    {
        NoteChunk();
        Current.Fail();
    }

    /// <summary>The thread has no more open calls.</summary>
    public void Leave(long time)
    {
        (var left, tree) = (tree, null);
        var mayBeWanted = left?.MayBeWanted == true;
        if (mayBeWanted)
        {
            left!.Add(chunks.Ticket);
        }

        if (KeepsOnlyFailures)
        {
            chunks.StartOver(time, mayBeWanted);
        }

        left?.EndPart();
    }
}
