using RecursionWeaver.Hosting;
using RecursionWeaver.Observing;
using RecursionWeaver.Storage;
using RecursionWeaver.Values;

namespace RecursionWeaver.Recording;

/// <summary>Says which trace is this process's, and turns a destination into a trace or a view on the console.</summary>
internal sealed class ProcessTrace
{
    private const string ConsoleDestination = "console";
    private const int MostCauses = 64;

    private static ProcessTrace? current;

    private readonly TraceSession session;
    private readonly string? consoleLimits;
    private IDisposable? consoleView;
    private int hasStarted;

    static ProcessTrace()
    {
        // The trace stays open, since other handlers and background threads may still make calls.
        Lifetime.Exiting += () =>
        {
            using var muting = Muting.Begin();
            current?.session.Flush();
        };
        Lifetime.Unloading += () => Replace(new TraceOptions { Destination = "off" });
        Lifetime.Crashing += thrown =>
        {
            if (ThreadRecorders.Current.Existing is { Calls.Count: > 0 } recorder)
            {
                recorder.NoteUnhandled(thrown);
            }

            using var muting = Muting.Begin();
            ProcessDefinitions.MarkFatal(WithCauses(thrown).Select(ObjectWalker.IdentityOf));
            current?.session.MarkCrash();
        };
    }

    private ProcessTrace(TraceOptions options)
    {
        var (destination, maxMegabytes, keep) = (options.Destination?.Trim() ?? "", options.MaxMegabytes, options.Keep);
        destination = Environment.GetEnvironmentVariable(TraceOptions.WatchVariable) is null ? destination : "off";
        var isConsole = destination.Split(':')[0].Equals(ConsoleDestination, StringComparison.OrdinalIgnoreCase);
        consoleLimits = isConsole ? destination.Substring(ConsoleDestination.Length).TrimStart(':') : null;
        session =
            isConsole || destination.Equals("off", StringComparison.OrdinalIgnoreCase)
                ? TraceSession.Discarding()
                : new TraceSession(() => TraceOutput.ToFile(destination, maxMegabytes, keep));
    }

    private ProcessTrace(TraceSession session) => this.session = session;

    public static TraceSession Current
    {
        get
        {
            if (current is null)
            {
                Interlocked.CompareExchange(ref current, new ProcessTrace(new TraceOptions()), null);
            }

            return current.Start();
        }
    }

    /// <returns>The path of the file that this closed, if any.</returns>
    public static string? Replace(TraceOptions options) => Replace(new ProcessTrace(options));

    /// <summary>The seam through which tests give the process a trace whose writes fail.</summary>
    public static string? Replace(TraceSession session) => Replace(new ProcessTrace(session));

    /// <summary>A task hands an exception to another thread, where it may end the process with no traced call open.</summary>
    private static List<object> WithCauses(object thrown)
    {
        List<object> found = [thrown];
        for (var index = 0; index < Math.Min(found.Count, MostCauses); index++)
        {
            found.AddRange(
                found[index] switch
                {
                    AggregateException several => several.InnerExceptions.Take(MostCauses),
                    Exception { InnerException: { } cause } => [cause],
                    _ => [],
                }
            );
        }

        return found;
    }

    /// <summary>The old trace is closed first, since the new one may be about to take its file's place.</summary>
    private static string? Replace(ProcessTrace replacement)
    {
        using var muting = Muting.Begin();
        ProcessTrace? closing;
        do
        {
            closing = current;
            closing?.session.Close();
            closing?.StopView();
        } while (Interlocked.CompareExchange(ref current, replacement, closing) != closing);
        return closing?.session.Path;
    }

    private TraceSession Start()
    {
        if (consoleLimits is not null && Interlocked.Exchange(ref hasStarted, 1) == 0)
        {
            try
            {
                Interlocked.Exchange(ref consoleView, Observers.Add(ConsoleObserver.WithLimits(consoleLimits)));
            }
            catch (FormatException exception)
            {
                Notices.Warn(
                    $"cannot trace to '{ConsoleDestination}:{consoleLimits}': {exception.Message} "
                        + "The program goes on untraced."
                );
            }

            if (session.IsClosed)
            {
                StopView();
            }
        }

        return session;
    }

    private void StopView() => Interlocked.Exchange(ref consoleView, null)?.Dispose();
}
