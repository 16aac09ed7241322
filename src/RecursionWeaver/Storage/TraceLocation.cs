using System.Globalization;
using System.Reflection;
using RecursionWeaver.Format;

namespace RecursionWeaver.Storage;

/// <summary>Finds a place for a new trace file. It never replaces or removes a file that is not a trace.</summary>
internal static class TraceLocation
{
    public const string DefaultFolder = "recursion-traces";
    private const int TracesKept = 20;
    private const int NewestKept = 5;
    private const string TimeFormat = "yyyyMMdd-HHmmssfff";

    public static string ProgramName => Assembly.GetEntryAssembly()?.GetName().Name ?? "process";

#if NET
    public static int ProcessId => Environment.ProcessId;
#else
    public static int ProcessId { get; } = System.Diagnostics.Process.GetCurrentProcess().Id;
#endif

    public static string FullPathOf(string destination) =>
        Path.GetFullPath(destination.Length == 0 ? DefaultFolder : destination);

    /// <summary>Gives the path too, since a stream that was made with an access list does not know its name.</summary>
    /// <param name="destination">A file, a folder, or empty for the default folder.</param>
    public static (FileStream File, string Path) Create(string destination)
    {
        var path = FullPathOf(destination);
        if (Directory.Exists(path) || (!File.Exists(path) && !Path.HasExtension(path)))
        {
            CreateFolder(path);
            if (destination.Length == 0)
            {
                RemoveOldTraces(path);
            }

            var time = DateTime.UtcNow.ToString(TimeFormat, CultureInfo.InvariantCulture);
            return CreateUnique(Path.Combine(path, $"{ProgramName}-{time}-{ProcessId}{TraceFormat.Extension}"));
        }

        CreateFolder(Path.GetDirectoryName(path)!);
        if (File.Exists(path))
        {
            Vacate(path);
        }

        return CreateUnique(path);
    }

    /// <summary>Child processes inherit the destination, so a name that is taken gets the process id added.</summary>
    private static (FileStream, string) CreateUnique(string wanted)
    {
        for (var attempt = 0; ; attempt++)
        {
            var suffix = attempt switch
            {
                0 => "",
                1 => $".{ProcessId}",
                _ => $".{ProcessId}.{attempt}",
            };
            var path = WithSuffix(wanted, suffix);
            try
            {
                return (PrivateFile.CreateNew(path), path);
            }
            catch (Exception exception) when (attempt < 100 && MeansTaken(exception, path, attempt)) { }
        }
    }

    private static string WithSuffix(string path, string suffix) =>
        Path.ChangeExtension(path, null) + suffix + Path.GetExtension(path);

    /// <summary>Windows denies access to the name of a deleted file until its last handle is closed.</summary>
    private static bool MeansTaken(Exception exception, string path, int attempt) =>
        exception is UnauthorizedAccessException
            ? attempt == 0 || File.Exists(path)
            : exception is IOException && File.Exists(path);

    /// <summary>
    /// Removes an old trace or moves it aside, unless a process is writing it. It is never truncated: file locks do not hold everywhere,
    /// and a process that touches a mapped page past the end of its file is killed.
    /// </summary>
    private static void Vacate(string path)
    {
        bool isOurs;
        string? aside;
        try
        {
            using var old = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None);
            var header = ExistingTrace.HeaderOf(old);
            if (header is { } known && (ExistingTrace.IsBeingWritten(known) || ExistingTrace.IsOfThisRun(known)))
            {
                return;
            }

            isOurs = header is not null || IsEmptyFile(old);
            aside =
                header is { } last && ExistingTrace.MayBeOfSibling(last, File.GetLastWriteTimeUtc(path))
                    ? WithSuffix(path, $".{last.ProcessId}")
                    : null;
        }
        catch (IOException)
        {
            // Another process has it open.
            return;
        }

        try
        {
            if (aside is not null)
            {
                File.Move(path, aside);
            }

            File.Delete(isOurs ? path : throw new InvalidDataException("The file exists and is not a trace."));
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // Windows keeps a file for as long as a view of it is mapped. The new trace then takes another name.
        }
    }

    /// <summary>A device has no length either, but cannot be made longer.</summary>
    private static bool IsEmptyFile(FileStream file)
    {
        try
        {
            if (file.Length == 0)
            {
                file.SetLength(1);
                return true;
            }
        }
        catch (Exception exception) when (exception is IOException or NotSupportedException) { }

        return false;
    }

    /// <summary>A folder that the user named may be meant for other files too.</summary>
    private static void CreateFolder(string folder)
    {
        var isNew = !Directory.Exists(folder);
        if (Directory.CreateDirectory(folder).Name == DefaultFolder)
        {
            HideFromGit(folder, "*");
        }
        else if (isNew)
        {
            HideFromGit(folder, $"/.gitignore\n*{TraceFormat.Extension}");
        }
    }

    private static void HideFromGit(string folder, string patterns)
    {
        try
        {
            if (Path.Combine(folder, ".gitignore") is var rules && !File.Exists(rules))
            {
                File.WriteAllText(rules, $"{patterns}\n");
            }
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // Another process is writing the same file.
        }
    }

    private static void RemoveOldTraces(string folder)
    {
        var old = new DirectoryInfo(folder)
            .GetFiles("*" + TraceFormat.Extension)
            .Where(file => HasGeneratedName(file.Name))
            .OrderByDescending(file => file.LastWriteTimeUtc)
            .ToList();
        if (old.Count < TracesKept)
        {
            return;
        }

        // The newest few stay in any case, since they may belong to a run that is still going on.
        foreach (
            var file in old.Skip(NewestKept)
                .OrderByDescending(ExistingTrace.HoldsFailure)
                .Skip(TracesKept - 1 - NewestKept)
        )
        {
            try
            {
                bool isTrace;
                using (var stream = file.Open(FileMode.Open, FileAccess.Read, FileShare.None))
                {
                    isTrace = ExistingTrace.HeaderOf(stream) is { } header && !ExistingTrace.IsBeingWritten(header);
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
}
