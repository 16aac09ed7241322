using RecursionWeaver.Storage;

namespace RecursionWeaver.Cli.Output;

internal static class OutputFile
{
    private const int BufferBytes = 64 * 1024;

    /// <summary>
    /// Writes a file whole or not at all, and never over the trace that it is made from. It holds the same data as
    /// that trace, and is as private.
    /// </summary>
    public static void Write(string path, string tracePath, Action<Stream> write)
    {
        var target = Path.GetFullPath(path);
        if (target == Path.GetFullPath(tracePath) || Directory.Exists(target))
        {
            throw new BadInputException(
                $"{path} is {(Directory.Exists(target) ? "a folder" : "the trace itself")}. Give --out another file."
            );
        }

        if (target.StartsWith("/dev/", StringComparison.Ordinal))
        {
            using var device = new FileStream(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            write(device);
            return;
        }

        Directory.CreateDirectory(Path.GetDirectoryName(target)!);
        var partial = $"{target}.{Environment.ProcessId}.partial";
        try
        {
            File.Delete(partial);
            using (var stream = new BufferedStream(PrivateFile.CreateNew(partial), BufferBytes))
            {
                write(stream);
            }

            File.Move(partial, target, overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }
    }
}
