using System.Text.Json.Nodes;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Cli.Folders;

/// <summary>What a path on the command line stands for: the files to carry over, and those of them to weave.</summary>
internal sealed class InputFolder
{
    private const string RuntimeConfig = ".runtimeconfig.json";

    public InputFolder(string path)
    {
        var full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (!Path.Exists(full))
        {
            throw new BadInputException($"{path} does not exist.");
        }

        Root = Directory.Exists(full) ? full : Path.GetDirectoryName(full)!;
        Named = Directory.Exists(full) ? null : AssemblyBehind(Path.GetFileName(full));
        Program =
            Named is not null
            && (File.Exists(PathOf(Path.ChangeExtension(Named, RuntimeConfig))) || HasExtension(Named, ".exe"))
                ? Named
                : null;

        // A library among unrelated files brings only its own along.
        IsWholeFolder =
            Named is null || Program is not null || Directory.EnumerateFiles(Root, $"*{RuntimeConfig}").Any();
        Files = IsWholeFolder
            ? AllFiles()
            :
            [
                .. new[] { Named!, Path.ChangeExtension(Named!, ".pdb"), Path.ChangeExtension(Named!, ".xml") }
                    .Distinct()
                    .Where(file => File.Exists(PathOf(file))),
            ];

        var framework = FrameworkFiles();
        Candidates =
            Named is not null && Program is null
                ? [Named]
                :
                [
                    .. Files.Where(file =>
                        (HasExtension(file, ".dll") || HasExtension(file, ".exe")) && !framework.Contains(file)
                    ),
                ];
    }

    public string Root { get; }

    /// <summary>The file that was named, if it was not a folder. It must be weavable.</summary>
    public string? Named { get; }

    public string? Program { get; }

    public bool IsWholeFolder { get; }

    /// <summary>Relative to <see cref="Root"/>, as the other names here are.</summary>
    public IReadOnlyList<string> Files { get; }

    public IReadOnlyList<string> Candidates { get; }

    public string PathOf(string file) => Path.Combine(Root, file);

    private static bool HasExtension(string file, string extension) =>
        file.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    /// <summary>A program's native launcher stands for the .dll beside it.</summary>
    private string AssemblyBehind(string file)
    {
        var stem = HasExtension(file, ".exe") ? file[..^".exe".Length] : file;
        return File.Exists(PathOf($"{stem}.dll")) && File.Exists(PathOf(stem + RuntimeConfig)) ? $"{stem}.dll" : file;
    }

    private List<string> AllFiles()
    {
        var files = new List<string>();
        var pending = new Stack<string>([Root]);
        while (pending.TryPop(out var folder))
        {
            files.AddRange(
                Directory
                    .EnumerateFiles(folder)
                    .Where(file => File.Exists(RealPath.Of(file)))
                    .Select(file => Path.GetRelativePath(Root, file))
            );

            // A link to a folder above itself would never end.
            foreach (
                var inner in Directory
                    .EnumerateDirectories(folder)
                    .Where(inner => Path.GetFileName(inner) != TraceLocation.DefaultFolder)
            )
            {
                if (!RealPath.IsWithin(folder, inner))
                {
                    pending.Push(inner);
                }
            }
        }

        return
        [
            .. files
                .Where(file => file != OutputFolder.ManifestName)
                .OrderBy(file => file.Count(letter => letter == Path.DirectorySeparatorChar))
                .ThenBy(file => file, StringComparer.Ordinal),
        ];
    }

    /// <summary>The framework of a self-contained program stays as it is, since the guards run on it.</summary>
    private HashSet<string> FrameworkFiles() =>
        [
            .. Files
                .Where(DepsFile.IsOne)
                .Select(file => DepsFile.Read(PathOf(file)))
                .OfType<JsonObject>()
                .SelectMany(DepsFile.FrameworkFiles),
        ];
}
