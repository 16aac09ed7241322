using System.Runtime.InteropServices;

namespace RecursionWeaver.Format;

internal enum ChunkKind : byte
{
    Definitions = 1,
    Events = 2,

    /// <summary>A thread's memory-mapped buffer, which holds its latest records uncompressed.</summary>
    Buffer = 3,

    /// <summary>What the tool saw when it ran a runaway again.</summary>
    Explanation = 4,
}

internal enum Codec : byte
{
    None,
    Deflate,
    Brotli,
}

[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal struct ChunkHeader
{
    public const int Size = 24;

    public uint Magic;
    public ChunkKind Kind;
    public Codec Codec;
    public ushort Reserved;
    public int PayloadLength;
    public int RawLength;
    public uint PayloadChecksum;
    public uint Checksum;
}
