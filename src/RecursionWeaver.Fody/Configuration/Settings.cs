using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Configuration;

/// <summary>In the order of the runtime's public enums, whose numbers attributes hold.</summary>
internal enum Mode
{
    Off,
    Guard,
    Trace,
}

internal enum Capture
{
    None,
    Values,
    Snapshot,
}

internal enum Timing
{
    Off,
    On,
    Adaptive,
}

internal enum Runtime
{
    Shared,
    None,
}

internal enum OnOverflow
{
    Throw,
    Continue,
}

/// <summary>One layer of settings. What is null is inherited.</summary>
internal sealed record Settings
{
    public static readonly Settings Empty = new();

    public Mode? Mode { get; init; }

    public int? MaxDepth { get; init; }

    public long? MaxCalls { get; init; }

    public int? TimeoutMilliseconds { get; init; }

    public OnOverflow? OnOverflow { get; init; }

    public long? MaxStackBytes { get; init; }

    public Runtime? Runtime { get; init; }

    public Capture? Capture { get; init; }

    public Timing? Timing { get; init; }

    public string? Redact { get; init; }

    public int? BreakAtDepth { get; init; }

    public int? SnapshotDepth { get; init; }

    public int? SnapshotItems { get; init; }

    public int? SnapshotBytes { get; init; }

    public string? BreakWhen { get; init; }

    public string? Requires { get; init; }

    public string? Ensures { get; init; }

    public string? Decreases { get; init; }

    /// <summary>Where this layer was given, for advice.</summary>
    public SettingSource? Source { get; init; }

    /// <summary>The first of the settings that cannot work under <c>Runtime="None"</c>.</summary>
    public string? NeedForRuntime =>
        Mode == Configuration.Mode.Trace ? "Mode=\"Trace\""
        : OnOverflow == Configuration.OnOverflow.Continue ? "OnOverflow=\"Continue\""
        : MaxDepth >= 0 ? nameof(MaxDepth)
        : MaxCalls >= 0 ? nameof(MaxCalls)
        : TimeoutMilliseconds >= 0 ? "Timeout"
        : HasPredicates ? "An invariant or a breakpoint"
        : null;

    /// <summary>Whether there is an invariant or a breakpoint.</summary>
    public bool HasPredicates => (BreakWhen ?? Requires ?? Ensures ?? Decreases) is not null || BreakAtDepth >= 0;

    /// <summary>For the lambdas and local functions of a method, whose parameters are others.</summary>
    public Settings WithoutPredicates() =>
        this with
        {
            BreakWhen = null,
            Requires = null,
            Ensures = null,
            Decreases = null,
        };

    public Settings OfTool() => this with { Source = SettingSource.Tool };

    public Settings Over(Settings outer) =>
        new()
        {
            Mode = Mode ?? outer.Mode,
            MaxDepth = MaxDepth ?? outer.MaxDepth,
            MaxCalls = MaxCalls ?? outer.MaxCalls,
            TimeoutMilliseconds = TimeoutMilliseconds ?? outer.TimeoutMilliseconds,
            OnOverflow = OnOverflow ?? outer.OnOverflow,
            MaxStackBytes = MaxStackBytes ?? outer.MaxStackBytes,
            Runtime = Runtime ?? outer.Runtime,
            Source = Source ?? outer.Source,
            Capture = Capture ?? outer.Capture,
            Timing = Timing ?? outer.Timing,
            Redact = Redact ?? outer.Redact,
            BreakAtDepth = BreakAtDepth ?? outer.BreakAtDepth,
            SnapshotDepth = SnapshotDepth ?? outer.SnapshotDepth,
            SnapshotItems = SnapshotItems ?? outer.SnapshotItems,
            SnapshotBytes = SnapshotBytes ?? outer.SnapshotBytes,
            BreakWhen = BreakWhen ?? outer.BreakWhen,
            Requires = Requires ?? outer.Requires,
            Ensures = Ensures ?? outer.Ensures,
            Decreases = Decreases ?? outer.Decreases,
        };
}
