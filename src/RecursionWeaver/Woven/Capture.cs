using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Format;
using RecursionWeaver.Values;

namespace RecursionWeaver.Woven;

#pragma warning disable CS8500 // Pointers to a T are read as primitives only where T is that primitive.

/// <summary>For woven code only. Adds a value to the record that a recorder has open.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
public static unsafe class Capture
{
    /// <summary>An integer of up to 32 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Number(Recorder recorder, int value) =>
        recorder.Writer.Position = ByteWriter.Value(recorder.Writer.Position, value);

    /// <summary>A value of a reference type.</summary>
    public static void Reference(Recorder recorder, object? value) => recorder.Values.Write(value);

    /// <summary>A value of any type. Primitives and enums are not boxed, even by an unoptimized JIT.</summary>
    public static void Value<T>(Recorder recorder, T value)
    {
        ref var writer = ref recorder.Writer;
        var bits = &value;
        switch (TypeCodeOf<T>.Scalar)
        {
            case TypeCode.Boolean:
                writer.Value(*(bool*)bits);
                break;
            case TypeCode.Char:
                writer.Value(*(char*)bits);
                break;
            case TypeCode.Single:
                writer.Value(*(float*)bits);
                break;
            case TypeCode.Double:
                writer.Value(*(double*)bits);
                break;
            case TypeCode.Decimal:
                writer.Value(*(decimal*)bits);
                break;
            case TypeCode.Object:
                recorder.Values.Write(value);
                break;
            case var code when TypeCodeOf<T>.IsEnum:
                recorder.Values.WriteEnum(TypeShape.Of<T>(), Integer(code, bits));
                break;
            case TypeCode.UInt32 or TypeCode.UInt64:
                writer.Value((ulong)Integer(TypeCodeOf<T>.Scalar, bits));
                break;
            case TypeCode.Int64:
                writer.Value(*(long*)bits);
                break;
            case var code:
                writer.Value((int)Integer(code, bits));
                break;
        }
    }

    /// <summary>A value behind a reference, which may be a null one.</summary>
    public static void ValueAt<T>(Recorder recorder, ref T value)
    {
        fixed (T* address = &value)
        {
            if (address == null)
            {
                Unavailable(recorder);
                return;
            }
        }

        Value(recorder, value);
    }

    /// <summary>A nullable value, without boxing it.</summary>
    public static void Optional<T>(Recorder recorder, T? value)
        where T : struct
    {
        if (value.HasValue)
        {
            Value(recorder, value.GetValueOrDefault());
        }
        else
        {
            recorder.Writer.Tag(ValueTag.Null);
        }
    }

    /// <summary>A span, by its address on the stack: netstandard2.0 has no span type for the signature.</summary>
    public static void Span<T>(Recorder recorder, void* span)
    {
#if NET
        recorder.Values.WriteSpan(span == null ? default : *(ReadOnlySpan<T>*)span);
#else
        Opaque(recorder, "Span");
#endif
    }

    /// <summary>A value of which only the type is known, such as a ref struct.</summary>
    public static void Opaque(Recorder recorder, string typeName) => recorder.Values.WriteOpaque(typeName);

    /// <summary>A value that does not exist yet.</summary>
    public static void Unavailable(Recorder recorder) => recorder.Writer.Tag(ValueTag.Unavailable);

    /// <summary>A value that is withheld.</summary>
    public static void Redacted(Recorder recorder) => recorder.Writer.Tag(ValueTag.Redacted);

    private static long Integer(TypeCode code, void* bits) =>
        code switch
        {
            TypeCode.SByte => *(sbyte*)bits,
            TypeCode.Byte => *(byte*)bits,
            TypeCode.Int16 => *(short*)bits,
            TypeCode.UInt16 => *(ushort*)bits,
            TypeCode.Int32 => *(int*)bits,
            TypeCode.UInt32 => *(uint*)bits,
            _ => *(long*)bits,
        };

    private static class TypeCodeOf<T>
    {
        public static readonly bool IsEnum = typeof(T).IsEnum;

        public static readonly TypeCode Scalar =
            typeof(T) == typeof(nint) ? (sizeof(nint) == 8 ? TypeCode.Int64 : TypeCode.Int32)
            : typeof(T) == typeof(nuint) ? (sizeof(nint) == 8 ? TypeCode.UInt64 : TypeCode.UInt32)
            : Type.GetTypeCode(typeof(T)) is >= TypeCode.Boolean and <= TypeCode.Decimal and var code ? code
            : TypeCode.Object;
    }
}
