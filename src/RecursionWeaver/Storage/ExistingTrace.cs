using System.Diagnostics;
using RecursionWeaver.Format;

namespace RecursionWeaver.Storage;

/// <summary>What the header of a file tells about whether it may be removed.</summary>
internal static class ExistingTrace
{
    /// <summary>Holds the time at which the tool started the program, in UTC ticks.</summary>
    public const string RunVariable = "RECURSIONWEAVER_RUN";

    /// <summary>Linux gives a start time only roughly.</summary>
    private const int StartTimeSlack = 20;

    /// <summary>Processes that follow each other this closely belong to one run.</summary>
    public static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(5);

    /// <summary>Between test projects there are builds, and tests that never recurse.</summary>
    public static readonly TimeSpan LongestPauseInTests = TimeSpan.FromMinutes(10);

    public static long? StartOfRun =>
        long.TryParse(Environment.GetEnvironmentVariable(RunVariable), out var ticks) ? ticks : null;

    /// <summary>Tells apart the traces of runs that overlap in one folder.</summary>
    public static int NumberOfRun(long startTicks) => unchecked((int)startTicks);

    /// <returns>Null for a file that is not a trace.</returns>
    public static unsafe FileHeader? HeaderOf(Stream stream)
    {
        var bytes = new byte[FileHeader.Size];
        if (!stream.CanSeek || stream.Read(bytes, 0, bytes.Length) < sizeof(ulong))
        {
            return null;
        }

        fixed (byte* start = bytes)
        {
            return *(FileHeader*)start is { Magic: TraceFormat.FileMagic } header ? header : null;
        }
    }

    /// <summary>Whether a call was refused in it, or its process died of an exception.</summary>
    public static bool HoldsFailure(FileInfo file)
    {
        try
        {
            using var stream = file.Open(FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return HeaderOf(stream) is { } header && IsOfFailure(header);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>Whether another process wrote it since this one began, or since the <c>rweave run</c> that both are under.</summary>
    public static bool IsOfThisRun(FileHeader header)
    {
        try
        {
            using var own = Process.GetCurrentProcess();
            var began = StartOfRun ?? own.StartTime.ToUniversalTime().AddMilliseconds(StartTimeSlack).Ticks;
            return header.ProcessId != own.Id && header.StartedUtcTicks >= began;
        }
        catch (Exception exception) when (exception is SystemException or System.ComponentModel.Win32Exception)
        {
            return false;
        }
    }

    /// <summary>
    /// Whether a script or a test runner may have started its process and this one. Nothing says so for sure, so this
    /// goes by the pause between them, and is more patient with a failure.
    /// </summary>
    public static bool MayBeOfSibling(FileHeader header, DateTime lastWritten) =>
        header.ProcessId != TraceLocation.ProcessId
        && DateTime.UtcNow - lastWritten < (IsOfFailure(header) ? LongestPauseInTests : LongestPause);

    /// <summary>For where file locks do not hold, as on Mono and some network drives.</summary>
    public static bool IsBeingWritten(FileHeader header)
    {
        if (header.ClosedLength != 0 || header.ProcessId <= 0)
        {
            return false;
        }

        try
        {
            // A process that started after the trace did has only been given the same id.
            using var writer = Process.GetProcessById(header.ProcessId);
            return writer.StartTime.ToUniversalTime().AddSeconds(-2).Ticks <= header.StartedUtcTicks;
        }
        catch (Exception exception) when (exception is SystemException or System.ComponentModel.Win32Exception)
        {
            return false;
        }
    }

    /// <summary>
    /// That a trace was never closed does not count. Since .NET 10, SIGTERM ends a healthy process without running any
    /// of its code, and a handler of ours would change how the program stops.
    /// </summary>
    private static bool IsOfFailure(FileHeader header) =>
        (header.Traits & (TraceTraits.HasRefusal | TraceTraits.HasCrash)) != 0;
}
