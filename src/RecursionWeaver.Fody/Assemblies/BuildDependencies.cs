using Mono.Cecil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>
/// Weaves the assemblies that <c>Dependency</c> elements name into <c>obj</c>, never into the NuGet cache.
/// </summary>
internal sealed class BuildDependencies(
    BuildFolder build,
    IReadOnlyList<string> copiedFiles,
    IAssemblyResolver references,
    WeaveLog log
) : IDisposable
{
    private readonly Dictionary<ModuleDefinition, string> opened = [];

    public List<WeaveTarget> Open(WeaverConfiguration configuration)
    {
        var libraries = copiedFiles
            .Where(IsLibrary)
            .GroupBy(Path.GetFileName)
            .Select(same => same.OrderBy(path => path.Length).First())
            .ToList();
        var settings = new Dictionary<string, Settings>();
        foreach (var rule in configuration.ForcedMode == Mode.Off ? [] : configuration.Dependencies)
        {
            var matches = libraries.FindAll(path => rule.Matches(Path.GetFileNameWithoutExtension(path)));
            var shared = matches.Count == 0 && build.IsProgram ? build.Frameworks.Matching(rule) : null;
            matches.AddRange(shared ?? []);
            log.Entries.AddRange(
                (shared ?? [])
                    .Select(path => FrameworkFit.Check(path, build.FrameworkVersion!.Major, build.RuntimeIdentifier))
                    .OfType<LogEntry>()
            );
            matches.ForEach(path => settings[path] = rule.Settings with { Source = SettingSource.DependencyElement });
            if (shared is [])
            {
                log.Warn(
                    $"Dependency \"{rule.Assembly}\" has no IL outside {SharedFrameworks.Core}. {SharedFrameworks.CoreRefusal}"
                );
            }

            // A library copies no packages, and may share its settings with the program that does.
            if (matches.Count == 0 && shared is null && build.IsProgram)
            {
                var nearest = Suggestions.Nearest(
                    rule.Assembly,
                    libraries.Select(Path.GetFileNameWithoutExtension).Concat(build.Frameworks.Names)
                );
                log.Warn(
                    $"Dependency \"{rule.Assembly}\" matches no assembly that this project copies to its output, and none of its frameworks. "
                        + $"The nearest are: {string.Join(", ", nearest)}."
                );
            }
        }

        foreach (
            var name in settings
                .Keys.Select(Path.GetFileName)
                .Where(name => copiedFiles.Count(path => Path.GetFileName(path) == name) > 1)
        )
        {
            log.Entries.Add(
                new(
                    false,
                    $"{name} has other copies for particular platforms, which are not woven, and the host prefers those. Build or publish with a runtime identifier, such as -r linux-x64.",
                    null,
                    "RW0004"
                )
            );
        }

        return [.. settings.Select(pair => Open(pair.Key, pair.Value)).OfType<WeaveTarget>()];
    }

    public void Save(IEnumerable<ModulePlan> plans)
    {
        foreach (var folder in new[] { build.Dependencies, build.Borrowed }.Where(Directory.Exists))
        {
            Directory.Delete(folder, recursive: true);
        }

        File.Delete(build.BorrowedEntries);
        File.Delete(build.DependencySources);
        var changed = plans.Where(plan => !plan.IsEmpty).Select(plan => plan.Module);
        foreach (var module in changed.Where(opened.ContainsKey))
        {
            var (name, isCopied) = (Path.GetFileName(opened[module]), copiedFiles.Contains(opened[module]));
            var folder = Directory.CreateDirectory(isCopied ? build.Dependencies : build.Borrowed).FullName;
            AssemblyFile.Write(module, opened[module], Path.Combine(folder, name));
            if (!isCopied)
            {
                File.AppendAllText(
                    build.BorrowedEntries,
                    $$""" "{{name}}": { "assemblyVersion": "{{module.Assembly.Name.Version}}", "fileVersion": "{{SharedFrameworks.WinningFileVersion}}" },"""
                );
            }

            File.AppendAllLines(build.DependencySources, [opened[module]]);
        }
    }

    public void Dispose() => opened.Keys.ToList().ForEach(module => module.Dispose());

    private static bool IsLibrary(string path) =>
        path.EndsWith(".dll", StringComparison.OrdinalIgnoreCase)
        && !path.EndsWith(".resources.dll", StringComparison.OrdinalIgnoreCase);

    private WeaveTarget? Open(string path, Settings settings)
    {
        try
        {
            var module = AssemblyFile.Read(path, references, log);
            opened[module] = path;
            return new WeaveTarget(module, settings);
        }
        catch (UnweavableException exception)
        {
            if (exception.Kind is not (Unweavable.NothingToWeave or Unweavable.Native))
            {
                log.Warn($"The dependency {Path.GetFileName(path)} is left as it is: it {exception.Message}.");
            }

            return null;
        }
    }
}
