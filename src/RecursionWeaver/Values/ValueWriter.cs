using RecursionWeaver.Format;

namespace RecursionWeaver.Values;

/// <summary>Adds the values that are not primitives to an open record, each within its share of room.</summary>
internal sealed class ValueWriter
{
    private const int PlainValueBytes = 700;
    private const int MessageLength = 1000;
    private const long NoChunk = -1;

    private readonly BlockWriter blocks;
    private readonly ObjectWalker objects;

    /// <summary>Weak, since an exception holds the program's objects, and keeps its plug-in loaded.</summary>
    private readonly WeakReference lastError = new(null);
    private long lastErrorChunk = NoChunk;

    public ValueWriter(RecordSink sink)
    {
        blocks = new BlockWriter(sink);
        objects = new ObjectWalker(blocks);
    }

    /// <summary>Whether objects of the open record are held, until <see cref="EndRecord"/>.</summary>
    public bool HoldsObjects => objects.HoldsObjects;

    /// <summary>Starts a top-level value. False, with a mark of the cut, where it is not to be written.</summary>
    /// <param name="rules">Those of the method, or null where no objects are captured.</param>
    public bool TryBegin(CaptureRules? rules)
    {
        blocks.Allow(rules?.Snapshot?.SnapshotBytes ?? PlainValueBytes);
        if (rules is null || blocks.IsFull)
        {
            blocks.Writer.Tag(ValueTag.Cut);
            return false;
        }

        objects.Prepare(rules.Snapshot, rules.Redaction);
        return true;
    }

    public void Write(object? value) => objects.Write(value, depth: 0);

#if NET
    public void WriteSpan<T>(ReadOnlySpan<T> span) => objects.WriteSpan(span);
#endif

    public void WriteEnum(TypeShape shape, long number) => blocks.Enum(shape, number);

    public void WriteOpaque(string typeName) => blocks.Opaque(typeName);

    /// <summary>Writes nothing for the exception that this chunk last recorded, as it passes each frame.</summary>
    public void WriteError(object? thrown, long chunk)
    {
        thrown ??= new object();
        if (lastError.Target == thrown && lastErrorChunk == chunk)
        {
            return;
        }

        (lastError.Target, lastErrorChunk) = (thrown, chunk);
        blocks.Allow(CaptureRules.PlainValuesBytes / 2);
        var message = thrown is Exception exception ? ExceptionMessages.Of(exception) : "";
        blocks.Error(TypeShape.Of(thrown.GetType()), ObjectWalker.IdentityOf(thrown), message, MessageLength);
    }

    public bool WasLast(object? thrown) => lastErrorChunk != NoChunk && lastError.Target == thrown;

    public void ForgetError() => lastErrorChunk = NoChunk;

    public void EndRecord() => objects.Forget();
}
