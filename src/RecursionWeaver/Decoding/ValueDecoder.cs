using System.Globalization;
using RecursionWeaver.Format;

namespace RecursionWeaver.Decoding;

/// <summary>Decodes the values of one record. Types stay names: nothing named in a file is ever loaded.</summary>
internal sealed class ValueDecoder
{
    private readonly Definitions definitions;
    private List<TraceValue>? objects;

    private ValueDecoder(Definitions definitions) => this.definitions = definitions;

    /// <summary>Stops at a malformed value, and gives those before it.</summary>
    public static List<TraceValue> Decode(ArraySegment<byte> bytes, Definitions definitions)
    {
        var values = new List<TraceValue>();
        var decoder = new ValueDecoder(definitions);
        var reader = new ByteReader(bytes.Array ?? [], bytes.Offset, bytes.Offset + bytes.Count);
        try
        {
            while (reader.AtValue)
            {
                values.Add(decoder.Read(ref reader, 0));
            }
        }
        catch (InvalidDataException)
        {
            values.Add(new TraceValue(ValueKind.Unavailable));
        }

        return values;
    }

    private static TraceValue Primitive(object value) => new(ValueKind.Primitive, value);

    private static decimal ReadDecimal(ref ByteReader reader)
    {
        var at = reader.Take(sizeof(decimal));
        var bytes = reader.Bytes;
        int Word(int index) => BitConverter.ToInt32(bytes, at + (index * sizeof(int)));
        var scale = (byte)(Word(0) >> 16);
        return scale <= 28 ? new decimal(Word(2), Word(3), Word(1), Word(0) < 0, scale) : throw ByteReader.Malformed();
    }

    private static string? NameOf(long number, TypeDescription type) =>
        Array.IndexOf(type.MemberValues, number) is >= 0 and var index && index < type.Members.Length
            ? type.Members[index]
            : null;

    private static TraceValue Small(ValueTag tag) =>
        Primitive(tag - ValueTag.SmallInteger + TraceFormat.LeastSmallInteger);

    private TraceValue Read(ref ByteReader reader, int nesting) =>
        (ValueTag)reader.Byte() switch
        {
            >= ValueTag.SmallInteger and var tag => Small(tag),
            >= ValueTag.Text when nesting >= TraceFormat.MaxValueNesting => throw ByteReader.Malformed(),
            >= ValueTag.Text and var tag => ReadBlock(tag, reader.Block(), nesting),
            ValueTag.Null => new(ValueKind.Null),
            ValueTag.False => Primitive(false),
            ValueTag.True => Primitive(true),
            ValueTag.Int32 => Primitive((int)reader.Signed()),
            ValueTag.Int64 => Primitive(reader.Signed()),
            ValueTag.UInt64 => Primitive(reader.Unsigned()),
            ValueTag.Single => Primitive(BitConverter.ToSingle(reader.Bytes, reader.Take(sizeof(float)))),
            ValueTag.Double => Primitive(BitConverter.ToDouble(reader.Bytes, reader.Take(sizeof(double)))),
            ValueTag.Char => Primitive((char)reader.Unsigned()),
            ValueTag.Decimal => Primitive(ReadDecimal(ref reader)),
            ValueTag.Redacted => new(ValueKind.Redacted),
            ValueTag.Unavailable => new(ValueKind.Unavailable),
            ValueTag.Cut => new(ValueKind.Unavailable) { IsCut = true },
            ValueTag.Again when reader.Count() is var index && index < objects?.Count => objects[index],
            _ => throw ByteReader.Malformed(),
        };

    private TraceValue ReadBlock(ValueTag tag, ByteReader block, int nesting)
    {
        if (tag == ValueTag.Text)
        {
            var length = block.Count();
            var text = block.RestAsText();
            return new(ValueKind.Text, text) { Count = length, IsCut = text.Length < length };
        }

        if (tag == ValueTag.Opaque)
        {
            return new(ValueKind.Unavailable) { TypeName = block.RestAsText() };
        }

        var type = definitions.Type(block.Count());
        var value = tag switch
        {
            ValueTag.Enum when block.Signed() is var n => new(ValueKind.Enum, n) { EnumName = NameOf(n, type) },
            ValueTag.Formatted => new(ValueKind.Formatted, block.RestAsText()),
            ValueTag.Error when block.Count() is var id => new(ValueKind.Text, block.RestAsText()) { Identity = id },
            _ => ReadObject(tag, ref block, type, nesting + 1),
        };
        value.TypeName = type.Name;
        return value;
    }

    private TraceValue ReadObject(ValueTag tag, ref ByteReader block, TypeDescription type, int nesting)
    {
        var kind = tag switch
        {
            ValueTag.Reference => ValueKind.Reference,
            ValueTag.Composite => ValueKind.Composite,
            ValueTag.List => ValueKind.List,
            ValueTag.Map => ValueKind.Map,
            _ => throw ByteReader.Malformed(),
        };
        var value = new TraceValue(kind)
        {
            Identity = block.Count(),
            Count = block.Count() is > 0 and var countPlusOne ? countPlusOne - 1 : null,
        };
        if (tag != ValueTag.Reference && value.Identity != 0)
        {
            (objects ??= []).Add(value);
        }

        var parts = new List<TraceValue>();
        while (!block.AtEnd)
        {
            parts.Add(Read(ref block, nesting));
        }

        if (parts.Count > 0 && parts[parts.Count - 1] is { Kind: ValueKind.Unavailable, IsCut: true })
        {
            parts.RemoveAt(parts.Count - 1);
            value.IsCut = true;
        }

        Fill(value, parts, type);
        return value;
    }

    private static void Fill(TraceValue value, List<TraceValue> parts, TypeDescription type)
    {
        string FieldName(int index) =>
            index < type.Members.Length ? type.Members[index] : index.ToString(CultureInfo.InvariantCulture);

        KeyValuePair<TraceValue, TraceValue> Entry(int index) => new(parts[2 * index], parts[(2 * index) + 1]);

        switch (value.Kind)
        {
            case ValueKind.List:
                value.Items = parts;
                break;
            case ValueKind.Map:
                value.Entries = [.. Enumerable.Range(0, parts.Count / 2).Select(Entry)];
                break;
            case ValueKind.Composite:
                value.Fields = [.. parts.Select((part, index) => new NamedValue(FieldName(index), part))];
                break;
        }
    }
}
