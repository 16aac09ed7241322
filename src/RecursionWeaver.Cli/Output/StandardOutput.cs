using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace RecursionWeaver.Cli.Output;

internal sealed class ClosedPipeException : Exception;

/// <summary>
/// Notices when the reader of a pipe has gone. The console's own stream hides that, and lets work go on.
/// </summary>
internal sealed class StandardOutput()
    : FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0)
{
    private const int TryAgainOnLinux = 11;
    private const int TryAgainOnBsd = 35;

    private static int AtomicBytes => OperatingSystem.IsLinux() ? 4096 : 512;

    public static Stream Open()
    {
        // A FileStream keeps its own position in a file, which the shell's later writes would not follow.
        return
            !OperatingSystem.IsWindows()
            && Console.IsOutputRedirected
            && new StandardOutput() is { CanSeek: false } pipe
            ? pipe
            : Console.OpenStandardOutput();
    }

    public override void Write(byte[] buffer, int offset, int count)
    {
        // A pipe takes a piece of this size whole or not at all, so a refused one can simply be sent again.
        for (var end = offset + count; offset < end;)
        {
            try
            {
                base.Write(buffer, offset, Math.Min(AtomicBytes, end - offset));
                offset += AtomicBytes;
            }
            catch (IOException full)
                when (full.HResult == (OperatingSystem.IsLinux() ? TryAgainOnLinux : TryAgainOnBsd))
            {
                Thread.Sleep(1);
            }
            catch (IOException)
            {
                throw new ClosedPipeException();
            }
        }
    }

    /// <summary>Finds that out without writing. Asked for no events, <c>poll</c> still reports a pipe with no reader.</summary>
    public void EnsureOpen()
    {
        int[] descriptorAndEvents = [(int)SafeFileHandle.DangerousGetHandle(), 0];
        if (poll(descriptorAndEvents, 1, 0) > 0)
        {
            throw new ClosedPipeException();
        }
    }

    [DllImport("libc")]
    private static extern int poll([In, Out] int[] descriptors, nuint count, int milliseconds);
}
