using RecursionWeaver.Cli.Output;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Assemblies;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Cli.Folders;

/// <summary>Weaves the copy of an input as one whole, and adds the runtime.</summary>
internal sealed class FolderWeaver(InputFolder input, WeaverConfiguration configuration, Terminal terminal)
{
    private readonly Progress progress = new(terminal);
    private readonly WeaveLog log = new();

    /// <returns>A line for each assembly that was analysed. None if the cache had the whole folder.</returns>
    public List<string> WeaveIn(string folder, WeaveCache? cache)
    {
        var summaries = new List<string>();
        if (cache?.TryRestoreFolder(input, folder) is not { } woven)
        {
            woven = Weave(folder, cache, summaries);
            cache?.RememberFolder();
        }

        if (woven > 0)
        {
            EnsureCanRun();
            RuntimeFiles.AddTo(folder, input, terminal, NeedsRuntime(folder));
        }

        return summaries;
    }

    private bool NeedsRuntime(string folder) =>
        input.Candidates.Any(file =>
            AssemblyReferences.Of(Path.Combine(folder, file)).Contains(RuntimeApi.AssemblyName)
        );

    private void EnsureCanRun()
    {
        const string Remedy = "Weave it in its build, with the RecursionWeaver.Fody package, or publish it without";
        if (
            input.Files.FirstOrDefault(file => file.EndsWith(".r2r.dll", StringComparison.OrdinalIgnoreCase)) is
            { } image
        )
        {
            throw new BadInputException(
                $"{image} is a composite ReadyToRun image, which accepts only the unwoven assemblies. {Remedy} PublishReadyToRunComposite."
            );
        }

        var missing = typeof(Recursion)
            .Assembly.GetReferencedAssemblies()
            .FirstOrDefault(needed => !input.Files.Contains($"{needed.Name}.dll"));
        if (missing is not null && input.Files.Contains($"{SharedFrameworks.Core}.dll"))
        {
            throw new BadInputException(
                $"This program is trimmed, and lacks {missing.Name}, which the guards need. {Remedy} PublishTrimmed."
            );
        }
    }

    private int Weave(string folder, WeaveCache? cache, List<string> summaries)
    {
        using var assemblies = new AssemblySet(input, log, progress);
        if (assemblies.Woven.Count > 0)
        {
            log.Warn(
                $"These are already woven, and keep the settings of their build: {string.Join(", ", assemblies.Woven)}."
            );
        }

        progress.Step($"Analysing {Text.SafeText.Counted(assemblies.Modules.Count, "file")}");
        var plans = assemblies.Analyse(() =>
            WeavingEngine.Plan([.. assemblies.Modules.Keys.Select(Target)], configuration, assemblies.References, log)
        );
        log.Entries.FindAll(entry => !entry.IsError).ForEach(entry => terminal.Warn(Located(entry)));
        if (log.HasErrors)
        {
            throw new BadInputException(string.Join(' ', log.Entries.Where(entry => entry.IsError).Select(Located)));
        }

        var woven = 0;
        foreach (var plan in plans)
        {
            var file = assemblies.Modules[plan.Module];
            if (plan.IsEmpty)
            {
                summaries.Add(plan.Summary);
            }
            else if (cache?.TryRestore(plan, file, folder) == true)
            {
                woven++;
            }
            else if (TryWrite(plan, file, folder))
            {
                woven++;
                cache?.Remember(file, folder);
                var isSigned = plan.Module.Assembly.Name.HasPublicKey;
                summaries.Add(plan.Summary + (isSigned ? "; it keeps its strong name, but is no longer signed" : ""));
            }
        }

        return woven;
    }

    private static string Located(LogEntry entry) =>
        entry.Position is { } point ? $"{point.Document.Url}({point.StartLine}): {Coded(entry)}" : Coded(entry);

    private static string Coded(LogEntry entry) => entry.Code is null ? entry.Text : $"{entry.Code}: {entry.Text}";

    private WeaveTarget Target(Mono.Cecil.ModuleDefinition module) =>
        new(module, configuration.Dependencies.LastOrDefault(rule => rule.Matches(module.AssemblyName()))?.Settings);

    private bool TryWrite(ModulePlan plan, string file, string folder)
    {
        progress.Step($"Weaving {file}");
        try
        {
            ModuleRewriter.Rewrite(plan);
            AssemblyFile.Write(plan.Module, input.PathOf(file), Path.Combine(folder, file));
            return true;
        }
        catch (Exception exception)
            when (exception is not (IOException or UnauthorizedAccessException) || exception is FileNotFoundException)
        {
            var problem = $"{file} cannot be written back ({exception.Message})";
            if (file == input.Named)
            {
                throw new BadInputException($"{problem}.");
            }

            terminal.Warn($"{problem}. It is left as it is.");
            foreach (var original in new[] { file, Path.ChangeExtension(file, ".pdb") }.Where(input.Files.Contains))
            {
                File.Copy(input.PathOf(original), Path.Combine(folder, original), overwrite: true);
            }

            return false;
        }
    }
}
