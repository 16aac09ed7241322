using System.Text.Json.Nodes;
using RecursionWeaver.Weaving.Assemblies;

namespace RecursionWeaver.Cli.Folders;

/// <summary>A program's <c>deps.json</c>. The host loads no assembly that it does not list.</summary>
internal static class DepsFile
{
    public static bool IsOne(string file) => file.EndsWith(".deps.json", StringComparison.OrdinalIgnoreCase);

    public static JsonObject? Read(string path) =>
        HostJson.Read(path) is { } deps && deps["targets"] is JsonObject && deps["libraries"] is JsonObject
            ? deps
            : null;

    public static IEnumerable<string> FrameworkFiles(JsonObject deps) =>
        Targets(deps)
            .SelectMany(target =>
                target.Where(library => library.Key.StartsWith("runtimepack.", StringComparison.Ordinal))
            )
            .SelectMany(library =>
                (library.Value as JsonObject ?? []).Select(assets => assets.Value).OfType<JsonObject>()
            )
            .SelectMany(assets => assets.Select(asset => Path.GetFileName(asset.Key)));

    public static IEnumerable<string> ProjectFiles(JsonObject deps) =>
        Targets(deps)
            .SelectMany(target => target)
            .Where(library => $"{deps["libraries"]![library.Key]?["type"]}" == "project")
            .SelectMany(library => library.Value?["runtime"] as JsonObject ?? [])
            .Select(asset => asset.Key);

    /// <summary>The assemblies of its packages, each relative to the folder in which NuGet keeps packages.</summary>
    public static IEnumerable<string> PackageFiles(JsonObject deps) =>
        from library in Targets(deps).SelectMany(target => target)
        let folder = $"{deps["libraries"]![library.Key]?["path"]}"
        where folder.Length > 0
        from asset in library.Value?["runtime"] as JsonObject ?? []
        select Path.Combine(folder, asset.Key);

    /// <summary>Whether the program is for .NET 8 or later.</summary>
    public static bool IsModern(JsonObject deps) =>
        deps["targets"]!
            .AsObject()
            .Any(target =>
                target.Key.Split('/')[0].Split(",Version=v") is [".NETCoreApp", var text]
                && Version.TryParse(text, out var version)
                && version.Major >= 8
            );

    /// <summary>What the host assumes of a program that has no such file.</summary>
    public static JsonObject Listing(IEnumerable<string> files, Version framework)
    {
        var (target, assets) = (
            $".NETCoreApp,Version=v{framework.ToString(2)}",
            new JsonObject(files.Select(file => KeyValuePair.Create(file, (JsonNode?)new JsonObject())))
        );
        return new JsonObject
        {
            ["runtimeTarget"] = new JsonObject { ["name"] = target },
            ["targets"] = new JsonObject
            {
                [target] = new JsonObject { ["program/1.0.0"] = new JsonObject { ["runtime"] = assets } },
            },
            ["libraries"] = new JsonObject { ["program/1.0.0"] = Library() },
        };
    }

    /// <param name="deps">The file's content.</param>
    /// <param name="name">The assembly.</param>
    /// <param name="version">Its version.</param>
    /// <param name="replacesFramework">Whether the host is to take it in place of the installed one.</param>
    public static void Add(JsonObject deps, string name, string version, bool replacesFramework = false)
    {
        var libraries = deps["libraries"]!.AsObject();
        var key = libraries
            .Select(library => library.Key)
            .FirstOrDefault(known => known.StartsWith($"{name}/", StringComparison.Ordinal));
        if (key is null)
        {
            libraries[key = $"{name}/{version}"] = Library();
        }

        foreach (var target in Targets(deps).Where(target => target[key]?["runtime"] is null))
        {
            JsonObject asset = replacesFramework
                ? new() { ["assemblyVersion"] = version, ["fileVersion"] = SharedFrameworks.WinningFileVersion }
                : [];
            target[key] = new JsonObject { ["runtime"] = new JsonObject { [$"{name}.dll"] = asset } };
        }
    }

    private static JsonObject Library() =>
        new()
        {
            ["type"] = "project",
            ["serviceable"] = false,
            ["sha512"] = "",
        };

    private static IEnumerable<JsonObject> Targets(JsonObject deps) =>
        deps["targets"]!
            .AsObject()
            .Select(target => target.Value)
            .OfType<JsonObject>()
            .Where(target => target.Count > 0);
}
