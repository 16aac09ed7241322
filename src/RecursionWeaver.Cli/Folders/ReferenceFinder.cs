using System.Runtime.InteropServices;
using Mono.Cecil;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Cli.Folders;

/// <summary>Finds the references of an input beside its assemblies, or in the tool's own frameworks.</summary>
internal sealed class ReferenceFinder(InputFolder input) : IAssemblyResolver
{
    private readonly Dictionary<string, AssemblyDefinition?> resolved = [];
    private readonly string[] folders =
    [
        input.Root,
        .. input
            .Candidates.Concat(input.Borrowed)
            .Select(file => Path.GetDirectoryName(input.PathOf(file))!)
            .Distinct(),
        .. Frameworks(),
    ];

    /// <summary>Makes references to an assembly find the very one that is being woven.</summary>
    public void Offer(AssemblyDefinition assembly) => resolved.TryAdd(assembly.Name.Name, assembly);

    public void Withdraw(AssemblyDefinition assembly) => resolved[assembly.Name.Name] = null;

    public AssemblyDefinition? Resolve(AssemblyNameReference name) =>
        resolved.TryGetValue(name.Name, out var known) ? known : resolved[name.Name] = Find(name.Name);

    public AssemblyDefinition? Resolve(AssemblyNameReference name, ReaderParameters parameters) => Resolve(name);

    public void Dispose()
    {
        resolved.Values.ToList().ForEach(assembly => assembly?.Dispose());
        resolved.Clear();
    }

    private static IEnumerable<string> Frameworks()
    {
        var own = Path.TrimEndingDirectorySeparator(RuntimeEnvironment.GetRuntimeDirectory());
        var all = Directory.GetDirectories(Path.Combine(own, "..", ".."));
        return all.Select(framework => Path.Combine(framework, Path.GetFileName(own))).Prepend(own);
    }

    private static bool MeansDamage(Exception exception) =>
        exception is BadImageFormatException or IOException or ArgumentException or IndexOutOfRangeException;

    private AssemblyDefinition? Find(string name)
    {
        // A library that uses the attributes has no copy of the runtime beside it.
        string[] own = name == RuntimeApi.AssemblyName ? [typeof(Recursion).Assembly.Location] : [];
        string[] files = [$"{name}.dll", $"{name}.exe"];
        var paths = folders.SelectMany(folder => files.Select(file => Path.Combine(folder, file))).Concat(own);
        foreach (var path in paths.Where(File.Exists))
        {
            try
            {
                return AssemblyDefinition.ReadAssembly(path, new ReaderParameters { AssemblyResolver = this });
            }
            catch (Exception exception) when (MeansDamage(exception))
            {
                // A damaged candidate is reported when it is read for weaving.
            }
        }

        return null;
    }
}
