using System.Collections;
using System.Runtime.CompilerServices;
using RecursionWeaver.Format;
using RecursionWeaver.Metadata;
using RecursionWeaver.Woven;

namespace RecursionWeaver.Values;

/// <summary>
/// Writes the values that are not primitives into a recorder's open record. Nothing is begun past
/// <see cref="limit"/>, and the room after it covers whatever was begun before.
/// </summary>
internal sealed unsafe class ValueWriter(Recorder recorder)
{
    public const int PlainValuesBytes = 6 * 1024;

    private const int PlainValueBytes = 700;
    private const int MostRecordBytes = 52 * 1024;
    private const int ScalarsAndMarkers = ((MethodDescription.MaxParameters + 2) * 32) + 256;
    private const int ShortText = 200;
    private const int SmallStructFields = 8;
    private const int SmallStructNesting = 3;

    private readonly List<object> written = [];
    private long writtenIn = -1;
    private byte* limit;
    private MethodOptions? snapshot;
    private Redaction redaction = null!;
    private (object? Thrown, long Chunk) lastError;

    private ref ByteWriter Writer => ref recorder.Writer;

    private bool IsFull => Writer.Position >= limit;

    public static int RecordBytes(MethodDescription method, MethodOptions options) =>
        method.Has(MethodTraits.Snapshots)
            ? Math.Min(MostRecordBytes, PlainValuesBytes + ((method.Parameters.Count + 2) * options.SnapshotBytes))
            : PlainValuesBytes;

    public void Write(object? value)
    {
        if (Begin())
        {
            WriteGuarded(value, 0);
        }
    }

    public void WriteEnum(TypeShape shape, long number)
    {
        var content = Block(ValueTag.Enum, shape);
        Writer.Signed(number);
        Writer.EndBlock(content);
    }

