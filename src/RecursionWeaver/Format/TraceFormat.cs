namespace RecursionWeaver.Format;

/// <summary>The constants of the trace format, which docs/trace-format.md describes.</summary>
internal static class TraceFormat
{
    public const int Version = 3;
    public const string Extension = ".rtrace";

    /// <summary>"RWTRACE" and a line feed.</summary>
    public const ulong FileMagic = 0x0A45_4341_5254_5752;

    /// <summary>0xF5 and "RWC".</summary>
    public const uint ChunkMagic = 0x4357_52F5;

    public const int MaxChunkBytes = 1 << 20;
    public const int MaxRecordBytes = 1 << 16;
    public const int MaxOpenCalls = 8_000_000;
    public const int MaxValueNesting = 40;
    public const int LongTimeDelta = 31;
    public const int LeastSmallInteger = -16;
    public const int SmallIntegerCount = 256 - (int)ValueTag.SmallInteger;
}
