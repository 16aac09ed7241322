using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Folders;

/// <summary>
/// Where <c>weave</c> writes. The copy is made beside it and moved in when whole. Of an earlier copy, only the files
/// that are still as its manifest says are replaced, so that nothing of the user's is ever lost.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    public const string ManifestName = ".rweave";

    private const int MostNamed = 5;

    private readonly string path;
    private readonly Leftover staging;

    public OutputFolder(string given, InputFolder input)
    {
        path = RealPath.Of(given.Length > 0 ? given : throw new BadInputException("--out is empty."));
        if (ProblemFor(input) is { } problem)
        {
            throw new BadInputException($"The output folder {given} {problem}. Choose another.");
        }

        Staging = $"{path}.{Environment.ProcessId}.partial";
        staging = new Leftover(Staging);
        Leftover.Create(() => Directory.CreateDirectory(Staging));
    }

    public string Staging { get; }

    private string Manifest => Path.Combine(path, ManifestName);

    public void Commit()
    {
        var entries = FolderCopy
            .Entries(Staging)
            .ToLookup(
                entry => entry is DirectoryInfo { LinkTarget: null },
                entry => Path.GetRelativePath(Staging, entry.FullName)
            );
        var files = entries[false]
            .Order(StringComparer.Ordinal)
            .ToDictionary(file => file, file => Fingerprint(Path.Combine(Staging, file)));
        File.WriteAllLines(Path.Combine(Staging, ManifestName), files.Select(file => $"{file.Key}\t{file.Value}"));
        if (!Directory.Exists(path))
        {
            Directory.Move(Staging, path);
            return;
        }

        var earlier = (File.Exists(Manifest) ? File.ReadAllLines(Manifest) : [])
            .Select(line => line.Split('\t'))
            .DistinctBy(parts => parts[0])
            .ToDictionary(parts => parts[0], parts => parts.ElementAtOrDefault(1));
        var untouched = earlier.Keys.Where(file => IsAsWritten(file, earlier[file])).ToHashSet();
        var theirs = files
            .Keys.Where(file =>
                !untouched.Contains(file) && Fingerprint(Path.Combine(path, file)) is { } found && found != files[file]
            )
            .Concat(
                entries[true]
                    .Where(folder =>
                        !untouched.Contains(folder) && Fingerprint(Path.Combine(path, folder)) is not (null or "folder")
                    )
            )
            .ToList();
        if (theirs.Count > 0)
        {
            throw new BadInputException(
                $"The output folder {path} holds {string.Join(", ", theirs.Take(MostNamed))}{(theirs.Count > MostNamed ? " and more" : "")}, which rweave did not write or which has changed since. Nothing was overwritten. Move that away, or choose another folder."
            );
        }

        foreach (
            var file in untouched.Where(file =>
                !files.ContainsKey(file) || new FileInfo(Path.Combine(path, file)).LinkTarget is not null
            )
        )
        {
            Remove(Path.Combine(path, file));
        }

        foreach (var folder in entries[true].Prepend("."))
        {
            var made = Directory.CreateDirectory(Path.Combine(path, folder));
            if (!OperatingSystem.IsWindows())
            {
                made.UnixFileMode &= File.GetUnixFileMode(Path.Combine(Staging, folder));
            }
        }

        foreach (
            var file in files
                .Keys.Append(ManifestName)
                .Where(file =>
                    !files.TryGetValue(file, out var wanted) || Fingerprint(Path.Combine(path, file)) != wanted
                )
        )
        {
            Move(Path.Combine(Staging, file), Path.Combine(path, file));
        }
    }

    public void Dispose() => staging.Dispose();

    /// <returns>Null where there is nothing.</returns>
    private static string? Fingerprint(string entry)
    {
        var file = new FileInfo(entry);
        if (file.LinkTarget is not null || !file.Exists || file.Length == 0)
        {
            return file.LinkTarget is { } target ? $"link {target}"
                : file.Exists ? "empty"
                : Directory.Exists(entry) ? "folder"
                : null;
        }

        return FileHash.Of(entry);
    }

    private static void Remove(string entry) =>
        (Directory.Exists(entry) ? new DirectoryInfo(entry) : (FileSystemInfo)new FileInfo(entry)).Delete();

    private static void Move(string from, string to)
    {
        if (new FileInfo(from).LinkTarget is not { } target)
        {
            File.Move(from, to, overwrite: true);
            return;
        }

        File.Delete(to);
        _ = Directory.Exists(from) ? Directory.CreateSymbolicLink(to, target) : File.CreateSymbolicLink(to, target);
    }

    /// <summary>The manifests of the first release have no fingerprints. There, a file must be no newer than its manifest.</summary>
    private bool IsAsWritten(string file, string? fingerprint) =>
        Path.Combine(path, file) is var entry
        && RealPath.IsWithin(Path.GetDirectoryName(entry)!, path)
        && (
            fingerprint is null
                ? File.Exists(entry) && File.GetLastWriteTimeUtc(entry) <= File.GetLastWriteTimeUtc(Manifest)
                : Fingerprint(entry) == fingerprint
        );

    private string? ProblemFor(InputFolder input)
    {
        var isInsideInput = input.IsWholeFolder && RealPath.IsWithin(path, input.Root);
        var holdsFiles = Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any();
        return File.Exists(path) ? "is a file"
            : RealPath.IsWithin(input.Root, path) ? "holds the input, which is never changed"
            : isInsideInput ? $"is inside the input {input.Root}, which is never changed"
            : holdsFiles && !File.Exists(Manifest) ? "holds files that rweave did not write"
            : null;
    }
}
