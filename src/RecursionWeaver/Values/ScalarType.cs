using RecursionWeaver.Format;

namespace RecursionWeaver.Values;

#pragma warning disable CS8500 // Pointers to a T are read as primitives only where T is that primitive.

/// <summary>Writes a primitive of a type parameter without boxing it, even under an unoptimized JIT.</summary>
internal static unsafe class ScalarType<T>
{
    public static readonly bool IsEnum = typeof(T).IsEnum;

    private static readonly TypeCode Code =
        typeof(T) == typeof(nint) ? (sizeof(nint) == 8 ? TypeCode.Int64 : TypeCode.Int32)
        : typeof(T) == typeof(nuint) ? (sizeof(nint) == 8 ? TypeCode.UInt64 : TypeCode.UInt32)
        : Type.GetTypeCode(typeof(T)) is >= TypeCode.Boolean and <= TypeCode.Decimal and var code ? code
        : TypeCode.Object;

    /// <returns>False for an enum, and for any type that is not a primitive.</returns>
    public static bool TryWrite(ref ByteWriter writer, T value)
    {
        switch (IsEnum ? TypeCode.Object : Code)
        {
            case TypeCode.Object:
                return false;
            case TypeCode.Boolean:
                writer.Value(*(bool*)&value);
                break;
            case TypeCode.Char:
                writer.Value(*(char*)&value);
                break;
            case TypeCode.Single:
                writer.Value(*(float*)&value);
                break;
            case TypeCode.Double:
                writer.Value(*(double*)&value);
                break;
            case TypeCode.Decimal:
                writer.Value(*(decimal*)&value);
                break;
            case TypeCode.UInt32 or TypeCode.UInt64:
                writer.Value((ulong)Integer(value));
                break;
            case TypeCode.Int64:
                writer.Value(*(long*)&value);
                break;
            default:
                writer.Value((int)Integer(value));
                break;
        }

        return true;
    }

    public static long Integer(T value) =>
        Code switch
        {
            TypeCode.SByte => *(sbyte*)&value,
            TypeCode.Byte or TypeCode.Boolean => *(byte*)&value,
            TypeCode.Int16 => *(short*)&value,
            TypeCode.UInt16 or TypeCode.Char => *(ushort*)&value,
            TypeCode.Int32 => *(int*)&value,
            TypeCode.UInt32 => *(uint*)&value,
            _ => *(long*)&value,
        };
}
