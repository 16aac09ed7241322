using System.Diagnostics;
using System.Text.Json;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Folders;

/// <summary>Puts the runtime beside each program of a woven copy.</summary>
internal static class RuntimeFiles
{
    private const string Name = "RecursionWeaver";

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    public static bool IsRuntime(string file) => Path.GetFileName(file) == $"{Name}.dll";

    /// <summary>Whether <see cref="AddTo"/> reads or replaces a file, besides those that are woven.</summary>
    public static bool Concerns(string file) =>
        IsRuntime(file) || InputFolder.HasExtension(file, RuntimeConfig.Extension);

    /// <summary>Lists borrowed framework assemblies too, which is all that there is to do where no runtime is needed.</summary>
    /// <remarks>The probes of <c>--explain</c> work only with the tool's own runtime, which then replaces any other.</remarks>
    public static void AddTo(
        string folder,
        InputFolder input,
        Terminal terminal,
        bool needsRuntime,
        bool withProbes = false
    )
    {
        var probes = typeof(Probes.Probe).Assembly;
        var modern = typeof(Recursion).Assembly.Location;
        var version = VersionOf(modern);

        // The portable build runs anywhere, so it is the choice unless the program says that the faster one will.
        var isModern = new Dictionary<string, bool>
        {
            [folder] = input.Program is { } program && RuntimeConfig.Of(input.PathOf(program)).IsModern,
        };
        foreach (
            var path in input
                .Files.Where(DepsFile.IsOne)
                .Select(file => Path.Combine(folder, file))
                .Concat(AddMissingDeps(folder, input))
                .Union(Directory.GetFiles(folder, "*.deps.json"))
        )
        {
            if (DepsFile.Read(path) is not { } deps)
            {
                terminal.Warn(
                    $"{Path.GetFileName(path)} is not a valid deps.json, so {Name}.dll could not be added to it."
                );
                continue;
            }

            if (needsRuntime)
            {
                DepsFile.Add(deps, Name, version.ToString(3));
            }

            if (withProbes)
            {
                DepsFile.Add(deps, probes.GetName().Name!, version.ToString(3));
            }

            foreach (var file in input.Borrowed.Where(_ => Path.GetDirectoryName(path) == folder))
            {
                var name = System.Reflection.AssemblyName.GetAssemblyName(input.PathOf(file));
                DepsFile.Add(deps, name.Name!, $"{name.Version}", replacesFramework: true);
            }

            File.WriteAllText(path, deps.ToJsonString(Indented));
            isModern[Path.GetDirectoryName(path)!] =
                DepsFile.IsModern(deps) || isModern.GetValueOrDefault(Path.GetDirectoryName(path)!);
        }

        foreach (var (place, isFast) in needsRuntime ? isModern : [])
        {
            var path = Path.Combine(place, $"{Name}.dll");
            if (withProbes)
            {
                File.Copy(probes.Location, Path.Combine(place, Path.GetFileName(probes.Location)), overwrite: true);
            }

            if (withProbes || !File.Exists(path) || VersionOf(path) < version)
            {
                using var source = isFast
                    ? File.OpenRead(modern)
                    : typeof(RuntimeFiles).Assembly.GetManifestResourceStream("PortableRuntime.dll")!;
                using var copy = File.Create(path);
                source.CopyTo(copy);
            }
        }
    }

    /// <summary>Only a <c>deps.json</c> can put a copy before the installed framework.</summary>
    private static IEnumerable<string> AddMissingDeps(string folder, InputFolder input)
    {
        foreach (
            var config in Directory.GetFiles(folder, $"*{RuntimeConfig.Extension}").Where(_ => input.Borrowed.Any())
        )
        {
            var stem = config[..^RuntimeConfig.Extension.Length];
            if (!File.Exists($"{stem}.deps.json") && RuntimeConfig.Of($"{stem}.dll").Frameworks is [var framework, ..])
            {
                var own = input
                    .Candidates.Except(input.Borrowed)
                    .Where(file => Path.GetFileName(file) == file && file != $"{Name}.dll");
                File.WriteAllText($"{stem}.deps.json", DepsFile.Listing(own, framework.Version).ToJsonString());
                yield return $"{stem}.deps.json";
            }
        }
    }

    private static Version VersionOf(string path) =>
        Version.TryParse(FileVersionInfo.GetVersionInfo(path).FileVersion, out var version) ? version : new Version();
}
