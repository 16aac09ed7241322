using System.Runtime.InteropServices;
using Mono.Cecil;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Assemblies;

namespace RecursionWeaver.Cli.Folders;

/// <summary>
/// The weavable assemblies of an input. Their references are found beside them, or in the tool's framework.
/// </summary>
internal sealed class AssemblySet : IAssemblyResolver
{
    private readonly Dictionary<string, AssemblyDefinition?> resolved = [];
    private readonly string[] searched;
    private readonly InputFolder input;
    private readonly WeaveLog log;

    public AssemblySet(InputFolder input, WeaveLog log, Progress progress)
    {
        (this.input, this.log) = (input, log);
        var framework = Path.TrimEndingDirectorySeparator(RuntimeEnvironment.GetRuntimeDirectory());
        var otherFrameworks = Directory
            .GetDirectories(Path.Combine(framework, "..", ".."))
            .Select(shared => Path.Combine(shared, Path.GetFileName(framework)));
        searched =
        [
            input.Root,
            .. input.Candidates.Select(file => Path.GetDirectoryName(input.PathOf(file))!).Distinct(),
            framework,
            .. otherFrameworks,
        ];
        foreach (var file in input.Candidates)
        {
            progress.Step($"Reading {file}");
            Add(file);
        }

        if (Modules.Count == 0 && !HasWoven)
        {
            throw new BadInputException(
                $"{input.Root} holds no assembly that can be woven. {string.Join(' ', log.Entries.Select(entry => entry.Text))}".TrimEnd()
            );
        }

        foreach (var (module, file) in Modules)
        {
            if (
                module
                    .AssemblyReferences.Where(reference => Resolve(reference) is null)
                    .Select(reference => reference.Name)
                    .ToList()
                is [_, ..] missing
            )
            {
                log.Warn(
                    $"{file} refers to {string.Join(", ", missing)}, which cannot be found. Cycles through what is "
                        + "missing may be overlooked."
                );
            }
        }
    }

    /// <summary>Each module, with its file.</summary>
    public Dictionary<ModuleDefinition, string> Modules { get; } = [];

    /// <summary>Whether a program was woven by its build. It can still be run, with its libraries woven.</summary>
    private bool HasWoven { get; set; }

    /// <summary>
    /// Runs an analysis of all modules. Damaged or obfuscated IL shows only then, and costs only its own file.
    /// </summary>
    public T Analyse<T>(Func<T> analysis)
    {
        try
        {
            return analysis();
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            var damaged = Modules.Keys.Where(FailsAlone).ToList();
            foreach (var module in damaged)
            {
                Modules.Remove(module, out var file);
                resolved[module.Assembly.Name.Name] = null;
                Reject(file!, new UnweavableException("is damaged or obfuscated: its IL cannot be analysed"));
            }

            return damaged.Count > 0
                ? Analyse(analysis)
                : throw new BadInputException($"{input.Root} cannot be analysed: {exception.Message}");
        }
    }

    public AssemblyDefinition? Resolve(AssemblyNameReference name) =>
        resolved.TryGetValue(name.Name, out var known) ? known : resolved[name.Name] = Find(name.Name);

    public AssemblyDefinition? Resolve(AssemblyNameReference name, ReaderParameters parameters) => Resolve(name);

    public void Dispose()
    {
        foreach (var module in resolved.Values.Select(assembly => assembly?.MainModule).Concat(Modules.Keys))
        {
            module?.Dispose();
        }
    }

    private bool FailsAlone(ModuleDefinition module)
    {
        try
        {
            var forced = new Weaving.Configuration.WeaverConfiguration
            {
                ForcedMode = Weaving.Configuration.Mode.Trace,
            };
            WeavingEngine.Plan([new(module)], forced, this, new WeaveLog());
            return false;
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            return true;
        }
    }

    private void Add(string file)
    {
        try
        {
            var module = AssemblyFile.Read(input.PathOf(file), this, log);
            Modules[module] = file;
            resolved.TryAdd(module.Assembly.Name.Name, module.Assembly);
        }
        catch (UnweavableException exception)
        {
            Reject(file, exception);
        }
    }

    private void Reject(string file, UnweavableException exception)
    {
        var isWovenProgram = exception.Kind == Unweavable.AlreadyWoven && file == input.Program;
        HasWoven |= isWovenProgram;
        if (file == input.Named && !isWovenProgram)
        {
            throw new BadInputException($"{input.PathOf(file)} {exception.Message}.");
        }

        // Launchers, and the native libraries under runtimes/, are in every folder.
        var isRoutine =
            exception.Kind == Unweavable.NothingToWeave
            || (
                exception.Kind == Unweavable.Native
                && (
                    file.EndsWith(".exe", StringComparison.OrdinalIgnoreCase)
                    || file.StartsWith("runtimes", StringComparison.Ordinal)
                )
            );
        if (!isRoutine)
        {
            log.Warn($"{file} {exception.Message}. It is left as it is.");
        }
    }

    private AssemblyDefinition? Find(string name)
    {
        // A library that uses the attributes has no copy of the runtime beside it.
        string[] own = name == Weaving.Rewriting.RuntimeApi.AssemblyName ? [typeof(Recursion).Assembly.Location] : [];
        foreach (
            var path in searched
                .SelectMany(folder => new[] { $"{name}.dll", $"{name}.exe" }.Select(file => Path.Combine(folder, file)))
                .Concat(own)
                .Where(File.Exists)
        )
        {
            try
            {
                return AssemblyDefinition.ReadAssembly(path, new ReaderParameters { AssemblyResolver = this });
            }
            catch (Exception exception)
                when (exception
                        is BadImageFormatException
                            or IOException
                            or ArgumentException
                            or IndexOutOfRangeException
                )
            {
                // A damaged candidate is reported when it is read for weaving.
            }
        }

        return null;
    }
}
