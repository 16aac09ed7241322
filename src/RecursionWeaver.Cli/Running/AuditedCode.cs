using System.Text.Json.Nodes;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using static RecursionWeaver.Cli.Folders.InputFolder;

namespace RecursionWeaver.Cli.Running;

/// <summary>Finds the assemblies that a path stands for in an audit, and builds them if it is source.</summary>
internal static class AuditedCode
{
    /// <param name="path">A solution, a project, a <c>.cs</c> file, an assembly, or a folder with one of these.</param>
    /// <param name="withPackages">Whether to take more than the user's own assemblies.</param>
    /// <param name="terminal">Takes the messages of a build.</param>
    public static InputFolder At(string path, bool withPackages, Terminal terminal)
    {
        var named = Named(path, terminal);
        var input = new InputFolder(named[0]);
        var folders = named.ConvertAll(one => new InputFolder(one));
        var own = folders.SelectMany(OwnIn).ToList();
        input.Borrow(
            [
                .. own.Concat(folders.SelectMany(PackagesOf))
                    .Where(file => !input.Candidates.Contains(Path.GetRelativePath(input.Root, file)))
                    .DistinctBy(Path.GetFileName),
            ]
        );
        if (!withPackages)
        {
            input.Narrow(
                own.SelectMany(file => new[] { Path.GetRelativePath(input.Root, file), Path.GetFileName(file) })
            );
        }

        return input;
    }

    private static bool IsSolution(string file) => HasExtension(file, ".sln") || HasExtension(file, ".slnx");

    private static List<string> Named(string path, Terminal terminal)
    {
        var files =
            Directory.Exists(path) ? Directory.GetFiles(path)
            : File.Exists(path) ? [path]
            : [];
        return Array.FindAll(files, IsSolution) switch
        {
            [var solution] => ProgramFinder
                .BuildSolution(solution, terminal)
                .FindAll(file => !CodeUnderTest.IsTests(file))
                is [_, ..] built
                ? built
                : throw new BadInputException(
                    $"{solution} has no project but tests. To audit those, name their project."
                ),
            [_, _, ..] several => throw new BadInputException(
                $"{path} holds several solutions. Name one of them: {string.Join(", ", several)}"
            ),
            _ when Array.Exists(files, ProgramFinder.IsProject) || (File.Exists(path) && HasExtension(path, ".cs")) =>
            [
                ProgramFinder.Find(path, [], terminal).Program,
            ],
            _ => [path],
        };
    }

    private static List<JsonObject> DepsOf(InputFolder folder) =>
        [
            .. (
                folder.Named is { } named
                    ? [Path.ChangeExtension(named, ".deps.json")]
                    : folder.Files.Where(DepsFile.IsOne)
            )
                .Select(folder.PathOf)
                .Where(File.Exists)
                .Select(DepsFile.Read)
                .OfType<JsonObject>(),
        ];

    /// <summary>A build lists its projects. Without that list, an assembly with symbols is taken for the user's own.</summary>
    private static IEnumerable<string> OwnIn(InputFolder folder)
    {
        var projects = DepsOf(folder).SelectMany(DepsFile.ProjectFiles).ToList();
        var own =
            projects.Count > 0
                ? projects
                : [.. folder.Candidates.Where(file => File.Exists(Path.ChangeExtension(folder.PathOf(file), ".pdb")))];
        IEnumerable<string> files =
            folder.Named is { } named ? [named, .. own]
            : own.Count > 0 ? own
            : folder.Candidates;
        return files.Distinct().Select(folder.PathOf).Where(File.Exists);
    }

    /// <summary>The packages of a library are not copied to its folder.</summary>
    private static IEnumerable<string> PackagesOf(InputFolder folder)
    {
        var cache = Environment.GetEnvironmentVariable("NUGET_PACKAGES") is [_, ..] chosen
            ? chosen
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget", "packages");
        return folder
            .Candidates.Select(folder.PathOf)
            .Concat(
                DepsOf(folder)
                    .SelectMany(DepsFile.PackageFiles)
                    .SelectMany(file => new[] { folder.PathOf(Path.GetFileName(file)), Path.Combine(cache, file) })
            )
            .Where(File.Exists);
    }
}
