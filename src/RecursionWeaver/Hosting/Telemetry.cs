using System.Runtime.CompilerServices;

namespace RecursionWeaver.Hosting;

/// <summary>
/// The framework's activities and meters. A program that has not loaded their assembly has neither a request nor a
/// listener, and is spared all that loading it sets up.
/// </summary>
internal static class Telemetry
{
    private static readonly LoadedAssembly Source = new("System.Diagnostics.DiagnosticSource");

#if NET
    /// <summary>In a program that was compiled ahead of time, nothing is loaded later.</summary>
    public static bool IsInUse => Source.Value is not null || !RuntimeFeature.IsDynamicCodeSupported;
#else
    public static bool IsInUse => Source.Value is not null;
#endif

    /// <summary>That of the current <c>Activity</c>, which a server starts for each request.</summary>
    public static string? ActivityId => IsInUse ? ReadActivityId() : null;

#if !NET
    /// <summary>Here the type comes in a package, to which the runtime does not refer.</summary>
    private static Func<object?> IdReader =>
        field ??=
            Source.Value!.GetType("System.Diagnostics.Activity") is { } type
            && (type.GetProperty("Current"), type.GetProperty("Id")) is ({ } current, { } id)
                ? () => current.GetValue(null) is { } activity ? id.GetValue(activity) : null
                : () => null;
#endif

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static string? ReadActivityId() =>
#if NET
        System.Diagnostics.Activity.Current?.Id;
#else
        IdReader() as string;
#endif
}
