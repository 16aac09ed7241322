using System.Runtime.InteropServices;

namespace RecursionWeaver.Cli.Output;

/// <summary>A partial file or folder of the tool's own, which is removed however the command ends.</summary>
internal sealed class Leftover : IDisposable
{
    private static readonly Lock Creating = new();

    private readonly string path;
    private readonly PosixSignalRegistration[] interruptions;

    /// <param name="path">What is about to be made, by <see cref="Create"/>.</param>
    public Leftover(string path)
    {
        this.path = path;
        interruptions = Array.ConvertAll(
            [PosixSignal.SIGINT, PosixSignal.SIGQUIT, PosixSignal.SIGTERM, PosixSignal.SIGHUP],
            signal => PosixSignalRegistration.Create(signal, _ => Interrupt())
        );
    }

    /// <summary>The work goes on while a signal is handled, and must not bring back what has just been removed.</summary>
    public static T Create<T>(Func<T> create)
    {
        lock (Creating)
        {
            return create();
        }
    }

    public void Dispose()
    {
        Array.ForEach(interruptions, interruption => interruption.Dispose());
        lock (Creating)
        {
            Remove();
        }
    }

    private void Interrupt()
    {
        // The process ends when this returns, so the lock is never released.
        Creating.Enter();
        Remove();
    }

    private void Remove()
    {
        if (!Directory.Exists(path))
        {
            File.Delete(path);
            return;
        }

        // Under another name, the folder gets no new files while it is emptied.
        Directory.Move(path, $"{path}.removed");
        Directory.Delete($"{path}.removed", recursive: true);
    }
}
