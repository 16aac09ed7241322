using RecursionWeaver.Format;
using RecursionWeaver.Metadata;
using RecursionWeaver.Woven;

namespace RecursionWeaver.Values;

/// <summary>Adds the values that are not primitives to a recorder's open record, each within its share of room.</summary>
internal sealed class ValueWriter
{
    public const int PlainValuesBytes = 6 * 1024;

    private const int PlainValueBytes = 700;
    private const int MostRecordBytes = 52 * 1024;
    private const int MessageLength = 1000;

    private readonly Recorder recorder;
    private readonly BlockWriter blocks;
    private readonly ObjectWalker objects;
    private (object? Thrown, long Chunk) lastError;

    public ValueWriter(Recorder recorder)
    {
        this.recorder = recorder;
        blocks = new BlockWriter(recorder);
        objects = new ObjectWalker(blocks);
    }

    public static int RecordBytes(MethodDescription method, MethodOptions options) =>
        method.Has(MethodTraits.Snapshots)
            ? Math.Min(MostRecordBytes, PlainValuesBytes + ((method.Parameters.Count + 2) * options.SnapshotBytes))
            : PlainValuesBytes;

    public void Write(object? value)
    {
        if (TryBegin())
        {
            objects.Write(value, depth: 0);
        }
    }

#if NET
    public void WriteSpan<T>(ReadOnlySpan<T> span)
    {
        if (TryBegin())
        {
            objects.WriteSpan(span);
        }
    }
#endif

    public void WriteEnum(TypeShape shape, long number) => blocks.Enum(shape, number);

    public void WriteOpaque(string typeName)
    {
        if (TryBegin())
        {
            blocks.Opaque(typeName);
        }
    }

    /// <summary>Writes nothing for the exception that this chunk last recorded, as it passes each frame.</summary>
    public void WriteError(object? thrown, long chunk)
    {
        thrown ??= new object();
        if (lastError.Thrown == thrown && lastError.Chunk == chunk)
        {
            return;
        }

        lastError = (thrown, chunk);
        blocks.Allow(PlainValuesBytes / 2);
        var message = thrown is Exception exception ? ExceptionMessages.Of(exception) : "";
        blocks.Error(TypeShape.Of(thrown.GetType()), ObjectWalker.IdentityOf(thrown), message, MessageLength);
    }

    public void ForgetError() => lastError = default;

    /// <summary>Starts a top-level value. False where the record has no room left for one.</summary>
    private bool TryBegin()
    {
        var site = recorder.Calls.Innermost.Site;
        var snapshot = site.Method.Has(MethodTraits.Snapshots) ? site.Options : null;
        blocks.Allow(snapshot?.SnapshotBytes ?? PlainValueBytes);
        objects.Prepare(snapshot, site.Redaction, recorder.RecordNumber);
        if (blocks.IsFull || recorder.IsSilent)
        {
            blocks.Writer.Tag(ValueTag.Cut);
            return false;
        }

        return true;
    }
}
