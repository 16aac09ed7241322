using System.Collections;
using System.Runtime.CompilerServices;
using RecursionWeaver.Format;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Values;

/// <summary>
/// Writes an object and, as far as the capture mode goes, what it holds. The recursion here is bounded by
/// <see cref="MethodOptions.GreatestSnapshotDepth"/>.
/// </summary>
internal sealed unsafe class ObjectWalker(BlockWriter blocks)
{
    private const int SmallStructFields = 8;
    private const int SmallStructNesting = 3;

    /// <summary>The objects of the current record, which refers to them by position when it meets them again.</summary>
    private readonly List<object> written = [];
    private MethodOptions? snapshot;
    private Redaction redaction = null!;

    public bool HoldsObjects => written.Count > 0;

    private ref ByteWriter Writer => ref blocks.Writer;

    public static int IdentityOf(object value) =>
        value is ValueType ? 0 : Math.Max(1, RuntimeHelpers.GetHashCode(value) & int.MaxValue);

    /// <param name="bounds">Those of a snapshot, or null where only values are captured.</param>
    /// <param name="hidden">The names that are withheld.</param>
    public void Prepare(MethodOptions? bounds, Redaction hidden) => (snapshot, redaction) = (bounds, hidden);

    public void Forget() => written.Clear();

    public void Write(object? value, int depth)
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

#if NET
    public void WriteSpan<T>(ReadOnlySpan<T> span)
    {
        if (typeof(T) == typeof(char))
        {
            ref var first = ref System.Runtime.InteropServices.MemoryMarshal.GetReference(span);
            fixed (char* text = &Unsafe.As<T, char>(ref first))
            {
                blocks.Text(text, span.Length, MostLetters(depth: 0));
            }

            return;
        }

        var tag = snapshot is null ? ValueTag.Reference : ValueTag.List;
        var content = blocks.BeginObject(tag, SpanShape<T>.Shape.Id, identity: 0, span.Length);
        if (snapshot is not null)
        {
            WriteItems(span[..Math.Min(span.Length, snapshot.SnapshotItems + 1)].ToArray(), depth: 1);
        }

        Writer.EndBlock(content);
    }
#endif

    private int MostLetters(int depth) => snapshot is not null && depth == 0 ? int.MaxValue : BlockWriter.ShortText;

    private void WriteAny(object? value, int depth)
    {
        if (value is string text)
        {
            fixed (char* chars = text)
            {
                blocks.Text(chars, text.Length, MostLetters(depth));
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
            blocks.Enum(shape, TypeShape.NumberOf(value));
        }
        else if (shape.Kind == ShapeKind.Formatted)
        {
            var text = FrameworkTypes.Format(value, BlockWriter.ShortText);
            blocks.Formatted(shape, Text.SafeText.Shorten(text, 2 * BlockWriter.ShortText));
        }
        else if (snapshot is not null && !shape.IsValueType && IndexOfWritten(value) is >= 0 and var index)
        {
            Writer.Tagged(ValueTag.Again, (ulong)index);
        }
        else if (shape.Task is { } task)
        {
            WriteTask(value, task, depth);
        }
        else if (
            !IsOpened(shape, depth) || (shape.Kind is ShapeKind.List or ShapeKind.Map && !shape.CanEnumerate(value))
        )
        {
            WriteClosed(value, shape);
        }
        else if (shape.Kind == ShapeKind.Wrapper)
        {
            var inner = shape.Unwrap(value);
            var wrapsAgain = inner is not null && TypeShape.Of(inner.GetType()).Kind == ShapeKind.Wrapper;
            WriteAny(inner, wrapsAgain ? depth + 1 : depth);
        }
        else
        {
            WriteOpened(value, shape, depth + 1);
        }
    }

    private bool IsOpened(TypeShape shape, int depth) =>
        snapshot is null
            ? shape is { IsValueType: true, Kind: ShapeKind.Composite, FieldCount: <= SmallStructFields }
                && depth < SmallStructNesting
            : shape.Kind != ShapeKind.Opaque && depth < snapshot.SnapshotDepth;

    /// <summary>By reference, since <c>IndexOf</c> would call the user's <c>Equals</c>.</summary>
    private int IndexOfWritten(object value)
    {
        var index = written.Count - 1;
        while (index >= 0 && written[index] != value)
        {
            index--;
        }

        return index;
    }

    private void WriteTask(object value, TaskAccess task, int depth)
    {
        if (task.Behind(value) is { } behind)
        {
            WriteAny(behind, depth);
        }
        else if (depth < (snapshot?.SnapshotDepth ?? SmallStructNesting) && task.TryGetResult(value, out var result))
        {
            // With no identity, it is a value like a struct: two tasks with the same result are the same to a reader.
            var content = blocks.BeginObject(ValueTag.Composite, task.TypeId, identity: 0, count: null);
            if (!TryCut())
            {
                Write(result, depth + 1);
            }

            Writer.EndBlock(content);
        }
        else
        {
            Writer.EndBlock(blocks.BeginObject(ValueTag.Reference, task.TypeId, IdentityOf(value), count: null));
        }
    }

    private void WriteClosed(object value, TypeShape shape)
    {
        var content = blocks.BeginObject(ValueTag.Reference, shape.Id, IdentityOf(value), shape.Count(value));
        if (snapshot is not null && shape.Kind != ShapeKind.Opaque)
        {
            Writer.Tag(ValueTag.Cut);
        }

        Writer.EndBlock(content);
    }

    private void WriteOpened(object value, TypeShape shape, int depth)
    {
        var tag = shape.Kind switch
        {
            ShapeKind.List => ValueTag.List,
            ShapeKind.Map => ValueTag.Map,
            _ => ValueTag.Composite,
        };
        var content = blocks.BeginObject(tag, shape.Id, IdentityOf(value), shape.Count(value));
        if (!shape.IsValueType)
        {
            written.Add(value);
        }

        switch (tag)
        {
            case ValueTag.List:
                WriteItems((IEnumerable)value, depth);
                break;
            case ValueTag.Map:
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
            if (TryCut(count++))
            {
                return;
            }

            Write(item, depth);
        }
    }

    private void WriteEntries(IDictionary map, int depth)
    {
        var entries = map.GetEnumerator();
        for (var count = 0; entries.MoveNext() && !TryCut(count); count++)
        {
            Write(entries.Key, depth);
            if (redaction.HidesKey(entries.Key))
            {
                Writer.Tag(ValueTag.Redacted);
            }
            else if (TryCut())
            {
                return;
            }
            else
            {
                Write(entries.Value, depth);
            }
        }
    }

    private void WriteFields(object value, TypeShape shape, int depth)
    {
        var hidden = shape.HiddenBy(redaction, value);
        for (var index = 0; index < shape.FieldCount && !TryCut(); index++)
        {
            if (hidden[index])
            {
                Writer.Tag(ValueTag.Redacted);
            }
            else
            {
                Write(shape.Field(value, index), depth);
            }
        }
    }

    /// <summary>Marks the cut if the bytes, or the items of a collection, have run out.</summary>
    private bool TryCut(int itemsWritten = 0)
    {
        var isCut = blocks.IsFull || itemsWritten >= snapshot?.SnapshotItems;
        if (isCut)
        {
            Writer.Tag(ValueTag.Cut);
        }

        return isCut;
    }

#if NET
    private static class SpanShape<T>
    {
        public static readonly TypeShape Shape = TypeShape.Of(typeof(Span<T>));
    }
#endif
}
