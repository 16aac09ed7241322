using Microsoft.Win32.SafeHandles;

namespace RecursionWeaver.Cli.Output;

internal sealed class ClosedPipeException : Exception;

/// <summary>
/// Notices when the reader of a pipe has gone. The console's own stream hides that, and lets work go on.
/// </summary>
internal sealed class StandardOutput()
    : FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0)
{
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
        try
        {
            base.Write(buffer, offset, count);
        }
        catch (IOException)
        {
            throw new ClosedPipeException();
        }
    }
}
