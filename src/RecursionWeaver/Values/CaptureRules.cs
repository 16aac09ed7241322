using RecursionWeaver.Metadata;

namespace RecursionWeaver.Values;

/// <summary>How much of one method's values is captured.</summary>
internal sealed class CaptureRules(MethodDescription method, MethodOptions options)
{
    public const int PlainValuesBytes = 6 * 1024;

    private const int MostRecordBytes = 52 * 1024;

    /// <summary>The room that one record of this method needs in a buffer.</summary>
    public readonly int RecordBytes = method.Has(MethodTraits.Snapshots)
        ? Math.Min(MostRecordBytes, PlainValuesBytes + ((method.Parameters.Count + 2) * options.SnapshotBytes))
        : PlainValuesBytes;

    /// <summary>The bounds of a snapshot, or null where only values are captured.</summary>
    public MethodOptions? Snapshot { get; } = method.Has(MethodTraits.Snapshots) ? options : null;

    public Redaction Redaction => field ??= Redaction.Of(options.Redact);
}
