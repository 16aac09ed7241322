using Fody;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Assemblies;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Planning;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Weaving;

/// <summary>The entry point that Fody calls.</summary>
public sealed class ModuleWeaver : BaseModuleWeaver
{
    /// <inheritdoc />
    public override IEnumerable<string> GetAssembliesForScanning() => ["netstandard", "mscorlib"];

    /// <inheritdoc />
    public override void Execute()
    {
        var log = new WeaveLog();
        var build = new BuildFolder(AssemblyFilePath);
        var configuration = ConfigurationReader.Read(Config, build.Symbols(DefineConstants), build.Mode, log);
        if (!log.HasErrors)
        {
            using var dependencies = new BuildDependencies(build, ReferenceCopyLocalPaths, AssemblyResolver, log);
            WeaveTarget[] targets = [new(ModuleDefinition), .. dependencies.Open(configuration)];
            var plans = WeavingEngine.Plan(targets, configuration, AssemblyResolver, log);
            plans.ForEach(ModuleRewriter.Rewrite);
            dependencies.Save(plans);
            plans.ForEach(Report);
        }

        foreach (var (isError, text, position) in log.Entries)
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
