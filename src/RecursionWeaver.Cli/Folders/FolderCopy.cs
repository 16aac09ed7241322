using RecursionWeaver.Cli.Output;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Cli.Folders;

/// <summary>Copies an input with its empty folders, its modes and its links.</summary>
internal static class FolderCopy
{
    /// <summary>The files that may be woven or changed are real copies, even behind a link.</summary>
    public static void Make(InputFolder input, string root)
    {
        MakeOf(input, root, input.IsWholeFolder ? input.Code : input.Files);
        if (input.IsWholeFolder)
        {
            AddRest(new DirectoryInfo(input.Root), root, RealPath.Of(input.Root));
        }
    }

    public static void MakeOf(InputFolder input, string root, IEnumerable<string> files)
    {
        foreach (var file in files)
        {
            CopyFile(input.PathOf(file), Path.Combine(root, file));
        }
    }

    /// <summary>All that is in and below a folder. Links are not followed.</summary>
    public static IEnumerable<FileSystemInfo> Entries(string folder) =>
        new DirectoryInfo(folder)
            .EnumerateFileSystemInfos()
            .SelectMany(entry =>
                entry is DirectoryInfo { LinkTarget: null } ? Entries(entry.FullName).Prepend(entry) : [entry]
            );

    private static void AddRest(DirectoryInfo from, string to, string realRoot)
    {
        Leftover.Create(() => Directory.CreateDirectory(to));
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(to, File.GetUnixFileMode(from.FullName) | UnixFileMode.UserWrite);
        }

        foreach (
            var entry in from.EnumerateFileSystemInfos()
                .Where(entry => entry.Name is not (TraceLocation.DefaultFolder or OutputFolder.ManifestName))
        )
        {
            var copy = Path.Combine(to, entry.Name);
            var isDone = Path.Exists(copy) ? entry is FileInfo : TryLink(entry, copy, TargetOf(entry, realRoot));
            if (
                !isDone
                && entry is DirectoryInfo folder
                && (folder.LinkTarget is null || !RealPath.IsWithin(from.FullName, folder.FullName))
            )
            {
                AddRest(folder, copy, realRoot);
            }
            else if (!isDone && File.Exists(entry.FullName))
            {
                CopyFile(entry.FullName, copy);
            }
        }
    }

    /// <summary>A link within the input leads to the same place in the copy, and any other to where it led.</summary>
    private static string? TargetOf(FileSystemInfo entry, string realRoot)
    {
        var (folder, real) = (RealPath.Of(Path.GetDirectoryName(entry.FullName)!), RealPath.Of(entry.FullName));
        return entry.LinkTarget is null ? null
            : RealPath.IsWithin(real, realRoot) && RealPath.IsWithin(folder, realRoot)
                ? Path.GetRelativePath(folder, real)
            : real;
    }

    private static bool TryLink(FileSystemInfo entry, string path, string? target)
    {
        try
        {
            return target is not null
                && (
                    entry is DirectoryInfo
                        ? Directory.CreateSymbolicLink(path, target)
                        : File.CreateSymbolicLink(path, target)
                )
                    is not null;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // Windows lets few users make links.
            return false;
        }
    }

    private static void CopyFile(string from, string to)
    {
        Leftover.Create(() => Directory.CreateDirectory(Path.GetDirectoryName(to)!));
        if (new FileInfo(RealPath.Of(from)).Length == 0)
        {
            // A FIFO or a socket has no length either, and to open one would wait for ever.
            File.WriteAllBytes(to, []);
            if (!OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(to, File.GetUnixFileMode(from));
            }
        }
        else
        {
            File.Copy(from, to);
        }

        new FileInfo(to).IsReadOnly = false;
    }
}
