namespace RecursionWeaver.Hosting;

/// <summary>The framework's current <c>Activity</c>, which a server starts for each request.</summary>
internal static class Activities
{
#if NET
    public static string? CurrentId => System.Diagnostics.Activity.Current?.Id;
#else
    private static readonly Func<object?>? Current = Bind();

    /// <summary>Here the type comes in a package, which the program may not have.</summary>
    public static string? CurrentId => Current?.Invoke() as string;

    private static Func<object?>? Bind()
    {
        try
        {
            var type = Type.GetType("System.Diagnostics.Activity, System.Diagnostics.DiagnosticSource");
            var (current, id) = (type?.GetProperty("Current"), type?.GetProperty("Id"));
            return current is null || id is null
                ? null
                : () => current.GetValue(null) is { } activity ? id.GetValue(activity) : null;
        }
        catch (SystemException)
        {
            return null;
        }
    }
#endif
}
