using Fody;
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
    private ProjectAssembly? replacement;

    /// <summary>Only Fody can write those.</summary>
    private bool HasWindowsSymbols =>
        ModuleDefinition.SymbolReader is not (null or PortablePdbReader or EmbeddedPortablePdbReader);

    /// <inheritdoc />
    public override IEnumerable<string> GetAssembliesForScanning() => ["netstandard", "mscorlib"];

    /// <inheritdoc />
    public override void Execute()
    {
        var log = new WeaveLog();
        var build = new BuildFolder(AssemblyFilePath);
        var configuration = ConfigurationReader.Read(Config, build.Symbols(DefineConstants), build.Mode, log) with
        {
            IsShared = build.HasSharedSettings,
        };
        if (build.HasInlineSettings)
        {
            configuration = configuration with
            {
                Root = configuration.Root with { Source = SettingSource.ProjectProperty },
            };
        }

        var isChanged = false;

        // With its marker class gone, Fody cannot tell that it has been here before.
        if (!log.HasErrors && !ModuleRewriter.IsWoven(ModuleDefinition))
        {
            using var dependencies = new BuildDependencies(build, ReferenceCopyLocalPaths, AssemblyResolver, log);
            WeaveTarget[] targets =
            [
                new(ModuleDefinition) { IsProject = true, ShipsRuntime = !build.HidesRuntime },
                .. dependencies.Open(configuration),
            ];
            var plans = WeavingEngine.Plan(targets, configuration, AssemblyResolver, log);
            plans.ForEach(ModuleRewriter.Rewrite);
            dependencies.Save(plans);
            plans.ForEach(Report);
            build.WriteOutcome(
                plans.Exists(plan => plan.Methods.Any(method => method.Records)),
                configuration.Root.Runtime == Runtime.None && !plans.Exists(plan => plan.NeedsRuntime)
            );
            isChanged = plans.Exists(plan => plan.Module == ModuleDefinition && !plan.IsEmpty);
        }

        if (!log.HasErrors && build.IsOnlyWeaver && !(isChanged && HasWindowsSymbols))
        {
            replacement = new ProjectAssembly(isChanged ? ModuleDefinition : null, AssemblyFilePath, build.PrivateKey);
        }

        // A file that was written for other projects must not fail this one's build.
        var entries = log.Entries.ConvertAll(entry =>
            configuration.IsShared && entry is { IsError: false, Code: null } ? entry with { Code = "RW0007" } : entry
        );
        build.WriteWarnings(entries.Where(entry => entry.Code is not null));
        foreach (var (isError, text, position, _) in entries.Where(entry => entry.Code is null))
        {
            Action<string, SequencePoint?> write = isError ? WriteError : WriteWarning;
            write(text, position);
        }
    }

    /// <inheritdoc />
    public override void AfterWeaving() => replacement?.Save();

    private void Report(ModulePlan plan)
    {
        WriteMessage(plan.Summary, MessageImportance.High);
        foreach (var method in plan.Methods)
        {
            WriteMessage($"  {method}", MessageImportance.Normal);
        }
    }
}
