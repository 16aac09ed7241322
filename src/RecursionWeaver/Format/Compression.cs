using System.IO.Compression;
using System.Runtime.InteropServices;

namespace RecursionWeaver.Format;

internal static unsafe class Compression
{
#if NET
    private const int EncoderBytes = 2 << 20;

    private static bool keepsEncoderMemory;
#endif
    private static volatile bool isUnsupported;

    /// <summary>
    /// Writes at most <paramref name="length"/> bytes. What does not shrink is stored as it is, and so is everything
    /// on a platform with no compressor, such as a browser.
    /// </summary>
    public static (Codec Codec, int Length) Compress(byte* source, int length, byte[] destination, int offset)
    {
        try
        {
            if (!isUnsupported && Shrink(source, length, destination, offset) is { } packed)
            {
                return packed;
            }
        }
        catch (Exception exception) when (exception is NotSupportedException or TypeLoadException or IOException)
        {
            isUnsupported = true;
        }

        return Copy(source, length, destination, offset);
    }

    public static (Codec Codec, int Length) Copy(byte* source, int length, byte[] destination, int offset)
    {
        Marshal.Copy((IntPtr)source, destination, offset, length);
        return (Codec.None, length);
    }

    private static (Codec, int)? Shrink(byte* source, int length, byte[] destination, int offset)
    {
#if NET
        KeepEncoderMemory();
        var room = destination.AsSpan(offset, length);
        if (BrotliEncoder.TryCompress(new ReadOnlySpan<byte>(source, length), room, out var written, 1, 16))
        {
            return (Codec.Brotli, written);
        }
#else
        using var packed = new MemoryStream();
        using (var deflate = new DeflateStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            using var raw = new UnmanagedMemoryStream(source, length);
            raw.CopyTo(deflate);
        }

        if (packed.Length < length)
        {
            Array.Copy(packed.GetBuffer(), 0, destination, offset, packed.Length);
            return (Codec.Deflate, (int)packed.Length);
        }
#endif
        return null;
    }

#if NET
    /// <summary>
    /// The encoder allocates for each chunk, and glibc gives that memory back to the system each time, which costs more
    /// than all the rest of tracing. Once it has seen one larger block freed, glibc keeps blocks up to that size.
    /// </summary>
    private static void KeepEncoderMemory()
    {
        if (!keepsEncoderMemory)
        {
            keepsEncoderMemory = true;
            NativeMemory.Free(NativeMemory.Alloc(EncoderBytes));
        }
    }

    /// <exception cref="InvalidDataException">The bytes do not expand to exactly that length.</exception>
    public static byte[] Expand(Codec codec, ArraySegment<byte> packed, int length)
    {
        var raw = GC.AllocateUninitializedArray<byte>(length);
        var whole = codec switch
        {
            Codec.None => packed.Count == length && packed.AsSpan().TryCopyTo(raw),
            Codec.Brotli => BrotliDecoder.TryDecompress(packed, raw, out var written) && written == length,
            Codec.Deflate => Inflate(packed, raw),
            _ => false,
        };
        return whole ? raw : throw new InvalidDataException("it does not decompress");
    }

    private static bool Inflate(ArraySegment<byte> packed, byte[] raw)
    {
        using var source = new MemoryStream(packed.Array!, packed.Offset, packed.Count);
        using var deflate = new DeflateStream(source, CompressionMode.Decompress);
        return deflate.ReadAtLeast(raw, raw.Length, throwOnEndOfStream: false) == raw.Length;
    }
#endif
}