    public void WriteOpaque(string typeName)
    {
        if (Begin())
        {
            Writer.Tag(ValueTag.Opaque);
            EndWithText(Writer.BeginBlock(), typeName, ShortText);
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
        limit = Writer.Position + (PlainValuesBytes / 2);
        var message = thrown is Exception exception ? ExceptionMessages.Of(exception) : "";
        var content = Block(ValueTag.Error, TypeShape.Of(thrown.GetType()));
        Writer.Unsigned((uint)IdentityOf(thrown));
        EndWithText(content, message, 1000);
    }

    public void ForgetError() => lastError = default;

#if NET
    public void WriteSpan<T>(ReadOnlySpan<T> span)
    {
        if (!Begin())
        {
            return;
        }

        if (typeof(T) == typeof(char))
        {
            fixed (
                char* text = &Unsafe.As<T, char>(ref System.Runtime.InteropServices.MemoryMarshal.GetReference(span))
            )
            {
                WriteText(text, span.Length, 0);
            }

            return;
        }

        var content = Heading(
            snapshot is null ? ValueTag.Reference : ValueTag.List,
            SpanShape<T>.Shape,
            0,
            span.Length
        );
        if (snapshot is not null)
        {
            WriteItems(span[..Math.Min(span.Length, snapshot.SnapshotItems + 1)].ToArray(), 1);
        }

        Writer.EndBlock(content);
    }
#endif

    private static int IdentityOf(object value) =>
        value is ValueType ? 0 : Math.Max(1, RuntimeHelpers.GetHashCode(value) & int.MaxValue);

    /// <summary>Starts a top-level value. False where the record has no room left for one.</summary>
    private bool Begin()
    {
        var site = recorder.Calls.Innermost.Site;
        snapshot = site.Method.Has(MethodTraits.Snapshots) ? site.Options : null;
        redaction = site.Redaction;
        limit = Writer.Position + (snapshot?.SnapshotBytes ?? PlainValueBytes);
        limit = limit < recorder.Page.End - ScalarsAndMarkers ? limit : recorder.Page.End - ScalarsAndMarkers;

        // Objects are numbered within one record.
        if (snapshot is not null && writtenIn != recorder.RecordNumber)
        {
            writtenIn = recorder.RecordNumber;
            written.Clear();
        }

        if (IsFull || recorder.IsSilent)
        {
            Writer.Tag(ValueTag.Cut);
            return false;
        }

        return true;
    }

    private void WriteGuarded(object? value, int depth)
    {
        var start = Writer.Position;
        var objects = written.Count;
        try
        {
            WriteAny(value, depth);
        }
        catch (Exception)
        {
            // Another thread changed a collection, or reflection was refused.
            Writer.Position = start;
            written.RemoveRange(objects, written.Count - objects);
            Writer.Tag(ValueTag.Unavailable);
        }
    }

    private void WriteAny(object? value, int depth)
    {
        if (value is string text)
        {
            fixed (char* chars = text)
            {
                WriteText(chars, text.Length, depth);
            }
        }
        else if (!Scalars.TryWrite(ref Writer, value))
        {
            WriteShaped(value, TypeShape.Of(value.GetType()), depth);
        }
    }

    private void WriteShaped(object value, TypeShape shape, int depth)
    {
        if (shape.Kind == ShapeKind.Enum)
        {
            WriteEnum(shape, TypeShape.NumberOf(value));
        }
        else if (shape.Kind == ShapeKind.Formatted)
        {
            var text = Text.SafeText.Shorten(FrameworkTypes.Format(value, ShortText), 2 * ShortText);
            EndWithText(Block(ValueTag.Formatted, shape), text, int.MaxValue);
        }
        else if (snapshot is not null && !shape.IsValueType && IndexOfWritten(value) is >= 0 and var index)
        {
            Writer.Tagged(ValueTag.Again, (ulong)index);
        }
        else if (!IsOpened(shape, depth))
        {
            var content = Heading(ValueTag.Reference, shape, IdentityOf(value), shape.Count(value));
            if (snapshot is not null && shape.Kind != ShapeKind.Opaque)
            {
                Writer.Tag(ValueTag.Cut);
            }

            Writer.EndBlock(content);
        }
        else if (shape.Kind == ShapeKind.Wrapper)
        {
            var inner = shape.Unwrap(value);
            WriteAny(
                inner,
                inner is not null && TypeShape.Of(inner.GetType()).Kind == ShapeKind.Wrapper ? depth + 1 : depth
            );
        }
        else
        {
            WriteContent(value, shape, depth + 1);
        }
    }

    private bool IsOpened(TypeShape shape, int depth) =>
        snapshot is null
            ? shape is { IsValueType: true, Kind: ShapeKind.Composite, FieldCount: <= SmallStructFields }
                && depth < SmallStructNesting
            : shape.Kind != ShapeKind.Opaque && depth < snapshot.SnapshotDepth;

    private int IndexOfWritten(object value)
    {
        var index = written.Count - 1;
        while (index >= 0 && written[index] != value)
        {
            index--;
        }

        return index;
    }

    private void WriteContent(object value, TypeShape shape, int depth)
    {
        var tag = shape.Kind switch
        {
            ShapeKind.List => ValueTag.List,
            ShapeKind.Map => ValueTag.Map,
            _ => ValueTag.Composite,
        };
        var content = Heading(tag, shape, IdentityOf(value), shape.Count(value));
        if (!shape.IsValueType)
        {
            written.Add(value);
        }

        switch (shape.Kind)
        {
            case ShapeKind.List:
                WriteItems((IEnumerable)value, depth);
                break;
            case ShapeKind.Map:
                WriteEntries((IDictionary)value, depth);
                break;
            default:
                WriteFields(value, shape, depth);
                break;
        }

        Writer.EndBlock(content);
    }

    private void WriteItems(IEnumerable items, int depth)
    {
        var count = 0;
        foreach (var item in items)
        {
            if (IsCutAfter(count++))
            {
                return;
            }

            WriteGuarded(item, depth);
        }
    }

    private void WriteEntries(IDictionary map, int depth)
    {
        var entries = map.GetEnumerator();
        for (var count = 0; entries.MoveNext() && !IsCutAfter(count); count++)
        {
            WriteGuarded(entries.Key, depth);
            if (entries.Key is string { Length: <= ShortText } name && redaction.Hides(name))
            {
                Writer.Tag(ValueTag.Redacted);
            }
            else if (!IsCutAfter(0))
            {
                WriteGuarded(entries.Value, depth);
            }
            else
            {
                return;
            }
        }
    }

    private void WriteFields(object value, TypeShape shape, int depth)
    {
        var hidden = shape.HiddenBy(redaction);
        for (var index = 0; index < shape.FieldCount && !IsCutAfter(0); index++)
        {
            if (hidden[index])
            {
                Writer.Tag(ValueTag.Redacted);
            }
            else
            {
                WriteGuarded(shape.Field(value, index), depth);
            }
        }
    }

    /// <summary>Marks the cut where the bytes, or the items of a collection, have run out.</summary>
    private bool IsCutAfter(int items)
    {
        var isCut = IsFull || items >= snapshot?.SnapshotItems;
        if (isCut)
        {
            Writer.Tag(ValueTag.Cut);
        }

        return isCut;
    }

    private void WriteText(char* text, int length, int depth)
    {
        Writer.Tag(ValueTag.Text);
        var content = Writer.BeginBlock();
        Writer.Unsigned((uint)length);
        EndWithChars(content, text, snapshot is not null && depth == 0 ? length : Math.Min(length, ShortText));
    }

    private void EndWithText(byte* content, string text, int most)
    {
        fixed (char* chars = text)
        {
            EndWithChars(content, chars, Math.Min(text.Length, most));
        }
    }

    private void EndWithChars(byte* content, char* text, int length)
    {
        for (var index = 0; index < length && !IsFull; index++)
        {
            Writer.Unsigned(text[index]);
        }

        Writer.EndBlock(content);
    }

    private byte* Block(ValueTag tag, TypeShape shape)
    {
        Writer.Tag(tag);
        var content = Writer.BeginBlock();
        Writer.Unsigned((uint)shape.Id);
        return content;
    }

    private byte* Heading(ValueTag tag, TypeShape shape, int identity, int? count)
    {
        var content = Block(tag, shape);
        Writer.Unsigned((uint)identity);
        Writer.Unsigned((uint)(count + 1 ?? 0));
        return content;
    }

#if NET
    private static class SpanShape<T>
    {
        public static readonly TypeShape Shape = TypeShape.Of(typeof(Span<T>));
    }
#endif
}
