namespace RecursionWeaver.Metadata;

/// <summary>The settings of one method that the runtime applies.</summary>
internal sealed record MethodOptions(
    int MaxDepth,
    long MaxCalls,
    int TimeoutMilliseconds,
    int SnapshotDepth,
    int SnapshotItems,
    int SnapshotBytes,
    string Redact,
    long MaxStackBytes
)
{
    public const int Unlimited = -1;
    public const long DefaultMaxStackBytes = 256 << 20;
    public const int GreatestSnapshotDepth = 32;
    public const int GreatestSnapshotBytes = 24 * 1024;

    public bool HasBudget => MaxCalls != Unlimited || TimeoutMilliseconds != Unlimited;

    public bool HasLimits => MaxDepth != Unlimited || HasBudget;

    public static MethodOptions Read(BinaryReader reader, bool hasMaxStack) =>
        new(
            reader.ReadInt32(),
            reader.ReadInt64(),
            reader.ReadInt32(),
            reader.ReadInt32(),
            reader.ReadInt32(),
            reader.ReadInt32(),
            reader.ReadString(),
            hasMaxStack ? reader.ReadInt64() : DefaultMaxStackBytes
        );

    public void Write(BinaryWriter writer)
    {
        writer.Write(MaxDepth);
        writer.Write(MaxCalls);
        writer.Write(TimeoutMilliseconds);
        writer.Write(SnapshotDepth);
        writer.Write(SnapshotItems);
        writer.Write(SnapshotBytes);
        writer.Write(Redact);
        writer.Write(MaxStackBytes);
    }
}
