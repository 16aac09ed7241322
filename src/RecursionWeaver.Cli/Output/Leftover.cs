using System.Runtime.InteropServices;

namespace RecursionWeaver.Cli.Output;

/// <summary>A partial file or folder of the tool's own, which is removed however the command ends.</summary>
internal sealed class Leftover : IDisposable
{
    private readonly string path;
    private readonly PosixSignalRegistration[] interruptions;

    public Leftover(string path)
    {
        this.path = path;
        interruptions = Array.ConvertAll(
            [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP],
            signal => PosixSignalRegistration.Create(signal, _ => Remove())
        );
    }

    public void Dispose()
    {
        Array.ForEach(interruptions, interruption => interruption.Dispose());
        Remove();
    }

    private void Remove()
    {
        if (Directory.Exists(path))
        {
            Directory.Delete(path, recursive: true);
        }
        else
        {
            File.Delete(path);
        }
    }
}
