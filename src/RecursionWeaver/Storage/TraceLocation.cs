using System.Globalization;
using System.Reflection;
using RecursionWeaver.Format;

namespace RecursionWeaver.Storage;

/// <summary>Finds a place for a new trace file. It never replaces or removes a file that is not a trace.</summary>
internal static class TraceLocation
{
    public const string DefaultFolder = "recursion-traces";
    private const int TracesKept = 20;
    private const string TimeFormat = "yyyyMMdd-HHmmssfff";

    public static string ProgramName => Assembly.GetEntryAssembly()?.GetName().Name ?? "process";

#if NET
    public static int ProcessId => Environment.ProcessId;
#else
    public static int ProcessId { get; } = System.Diagnostics.Process.GetCurrentProcess().Id;
#endif

    public static string FullPathOf(string destination) =>
        Path.GetFullPath(destination.Length == 0 ? DefaultFolder : destination);

    /// <param name="destination">A file, a folder, or empty for the default folder.</param>
    public static FileStream Create(string destination)
    {
        var path = FullPathOf(destination);
        if (Directory.Exists(path) || (!File.Exists(path) && !Path.HasExtension(path)))
        {
            Directory.CreateDirectory(path);
            if (destination.Length == 0)
            {
                RemoveOldTraces(path);
            }

            var time = DateTime.UtcNow.ToString(TimeFormat, CultureInfo.InvariantCulture);
            return CreateUnique(Path.Combine(path, $"{ProgramName}-{time}-{ProcessId}{TraceFormat.Extension}"));
        }

        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        if (File.Exists(path) && !IsInUse(path))
        {
            Replace(path);
        }

        return CreateUnique(path);
    }

    /// <summary>Child processes inherit the destination, so a name that is taken gets the process id added.</summary>
    private static FileStream CreateUnique(string wanted)
    {
        for (var attempt = 0; ; attempt++)
        {
            var suffix = attempt switch
            {
                0 => "",
                1 => $".{ProcessId}",
                _ => $".{ProcessId}.{attempt}",
            };
            var path = Path.ChangeExtension(wanted, null) + suffix + Path.GetExtension(wanted);
            try
            {
                return PrivateFile.CreateNew(path);
            }
            catch (IOException) when (attempt < 100 && File.Exists(path)) { }
        }
    }

    private static void Replace(string path)
    {
        using (var old = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None))
        {
            if (old.Length > 0 && !StartsAsTrace(old))
            {
                throw new IOException("The file exists and is not a trace.");
            }

            // This fails for a device, which must not be deleted.
            old.SetLength(0);
        }

        File.Delete(path);
    }

    private static void RemoveOldTraces(string folder)
    {
        var old = new DirectoryInfo(folder)
            .GetFiles("*" + TraceFormat.Extension)
            .Where(file => HasGeneratedName(file.Name))
            .OrderByDescending(file => file.LastWriteTimeUtc)
            .Skip(TracesKept - 1);
        foreach (var file in old)
        {
            try
            {
                bool isTrace;
                using (var stream = file.Open(FileMode.Open, FileAccess.Read, FileShare.None))
                {
                    isTrace = StartsAsTrace(stream);
                }

                if (isTrace)
                {
                    file.Delete();
                }
            }
            catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
            {
                // It is still being written, or is someone else's.
            }
        }
    }

    /// <summary>A trace that someone renamed is one that they want to keep.</summary>
    private static bool HasGeneratedName(string name) =>
        Path.GetFileNameWithoutExtension(name).Split('-') is { Length: >= 4 and var count } parts
        && parts[count - 1].All(char.IsDigit)
        && DateTime.TryParseExact(
            $"{parts[count - 3]}-{parts[count - 2]}",
            TimeFormat,
            CultureInfo.InvariantCulture,
            default,
            out _
        );

    private static bool StartsAsTrace(Stream stream)
    {
        var magic = new byte[sizeof(ulong)];
        return stream.Read(magic, 0, magic.Length) == magic.Length
            && BitConverter.ToUInt64(magic, 0) == TraceFormat.FileMagic;
    }

    private static bool IsInUse(string path)
    {
        try
        {
            new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None).Dispose();
            return false;
        }
        catch (IOException)
        {
            return true;
        }
    }
}
