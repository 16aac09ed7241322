using Fody;
using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Assemblies;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Planning;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Weaving;

/// <summary>The entry point that Fody calls.</summary>
public sealed class ModuleWeaver : BaseModuleWeaver
{
    private readonly WeaveLog log = new();
    private Action? afterFody;

    private BuildFolder Build => field ??= new BuildFolder(AssemblyFilePath);

    /// <summary>Only Fody can write those.</summary>
    private bool HasWindowsSymbols =>
        ModuleDefinition.SymbolReader is not (null or PortablePdbReader or EmbeddedPortablePdbReader);

    /// <inheritdoc />
    public override IEnumerable<string> GetAssembliesForScanning() => ["netstandard", "mscorlib"];

    /// <inheritdoc />
    public override void Execute()
    {
        // With its marker class gone, Fody cannot tell that it has been here before.
        var isWoven = ModuleRewriter.IsWoven(ModuleDefinition);
        List<string> copied = [.. ReferenceCopyLocalPaths];
        if (Build.IsOnlyWeaver || HasWindowsSymbols || isWoven)
        {
            WeaveNow(isWoven, copied);
            return;
        }

        // Other add-ins add calls, which may close a cycle. Fody takes their order from a file, so this waits for all.
        var documents = new SourceDocuments(ModuleDefinition).Detached();
        afterFody = () =>
        {
            using var module = AssemblyFile.Read(AssemblyFilePath, AssemblyResolver, log);
            if (Weave(module, copied) && !log.HasErrors)
            {
                new ProjectAssembly(module, AssemblyFilePath, Build.PrivateKey, documents).Save();
            }
        };
    }

    /// <inheritdoc />
    public override void AfterWeaving() => afterFody?.Invoke();

    private void WeaveNow(bool isWoven, List<string> copied)
    {
        if (!isWoven && !Build.IsOnlyWeaver)
        {
            log.Entries.Add(
                new(
                    false,
                    "With symbols in the Windows format, RecursionWeaver cannot wait for the other add-ins, and misses "
                        + "cycles through the code of those after it. Set DebugType to portable, or put <RecursionWeaver /> "
                        + "after the others in FodyWeavers.xml and add RW0009 to NoWarn.",
                    null,
                    "RW0009"
                )
            );
        }

        var isChanged = !isWoven && Weave(ModuleDefinition, copied);
        if (!log.HasErrors && Build.IsOnlyWeaver && !(isChanged && HasWindowsSymbols))
        {
            afterFody = new ProjectAssembly(
                isChanged ? ModuleDefinition : null,
                AssemblyFilePath,
                Build.PrivateKey
            ).Save;
        }
    }

    /// <returns>Whether the module was changed.</returns>
    private bool Weave(ModuleDefinition module, List<string> copied)
    {
        var configuration = ReadConfiguration();
        List<ModulePlan> plans = [];
        if (!log.HasErrors)
        {
            using var dependencies = new BuildDependencies(Build, copied, AssemblyResolver, log);
            WeaveTarget[] targets =
            [
                new(module) { IsProject = true, ShipsRuntime = !Build.HidesRuntime },
                .. dependencies.Open(configuration),
            ];
            plans = WeavingEngine.Plan(targets, configuration, AssemblyResolver, log);
            plans.ForEach(ModuleRewriter.Rewrite);
            dependencies.Save(plans);
            plans.ForEach(Report);
            Build.WriteOutcome(
                plans.Exists(plan => plan.Methods.Any(method => method.Records)),
                configuration.Root.Runtime == Runtime.None && !plans.Exists(plan => plan.NeedsRuntime)
            );
        }

        WriteLog(configuration.IsShared);
        return plans.Exists(plan => plan.Module == module && !plan.IsEmpty);
    }

    private WeaverConfiguration ReadConfiguration()
    {
        var read = ConfigurationReader.Read(Config, Build.Symbols(DefineConstants), Build.Mode, log);
        return read with
        {
            IsShared = Build.HasSharedSettings,
            Root = Build.HasInlineSettings ? read.Root with { Source = SettingSource.ProjectProperty } : read.Root,
        };
    }

    private void WriteLog(bool hasSharedSettings)
    {
        // A file that was written for other projects must not fail this one's build.
        var entries = log.Entries.ConvertAll(entry =>
            hasSharedSettings && entry is { IsError: false, Code: null } ? entry with { Code = "RW0007" } : entry
        );

        // Fody gives a warning no code, and turns it into an error where the compiler's are. So the build logs these.
        Build.WriteWarnings(entries.Where(entry => entry.Code is not null));
        foreach (var (isError, text, position, _) in entries.Where(entry => entry.Code is null))
        {
            Action<string, SequencePoint?> write = isError ? WriteError : WriteWarning;
            write(text, position);
        }
    }

    private void Report(ModulePlan plan)
    {
        WriteMessage(plan.Summary, MessageImportance.High);
        foreach (var method in plan.Methods)
        {
            WriteMessage($"  {method}", MessageImportance.Normal);
        }
    }
}
