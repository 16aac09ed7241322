using System.Reflection;
using System.Runtime.CompilerServices;

namespace RecursionWeaver.Hosting;

/// <summary>
/// The framework's activities and meters. A program that has not loaded their assembly has neither a request nor a
/// listener, and is spared all that loading it sets up.
/// </summary>
internal static class Telemetry
{
    private const string AssemblyName = "System.Diagnostics.DiagnosticSource";

    private static volatile Assembly? loaded;

    static Telemetry()
    {
        Lifetime.Loading += Notice;
        Array.ForEach(AppDomain.CurrentDomain.GetAssemblies(), Notice);
    }

#if NET
    /// <summary>In a program that was compiled ahead of time, nothing is loaded later.</summary>
    public static bool IsInUse => loaded is not null || !RuntimeFeature.IsDynamicCodeSupported;
#else
    public static bool IsInUse => loaded is not null;
#endif

    /// <summary>That of the current <c>Activity</c>, which a server starts for each request.</summary>
    public static string? ActivityId => IsInUse ? ReadActivityId() : null;

#if !NET
    /// <summary>Here the type comes in a package, to which the runtime does not refer.</summary>
    private static Func<object?> IdReader =>
        field ??=
            loaded!.GetType("System.Diagnostics.Activity") is { } type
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

    private static void Notice(Assembly assembly)
    {
        if (assembly.FullName?.StartsWith($"{AssemblyName},", StringComparison.Ordinal) == true)
        {
            loaded = assembly;
        }
    }
}
