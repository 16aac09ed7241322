using System.Diagnostics.CodeAnalysis;
using RecursionWeaver.Format;

namespace RecursionWeaver.Values;

internal static class Scalars
{
    /// <summary>Writes null or a boxed primitive.</summary>
    public static bool TryWrite(ref ByteWriter writer, [NotNullWhen(false)] object? value)
    {
        switch (value)
        {
            case null:
                writer.Tag(ValueTag.Null);
                return true;
            case not ValueType:
                return false;
            case int or short or ushort or byte or sbyte:
                writer.Value(((IConvertible)value).ToInt32(null));
                return true;
            case long or nint:
                writer.Value(value is nint native ? native : (long)value);
                return true;
            case ulong or uint or nuint:
                writer.Value(value is nuint address ? address : ((IConvertible)value).ToUInt64(null));
                return true;
            case bool flag:
                writer.Value(flag);
                return true;
            case char letter:
                writer.Value(letter);
                return true;
            case float single:
                writer.Value(single);
                return true;
            case double number:
                writer.Value(number);
                return true;
            case decimal exact:
                writer.Value(exact);
                return true;
            default:
                return false;
        }
    }
}
