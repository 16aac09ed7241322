using System.Text.Json.Nodes;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Folders;

/// <summary>What a path on the command line stands for: the files to carry over, and those of them to weave.</summary>
internal sealed class InputFolder
{
    private readonly Dictionary<string, string> borrowed = [];

    public InputFolder(string path)
    {
        var full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (!Path.Exists(full))
        {
            throw new BadInputException($"{path} does not exist.");
        }

        if (NextStep(full) is { } advice)
        {
            throw new BadInputException($"{path} {advice}");
        }

        full = File.Exists(full) && !MayBeAssembly(full) ? RealPath.Of(full) : full;
        Root = Directory.Exists(full) ? full : Path.GetDirectoryName(full)!;
        Named = Directory.Exists(full) ? null : AssemblyBehind(Path.GetFileName(full));
        Program = Named is not null && IsProgram(Named) ? Named : null;

        // A library among unrelated files brings only its own along.
        var library = Program is null ? Named : null;
        IsWholeFolder = library is null || Directory.EnumerateFiles(Root, $"*{RuntimeConfig.Extension}").Any();
        Files = IsWholeFolder ? FileListing.Of(Root) : OwnFiles(library!);
        Candidates = library is null ? [.. Files.Where(MayBeAssembly).Except(FrameworkFiles())] : [library];
    }

    public string Root { get; }

    /// <summary>The file that was named, if it was not a folder. It must be weavable.</summary>
    public string? Named { get; }

    public string? Program { get; private set; }

    public bool IsWholeFolder { get; }

    /// <summary>Relative to <see cref="Root"/>, as the other names here are.</summary>
    public IReadOnlyList<string> Files { get; private set; }

    public IReadOnlyList<string> Candidates { get; private set; }

    /// <summary>The files that weaving may replace.</summary>
    public HashSet<string> Code =>
        [
            .. Files.Intersect(Candidates.SelectMany(file => new[] { file, Path.ChangeExtension(file, ".pdb") })),
            .. Files.Where(DepsFile.IsOne),
        ];

    /// <summary>The files that come from elsewhere, such as an installed framework, and are not in the folder.</summary>
    public IEnumerable<string> Borrowed => borrowed.Keys;

    public string PathOf(string file) => borrowed.GetValueOrDefault(file) ?? Path.Combine(Root, file);

    public long SizeOf(string file) => new FileInfo(PathOf(file)).Length;

    /// <summary>Takes more assemblies among those to weave.</summary>
    public void Borrow(List<string> paths)
    {
        var names = paths.ConvertAll(path => Path.GetFileName(path));
        foreach (var path in paths.Where(path => !Files.Contains(Path.GetFileName(path))))
        {
            borrowed[Path.GetFileName(path)] = path;
        }

        (Files, Candidates) = ([.. Files.Union(names)], [.. Candidates.Union(names)]);
    }

    /// <summary>Leaves all but some candidates out of the analysis.</summary>
    public void Narrow(IEnumerable<string> files) => Candidates = [.. Candidates.Intersect(files)];

    /// <summary>Takes one assembly for the program, and leaves all but some candidates unwoven.</summary>
    public void Narrow(string program, IEnumerable<string> files)
    {
        Narrow(files);
        Program = program;
    }

    private static string? NextStep(string path) =>
        (File.Exists(path) ? Path.GetExtension(path).ToLowerInvariant() : "") switch
        {
            ".nupkg" =>
                "is a package, which is a zip file. Unpack it, and name a .dll under lib/. To guard a package that "
                    + "your project uses, name it in <Dependency Assembly=\"…\" />.",
            ".sln" or ".slnx" =>
                "is a solution. Use 'rweave test' for its tests, or 'rweave run' with one of its projects.",
            ".csproj" or ".fsproj" or ".vbproj" or ".cs" =>
                "is source. Build it and name its output, or use 'rweave run', which builds it.",
            _ => null,
        };

    public static bool HasExtension(string file, string extension) =>
        file.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    private static bool MayBeAssembly(string file) => HasExtension(file, ".dll") || HasExtension(file, ".exe");

    /// <summary>A program's native launcher stands for the .dll beside it.</summary>
    private string AssemblyBehind(string file)
    {
        var stem = HasExtension(file, ".exe") ? file[..^".exe".Length] : file;
        return File.Exists(PathOf($"{stem}.dll")) && File.Exists(PathOf(stem + RuntimeConfig.Extension))
            ? $"{stem}.dll"
            : file;
    }

    private bool IsProgram(string file) =>
        HasExtension(file, ".exe") || File.Exists(PathOf(Path.ChangeExtension(file, RuntimeConfig.Extension)));

    private List<string> OwnFiles(string library)
    {
        string[] files = [library, Path.ChangeExtension(library, ".pdb"), Path.ChangeExtension(library, ".xml")];
        return [.. files.Distinct().Where(file => File.Exists(PathOf(file)))];
    }

    /// <summary>The framework of a self-contained program stays as it is, unless it is asked for.</summary>
    public IEnumerable<string> FrameworkFiles() =>
        Files
            .Where(DepsFile.IsOne)
            .Select(file => DepsFile.Read(PathOf(file)))
            .OfType<JsonObject>()
            .SelectMany(DepsFile.FrameworkFiles);
}
