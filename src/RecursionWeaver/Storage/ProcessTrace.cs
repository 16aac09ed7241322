using RecursionWeaver.Guards;
using RecursionWeaver.Observing;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Storage;

/// <summary>The trace of this process, opened by the first traced call.</summary>
internal static class ProcessTrace
{
    private const string ConsoleDestination = "console";

    private static readonly object Gate = new();
    private static TraceOptions? options;
    private static TraceWriter? current;
    private static IDisposable? consoleView;
    private static bool isWatchingProcess;

    public static TraceWriter Current
    {
        get
        {
            lock (Gate)
            {
                return current ??= ThreadStack.WithRoom(Open);
            }
        }
    }

    /// <returns>The path of the file that this closed, if any.</returns>
    public static string? Configure(TraceOptions replacement)
    {
        using var muting = ThreadRecorders.Mute();
        lock (Gate)
        {
            var closing = current;
            closing?.Close();
            consoleView?.Dispose();
            current = null;
            options = new TraceOptions
            {
                Destination = replacement.Destination,
                MaxMegabytes = replacement.MaxMegabytes,
            };
            return closing?.Path;
        }
    }

    private static TraceWriter Open()
    {
        using var muting = ThreadRecorders.Mute();
        options ??= new TraceOptions();
        var destination = options.Destination?.Trim() ?? "";
        var keyword = destination.Split(':')[0];
        try
        {
            if (keyword.Equals(ConsoleDestination, StringComparison.OrdinalIgnoreCase))
            {
                consoleView = Observers.Add(
                    ConsoleObserver.WithLimits(destination.Substring(keyword.Length).TrimStart(':'))
                );
            }
            else if (!destination.Equals("off", StringComparison.OrdinalIgnoreCase))
            {
                return OpenFile(destination, options.MaxMegabytes);
            }
        }
        catch (Exception exception)
        {
            var place = destination.Length == 0 ? TraceLocation.DefaultFolder : destination;
            Notices.Warn($"cannot trace to '{place}': {exception.Message} The program goes on untraced.");
        }

        return TraceWriter.Discarding();
    }

    private static TraceWriter OpenFile(string destination, int maxMegabytes)
    {
        var file = TraceLocation.Create(destination);
        var trace = TraceWriter.ToFile(file, maxMegabytes);
        if (destination.Length == 0 && trace.Path is not null)
        {
            Notices.Tell($"tracing to {file.Name} (set {TraceOptions.DestinationVariable}=off to stop)");
        }

        if (!isWatchingProcess)
        {
            isWatchingProcess = true;

            // The trace stays open, since other handlers and background threads may still make calls.
            AppDomain.CurrentDomain.ProcessExit += (_, _) => current?.Checkpoint();
            AppDomain.CurrentDomain.UnhandledException += (_, crash) =>
                ThreadRecorders.Existing?.NoteUnhandled(crash.ExceptionObject);
        }

        return trace;
    }
}
