namespace RecursionWeaver.Format;

/// <summary>The <c>Activity</c> in which an outermost call began, and the time of day.</summary>
internal sealed record ActivityStamp(string TraceId, string SpanId, DateTime Utc)
{
    /// <summary>Only an id of the W3C form, <c>00-trace-span-01</c>, has the two parts.</summary>
    public static unsafe void Write(ref ByteWriter writer, string id)
    {
        if (id is not { Length: 55 } || id[2] != '-' || id[35] != '-')
        {
            return;
        }

        writer.Tag(RecordTag.Activity);
        var content = writer.BeginBlock();
        for (var digit = 3; digit < 52; digit += digit == 33 ? 3 : 2)
        {
            writer.Byte((ValueOf(id[digit]) << 4) | ValueOf(id[digit + 1]));
        }

        var now = DateTime.UtcNow.Ticks;
        writer.Bytes(&now, sizeof(long));
        writer.EndBlock(content);
    }

#if NET
    private const int TraceIdBytes = 16;
    private const int SpanIdBytes = 8;

    public static ActivityStamp Read(ReadOnlySpan<byte> bytes) =>
        bytes.Length == TraceIdBytes + SpanIdBytes + sizeof(long)
        && BitConverter.ToInt64(bytes[^sizeof(long)..]) is var ticks
        && (ulong)ticks <= (ulong)DateTime.MaxValue.Ticks
            ? new(Hex(bytes[..TraceIdBytes]), Hex(bytes.Slice(TraceIdBytes, SpanIdBytes)), new(ticks, DateTimeKind.Utc))
            : throw ByteReader.Malformed();

    private static string Hex(ReadOnlySpan<byte> bytes) => Convert.ToHexString(bytes).ToLowerInvariant();
#endif

    public override string ToString() =>
        FormattableString.Invariant($"{Utc:yyyy-MM-dd HH:mm:ss.fff} UTC, trace id {TraceId}, span id {SpanId}");

    private static int ValueOf(char digit) => digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;
}
