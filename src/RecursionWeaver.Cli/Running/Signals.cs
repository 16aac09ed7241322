using System.Runtime.InteropServices;

namespace RecursionWeaver.Cli.Running;

/// <summary>
/// Keeps the tool alive through Ctrl+C and its like, to report and clean up, and sees that the program gets it once.
/// </summary>
internal sealed class Signals : IDisposable
{
    private const int HangUp = 1;
    private const int Interrupt = 2;
    private const int Quit = 3;
    private const int Terminate = 15;

    private readonly PosixSignalRegistration[] registrations;
    private readonly CancellationTokenSource interrupted = new();
    private volatile bool childHasEnded;
    private volatile bool isDisposed;
    private volatile int child;

    public Signals() =>
        registrations = [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, context => Receive(context, Interrupt)),
            PosixSignalRegistration.Create(PosixSignal.SIGQUIT, context => Receive(context, Quit)),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, context => Receive(context, Terminate)),
            PosixSignalRegistration.Create(PosixSignal.SIGHUP, context => Receive(context, HangUp)),
        ];

    /// <summary>The shell's exit code for a signal that came before the program started.</summary>
    public int? ExitCode { get; private set; }

    /// <summary>For work that has no child to pass a signal on to.</summary>
    public CancellationToken Interrupted => interrupted.Token;

    public void ChildStarted(int processId) => child = processId;

    public void ChildEnded() => childHasEnded = true;

    /// <summary>Holds signals off again, while a second program is prepared and run.</summary>
    public void ExpectAnother() => (child, childHasEnded) = (0, false);

    /// <returns>False where the system has no such signal.</returns>
    public bool AskToEnd() => !OperatingSystem.IsWindows() && kill(child, Terminate) == 0;

    public void Dispose()
    {
        isDisposed = true;
        Array.ForEach(registrations, registration => registration.Dispose());
    }

    /// <summary>
    /// A terminal sends Ctrl+C to every process of its foreground group, so the program has it already.
    /// </summary>
    private static bool IsInForeground() => Enumerable.Range(0, 3).Any(stream => tcgetpgrp(stream) == getpgrp());

    [DllImport("libc")]
    private static extern int kill(int processId, int signal);

    [DllImport("libc")]
    private static extern int tcgetpgrp(int descriptor);

    [DllImport("libc")]
    private static extern int getpgrp();

    private void Receive(PosixSignalContext context, int number)
    {
        // A second signal during weaving, or any during the report, ends the tool at once.
        context.Cancel = !childHasEnded && (child != 0 || ExitCode is null);
        if (child == 0)
        {
            ExitCode = 128 + number;
            interrupted.Cancel();
        }
        else if (
            !childHasEnded
            && !OperatingSystem.IsWindows()
            && (number is not (Interrupt or Quit) || !IsInForeground())
        )
        {
            _ = kill(child, number);
        }

        // When its console is closed, Windows ends a process as soon as this returns, and after five seconds in any case.
        if (OperatingSystem.IsWindows() && number is HangUp or Terminate)
        {
            SpinWait.SpinUntil(() => isDisposed, TimeSpan.FromSeconds(4));
        }
    }
}
