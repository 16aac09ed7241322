using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Format;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Woven;

/// <summary>For woven code only. Adds a value to the record that a recorder has open: if null, that of <see cref="InnermostCall"/>.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public static unsafe class Capture
{
    /// <summary>An integer of up to 32 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Number(Recorder? recorder, int value)
    {
        var thread = Of(recorder);
        thread.Writer.Position = ByteWriter.Value(thread.Writer.Position, value);
    }

    /// <summary>A value of a reference type.</summary>
    public static void Reference(Recorder? recorder, object? value) => Of(recorder).AddObject(value);

    /// <summary>A value of any type. Primitives and enums are not boxed.</summary>
    public static void Value<T>(Recorder? recorder, T value) => Of(recorder).Add(value);

    /// <summary>A value behind a reference, which may be a null one.</summary>
    public static void ValueAt<T>(Recorder? recorder, ref T value) => Of(recorder).AddAt(ref value);

    /// <summary>A nullable value, without boxing it.</summary>
    public static void Optional<T>(Recorder? recorder, T? value)
        where T : struct
    {
        if (value.HasValue)
        {
            Of(recorder).Add(value.GetValueOrDefault());
        }
        else
        {
            Of(recorder).Writer.Tag(ValueTag.Null);
        }
    }

    /// <summary>A span, by its address on the stack.</summary>
    public static void Span<T>(Recorder? recorder, void* span) => Of(recorder).AddSpan<T>(span);

    /// <summary>A ref struct, by its address on the stack.</summary>
    public static void OnStack(Recorder? recorder, string typeName, RuntimeTypeHandle type, void* address) =>
        Of(recorder).AddOnStack(typeName, type, address);

    /// <summary>A value of which only the type is known.</summary>
    public static void Opaque(Recorder? recorder, string typeName) => Of(recorder).AddOpaque(typeName);

    /// <summary>A value that does not exist yet.</summary>
    public static void Unavailable(Recorder? recorder) => Of(recorder).Writer.Tag(ValueTag.Unavailable);

    /// <summary>A value that is withheld.</summary>
    public static void Redacted(Recorder? recorder) => Of(recorder).Writer.Tag(ValueTag.Redacted);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ThreadRecorder Of(Recorder? recorder) => (recorder ?? InnermostCall.Recorder).Thread;
}
