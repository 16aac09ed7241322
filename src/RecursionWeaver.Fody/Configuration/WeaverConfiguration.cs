using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Configuration;

internal sealed record IncludeRule(MethodPattern Pattern, bool Always, Settings Settings);

internal sealed record OverrideRule(MethodPattern Pattern, Settings Settings);

internal sealed record DependencyRule(string Assembly, Settings Settings)
{
    public bool Matches(string assemblyName) =>
        Wildcards.Match(Assembly, assemblyName) || Wildcards.Match(Assembly, $"{assemblyName}.dll");
}

/// <summary>What the user asked for, with each <c>When</c> already decided.</summary>
internal sealed record WeaverConfiguration
{
    public Settings Root { get; init; } = Settings.Empty;

    /// <summary>Whether a method for which no <c>Mode</c> is set is traced, if it has the runtime.</summary>
    public bool IsDebug { get; init; }

    /// <summary>Whether other projects have the same rules, so that a rule may be meant for one of those.</summary>
    public bool IsShared { get; init; }

    /// <summary>Overrides every <c>Mode</c>, wherever it is set.</summary>
    public Mode? ForcedMode { get; init; }

    public IReadOnlyList<IncludeRule> Includes { get; init; } = [];

    public IReadOnlyList<OverrideRule> Overrides { get; init; } = [];

    public IReadOnlyList<MethodPattern> Excludes { get; init; } = [];

    public IReadOnlyList<DependencyRule> Dependencies { get; init; } = [];
}
