using System.Buffers;
using System.Text;

namespace RecursionWeaver.Cli.Parquet;

/// <summary>A structure of Parquet's metadata, in Thrift's compact protocol. Its fields must be given in rising order.</summary>
internal sealed class Thrift
{
    private const int True = 1,
        Int32 = 5,
        Int64 = 6,
        Binary = 8,
        List = 9,
        Structure = 12;

    private readonly ArrayBufferWriter<byte> bytes = new(32);
    private int lastField;

    public static void WriteUnsigned(IBufferWriter<byte> output, ulong number)
    {
        for (; number >= 0x80; number >>= 7)
        {
            output.Write([(byte)(number | 0x80)]);
        }

        output.Write([(byte)number]);
    }

    /// <param name="field">Its number.</param>
    /// <param name="value">True, an int, a long, a string, a structure or an array of one of those. Null leaves the field out.</param>
    public Thrift With(int field, object? value)
    {
        if (value is not null)
        {
            bytes.Write([(byte)(((field - lastField) << 4) | TypeOf(value.GetType()))]);
            lastField = field;
            Write(value);
        }

        return this;
    }

    public byte[] ToArray() => [.. bytes.WrittenSpan, 0];

    private static int TypeOf(Type type) =>
        type == typeof(bool) ? True
        : type == typeof(int) ? Int32
        : type == typeof(long) ? Int64
        : type == typeof(string) ? Binary
        : type.IsArray ? List
        : Structure;

    private void Write(object value)
    {
        switch (value)
        {
            case int or long:
                var number = Convert.ToInt64(value, null);
                WriteUnsigned(bytes, (ulong)((number << 1) ^ (number >> 63)));
                break;
            case string text:
                WriteUnsigned(bytes, (ulong)Encoding.UTF8.GetByteCount(text));
                Encoding.UTF8.GetBytes(text, bytes);
                break;
            case Thrift inner:
                bytes.Write(inner.ToArray());
                break;
            case Array items:
                bytes.Write([(byte)((Math.Min(items.Length, 15) << 4) | TypeOf(items.GetType().GetElementType()!))]);
                if (items.Length >= 15)
                {
                    WriteUnsigned(bytes, (ulong)items.Length);
                }

                foreach (var item in items)
                {
                    Write(item);
                }

                break;
        }
    }
}
