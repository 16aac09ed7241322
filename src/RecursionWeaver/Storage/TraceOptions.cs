using System.Globalization;
using RecursionWeaver.Hosting;

namespace RecursionWeaver;

/// <summary>Where the trace goes. A new instance starts with the values of the environment variables.</summary>
public sealed class TraceOptions
{
    internal const string DestinationVariable = "RECURSIONWEAVER_TRACE";
    internal const string SizeVariable = "RECURSIONWEAVER_MAX_MB";
    internal const string KeepVariable = "RECURSIONWEAVER_KEEP";

    /// <summary>Set in the second run of <c>--explain</c>, which must not replace the trace of the first.</summary>
    internal const string WatchVariable = "RECURSIONWEAVER_WATCH";
    private const int DefaultMegabytes = 256;

    /// <summary>
    /// A file path, a folder, <c>console</c> or <c>off</c>; <see langword="null"/> for <c>recursion-traces/</c>.
    /// Starts as <c>RECURSIONWEAVER_TRACE</c>.
    /// </summary>
    public string? Destination { get; set; } = Environment.GetEnvironmentVariable(DestinationVariable);

    /// <summary>
    /// The size at which the file stops growing and drops calls from its middle. At least 1.
    /// Starts as <c>RECURSIONWEAVER_MAX_MB</c>, or 256.
    /// </summary>
    public int MaxMegabytes
    {
        get;
        set => field = value >= 1 ? value : throw new ArgumentOutOfRangeException(nameof(value), "The least is 1.");
    } = MegabytesFromEnvironment();

    /// <summary>Which calls are kept. Starts as <c>RECURSIONWEAVER_KEEP</c>, or all.</summary>
    public KeepMode Keep { get; set; } = KeepFromEnvironment();

    private static KeepMode KeepFromEnvironment()
    {
        var text = Environment.GetEnvironmentVariable(KeepVariable)?.Trim().ToLowerInvariant();
        if (text is not (null or "" or "all" or "failures"))
        {
            Notices.Warn($"{KeepVariable} is '{text}', not all or failures; keeping all.");
        }

        return text == "failures" ? KeepMode.Failures : KeepMode.All;
    }

    private static int MegabytesFromEnvironment()
    {
        var text = Environment.GetEnvironmentVariable(SizeVariable);
        if (string.IsNullOrWhiteSpace(text))
        {
            return DefaultMegabytes;
        }

        if (int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var megabytes) && megabytes >= 1)
        {
            return megabytes;
        }

        Notices.Warn($"{SizeVariable} is '{text}', not a whole number from 1 up; using {DefaultMegabytes}.");
        return DefaultMegabytes;
    }
}
