extern alias Weaver;

using System.Text;
using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Assemblies;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Rewriting;
using MethodTable = Weaver::RecursionWeaver.Metadata.MethodTable;
using MethodTraits = Weaver::RecursionWeaver.Metadata.MethodTraits;

namespace RecursionWeaver.Cli.Probing;

/// <summary>Puts probes into woven copies, and remembers the code that the numbers in their events stand for.</summary>
/// <param name="cycles">The full names of the methods that ran away.</param>
internal sealed class ProbedCode(IReadOnlySet<string> cycles) : IDisposable
{
    private readonly List<ReferenceFinder> finders = [];
    private readonly HashSet<string> redacted = [];

    /// <summary>The watched methods, by their numbers.</summary>
    public List<Routine> Routines { get; } = [];

    /// <summary>The instructions that make or store a value, by their numbers.</summary>
    public List<Operation> Sites { get; } = [];

    /// <summary>Why each method that should be watched cannot be.</summary>
    public Dictionary<string, string> Obstacles { get; } = [];

    /// <summary>The methods that were woven to record no values.</summary>
    public HashSet<string> Private { get; } = [];

    /// <summary>All that the <c>Redact</c> setting of any method names.</summary>
    public string Redact => string.Join(',', redacted);

    public bool ReadsConsole { get; private set; }

    public void Dispose() => finders.ForEach(finder => finder.Dispose());

    /// <param name="folder">A woven copy, which is changed.</param>
    /// <param name="input">What it is a copy of.</param>
    /// <param name="tests">The tests that are to stay tests, or null for all.</param>
    public void AddTo(string folder, InputFolder input, IReadOnlySet<string>? tests = null)
    {
        var references = new ReferenceFinder(input);
        finders.Add(references);
        var modules = Read(folder, input, references);
        var program = new AnalysedProgram([.. modules.Keys], references, areAsRead: false);
        var watched = WatchList.Of(program, cycles);
        foreach (var methods in program.Methods.Where(WatchList.IsAuthors).GroupBy(method => method.Module))
        {
            var (module, api) = (methods.Key, new ProbeApi(methods.Key));
            NoteSettings(module);
            foreach (var method in methods)
            {
                if (tests?.Contains(method.Name) == false && TestMethods.IsOne(method.Definition, program.Types))
                {
                    // It is then no test to any runner, whose ways to choose tests all differ.
                    var marks = method.Definition.CustomAttributes;
                    marks
                        .Where(mark => TestMethods.MarksTest(mark, program.Types))
                        .ToList()
                        .ForEach(mark => marks.Remove(mark));
                }

                Add(method, watched.Contains(method), api, program.Types);
            }

            AssemblyFile.Write(module, modules[module], modules[module]);
        }
    }

    private void Add(SourceMethod method, bool isWatched, ProbeApi api, TypeKnowledge types)
    {
        // The runtime supplies the code of an extern method, such as an [UnsafeAccessor].
        if ((!isWatched && !method.Module.HasSymbols) || method.Logic.Body.Instructions.Count == 0)
        {
            return;
        }

        if (RoundProbes.ObstacleIn(method) is { } obstacle)
        {
            Obstacles[method.Name] = obstacle;
            return;
        }

        var routine = new Routine(method, types);
        ReadsConsole |= routine.Code.Any(one =>
            one.Callee
                is
            {
                DeclaringType.FullName: "System.Console",
                Name: "Read" or "ReadLine" or "get_In" or "OpenStandardInput"
            }
        );
        BodyEditor.Edit(
            method.Logic,
            editor => Add(routine, isWatched ? new(routine, api, editor) : null, new(Sites, api, editor, types), editor)
        );
    }

    private void Add(Routine routine, RoundProbes? rounds, OriginProbes origins, BodyEditor editor)
    {
        if (rounds is not null)
        {
            rounds.AddEntry(Routines.Count);
            Routines.Add(routine);
        }

        var (instructions, first) = (editor.Body.Instructions, 0);
        foreach (var operation in routine.Code.Where(one => one.OpCode.OpCodeType != OpCodeType.Prefix))
        {
            // The editor moves an instruction behind what is put before it, and then what follows must come with it.
            var before = new Il().Then(rounds?.Before(routine.Code[first], operation)).Then(origins.Before(operation));
            editor.InsertAfter(instructions[operation.Index], origins.After(operation).Then(rounds?.After(operation)));
            if (before.Count > 0)
            {
                editor.InsertBefore(instructions[first], before);
            }

            first = operation.Index + 1;
        }
    }

    /// <summary>The user's own assemblies, and those that name a method of a cycle in their tables.</summary>
    private Dictionary<ModuleDefinition, string> Read(string folder, InputFolder input, ReferenceFinder references)
    {
        var (modules, names) = (
            new Dictionary<ModuleDefinition, string>(),
            cycles.Select(Encoding.UTF8.GetBytes).ToList()
        );
        var projects = input
            .Files.Where(DepsFile.IsOne)
            .SelectMany(file => DepsFile.Read(input.PathOf(file)) is { } deps ? DepsFile.ProjectFiles(deps) : [])
            .ToHashSet();
        foreach (var file in input.Candidates.Except(input.Borrowed).Except(input.FrameworkFiles()))
        {
            var path = Path.Combine(folder, file);
            var bytes = File.Exists(path) ? File.ReadAllBytes(path) : [];
            if (
                bytes.Length > 0
                && (
                    file == input.Program
                    || projects.Contains(file)
                    || File.Exists(Path.ChangeExtension(path, ".pdb"))
                    || names.Exists(name => bytes.AsSpan().IndexOf(name) >= 0)
                )
            )
            {
                try
                {
                    var module = AssemblyFile.Read(path, references, new WeaveLog(), acceptsWoven: true);
                    references.Offer(module.Assembly);
                    modules[module] = path;
                }
                catch (UnweavableException)
                {
                    // The first weaving has said so. Its methods are named among those that were not watched.
                }
            }
        }

        return modules;
    }

    private void NoteSettings(ModuleDefinition module)
    {
        foreach (
            var resource in module
                .Resources.OfType<EmbeddedResource>()
                .Where(one => one.Name.StartsWith(MethodTable.ResourcePrefix, StringComparison.Ordinal))
        )
        {
            var table = new MethodTable(resource.GetResourceStream());
            for (var index = 0; index < table.Count; index++)
            {
                redacted.Add(table.Options(index).Redact);
                if (
                    table.Description(index) is var method
                    && method.Has(MethodTraits.Recorded)
                    && !method.Has(MethodTraits.Values)
                )
                {
                    Private.Add(method.Name);
                }
            }
        }
    }
}
