using Fody;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Assemblies;
using RecursionWeaver.Weaving.Configuration;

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
        var configuration = ConfigurationReader.Read(Config, DefineConstants, build.Mode, log);
        if (!log.HasErrors)
        {
            using var dependencies = new BuildDependencies(build, ReferenceCopyLocalPaths, AssemblyResolver, log);
            WeaveTarget[] targets = [new(ModuleDefinition), .. dependencies.Open(configuration)];
            var results = WeavingEngine.Weave(targets, configuration, AssemblyResolver, log);
            dependencies.Save(results);
            results.ForEach(Report);
        }

        foreach (var (isError, text, position) in log.Entries)
        {
            Action<string, SequencePoint?> write = isError ? WriteError : WriteWarning;
            write(text, position);
        }
    }

    private void Report(WeaveResult result)
    {
        WriteMessage(result.Summary, MessageImportance.High);
        foreach (var method in result.Woven)
        {
            WriteMessage($"  {method}", MessageImportance.Normal);
        }
    }
}
