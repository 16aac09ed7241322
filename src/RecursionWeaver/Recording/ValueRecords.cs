using RecursionWeaver.Decoding;
using RecursionWeaver.Format;
using RecursionWeaver.Storage;
using RecursionWeaver.Values;

namespace RecursionWeaver.Recording;

/// <summary>Adds values to the record that a recorder has open.</summary>
internal static unsafe class ValueRecords
{
    public static void Add<T>(this ThreadRecorder recorder, T value)
    {
        if (ScalarType<T>.TryWrite(ref recorder.Writer, value))
        {
            return;
        }

        if (ScalarType<T>.IsEnum && !recorder.IsSilent)
        {
            using var busy = new ThreadRecorder.Busy(recorder);
            recorder.Values.WriteEnum(TypeShape.Of<T>(), ScalarType<T>.Integer(value));
        }
        else
        {
            recorder.AddObject(value);
        }
    }

    public static void AddAt<T>(this ThreadRecorder recorder, ref T value)
    {
#pragma warning disable CS8500 // Only the address is used.
        fixed (T* address = &value)
#pragma warning restore CS8500
        {
            if (address == null)
            {
                recorder.Writer.Tag(ValueTag.Unavailable);
                return;
            }
        }

        recorder.Add(value);
    }

    public static void AddObject(this ThreadRecorder recorder, object? value)
    {
        if (recorder.Sampler.IsTaking)
        {
            recorder.Sampler.Add(value);
        }

        if (recorder.TryBeginValue())
        {
            using var busy = new ThreadRecorder.Busy(recorder);
            recorder.Values.Write(value);
            recorder.NeedsTidying |= recorder.Values.HoldsObjects;
        }
    }

    /// <summary>A span, by its address on the stack: netstandard2.0 has no span type for the signature.</summary>
    public static void AddSpan<T>(this ThreadRecorder recorder, void* span)
    {
#if NET
        if (recorder.TryBeginValue())
        {
            using var busy = new ThreadRecorder.Busy(recorder);
#pragma warning disable CS8500 // The pointer is to a span in the caller's frame.
            recorder.Values.WriteSpan(span == null ? default : *(ReadOnlySpan<T>*)span);
#pragma warning restore CS8500
            recorder.NeedsTidying |= recorder.Values.HoldsObjects;
        }
#else
        recorder.AddOpaque("Span");
#endif
    }

    /// <summary>A record has only the type of a <c>ref struct</c>. A sample has its fields too.</summary>
    public static void AddOnStack(this ThreadRecorder recorder, string typeName, RuntimeTypeHandle type, void* address)
    {
#if NET
        if (recorder.Sampler.IsTaking && address != null && Type.GetTypeFromHandle(type) is { IsByRefLike: true } known)
        {
            recorder.Sampler.Add(new StackValue(known, (IntPtr)address));
        }
#endif
        recorder.AddOpaque(typeName);
    }

    public static void AddOpaque(this ThreadRecorder recorder, string typeName)
    {
        if (recorder.TryBeginValue())
        {
            recorder.Values.WriteOpaque(typeName);
        }
    }

    /// <summary>Makes room for a value that is wanted for a message, and never committed.</summary>
    public static void BeginDraft(this ThreadRecorder recorder) =>
        recorder.MakeRoom(recorder.Calls.Innermost.Method.Capture.RecordBytes);

    public static TraceValue? TakeDraft(this ThreadRecorder recorder)
    {
        var (page, start) = (recorder.Page, recorder.Page.CommittedLength);
        var draft = page.Copy(start, page.OffsetOf(recorder.Writer.Position) - start);
        recorder.Writer.Position = page.Records + start;
        recorder.Tidy();
        return ValueDecoder.Decode(new ArraySegment<byte>(draft), ProcessDefinitions.Known).FirstOrDefault();
    }

    private static bool TryBeginValue(this ThreadRecorder recorder) =>
        recorder.Values.TryBegin(recorder.IsSilent ? null : recorder.Calls.Innermost.Method.Capture);
}
