using RecursionWeaver.Storage;

namespace RecursionWeaver.Cli.Output;

internal static class OutputFile
{
    private const int BufferBytes = 64 * 1024;

    public static bool IsStandardOutput(string path) =>
        path is "-" or "/dev/stdout" or "/dev/fd/1" or "/proc/self/fd/1";

    /// <summary>
    /// Writes a file whole or not at all, and never over a trace. One that is made from a trace holds the same
    /// data, and is as private. A link leads to its target, and a device or a pipe is only written to.
    /// </summary>
    public static void Write(string path, Terminal terminal, Action<Stream> write, bool isPrivate = true)
    {
        if (IsStandardOutput(path))
        {
            Buffered(terminal.OutBytes, write);
            return;
        }

        var isDevice = OperatingSystem.IsWindows()
            ? Path.GetFullPath(path).StartsWith(@"\\.\", StringComparison.Ordinal)
            : path is "/dev/stderr" || path.StartsWith("/dev/fd/", StringComparison.Ordinal);
        var target = isDevice ? path : RealPath.Of(path);
        if (Directory.Exists(target))
        {
            throw new BadInputException($"{path} is a folder. Give --out another file.");
        }

        // Devices and pipes have no length. A plain file that has none has nothing to lose.
        if (isDevice || new FileInfo(target) is { Exists: true, Length: 0 })
        {
            using var device = new FileStream(
                target,
                FileMode.Open,
                FileAccess.Write,
                FileShare.ReadWrite,
                bufferSize: 0
            );
            if (device.CanSeek)
            {
                device.Seek(0, SeekOrigin.End);
            }

            Buffered(device, write);
            return;
        }

        if (File.Exists(target) && IsTrace(target))
        {
            throw new BadInputException(
                $"{path} is a trace, and no trace is ever overwritten. Give --out another file."
            );
        }

        Directory.CreateDirectory(Path.GetDirectoryName(target)!);
        var partial = $"{target}.{Environment.ProcessId}.partial";
        using var leftover = new Leftover(partial);
        File.Delete(partial);
        using (
            var stream = Leftover.Create(() =>
                isPrivate ? PrivateFile.CreateNew(partial) : File.Open(partial, FileMode.CreateNew)
            )
        )
        {
            Buffered(stream, write);
        }

        File.Move(partial, target, overwrite: true);
    }

    private static void Buffered(Stream output, Action<Stream> write)
    {
        var buffer = new BufferedStream(output, BufferBytes);
        write(buffer);
        if (buffer.CanWrite)
        {
            buffer.Flush();
        }
    }

    private static bool IsTrace(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        return ExistingTrace.HeaderOf(file) is not null;
    }
}
