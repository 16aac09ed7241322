using Mono.Cecil;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>The installed assemblies of the frameworks that a program runs on. They are only ever read.</summary>
/// <param name="files">Their paths.</param>
internal sealed class SharedFrameworks(IEnumerable<string> files)
{
    public const string Base = "Microsoft.NETCore.App";
    public const string Core = "System.Private.CoreLib";
    public const string CoreRefusal =
        $"{Core} cannot be woven: it is a part of the .NET runtime, which loads no other copy.";

    /// <summary>The host takes a program's own copy of a framework assembly only if its file version is higher.</summary>
    public const string WinningFileVersion = "65535.0.0.0";

    private readonly Dictionary<string, string> paths = files
        .GroupBy(path => Path.GetFileNameWithoutExtension(path))
        .ToDictionary(same => same.Key, same => same.First());

    public IEnumerable<string> Names => paths.Keys;

    public IEnumerable<string> Paths => paths.Values;

    /// <summary>Chooses versions as the host does: the newest of the least major version that will do.</summary>
    /// <param name="root">The <c>shared</c> folder of an installation.</param>
    /// <param name="names">The frameworks besides the base one.</param>
    /// <param name="least">The version that the program asks for.</param>
    public static SharedFrameworks Installed(string root, IEnumerable<string> names, Version least) =>
        new(
            names
                .Prepend(Base)
                .Select(name => Path.Combine(root, name))
                .Where(Directory.Exists)
                .SelectMany(framework =>
                    Directory
                        .GetDirectories(framework)
                        .Select(folder =>
                            (
                                Folder: folder,
                                Version: Version.TryParse(Path.GetFileName(folder).Split('-')[0], out var version)
                                    ? version
                                    : new Version()
                            )
                        )
                        .Where(one => one.Version >= least)
                        .OrderBy(one => one.Version.Major)
                        .ThenByDescending(one => one.Version)
                        .Take(1)
                )
                .SelectMany(one => Directory.GetFiles(one.Folder, "*.dll"))
        );

    /// <summary>The files that hold the code of the assemblies that match. Many names only forward to another.</summary>
    /// <returns>Null where no name matches, and none where all their code is in <see cref="Core"/>.</returns>
    public List<string>? Matching(DependencyRule rule)
    {
        var matches = Names.Where(rule.Matches).ToList();
        return matches.Count == 0 ? null : [.. matches.SelectMany(HoldersOf).Distinct().Select(name => paths[name])];
    }

    private IEnumerable<string> HoldersOf(string name)
    {
        if (name == Core || !paths.TryGetValue(name, out var path))
        {
            return [];
        }

        try
        {
            using var module = ModuleDefinition.ReadModule(path);
            var hasCode = module.Types.Any(type => type.IsPublic) || !module.HasExportedTypes;
            return hasCode
                ? [name]
                :
                [
                    .. module
                        .ExportedTypes.Select(type => type.Scope?.Name)
                        .OfType<string>()
                        .Distinct()
                        .Where(target => target != name)
                        .SelectMany(HoldersOf),
                ];
        }
        catch (BadImageFormatException)
        {
            // On Windows, native libraries stand among them.
            return [];
        }
    }
}
