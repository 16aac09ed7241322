using RecursionWeaver.Cli.Output;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Assemblies;
using RecursionWeaver.Weaving.Concurrency;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Cli.Folders;

/// <summary>Weaves the copy of an input as one whole, and adds the runtime.</summary>
internal sealed class FolderWeaver(InputFolder input, WeaverConfiguration configuration, Terminal terminal)
{
    private readonly Progress progress = new(terminal, TimeProvider.System);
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
        using var collector = new OldGarbage();
        using var assemblies = new AssemblySet(input, log, progress);
        if (assemblies.Woven.Count > 0)
        {
            log.Warn(
                $"These are already woven, and keep the settings of their build: {string.Join(", ", assemblies.Woven)}."
            );
        }

        var jobs = Plan(assemblies, folder, cache);
        var pending = jobs.FindAll(job => job.Plan is not null);
        collector.CollectSoon();
        var failures = Cores.Select(pending, job => input.SizeOf(job.File), job => CarryOut(job, folder));
        var written = pending.Where((job, index) => Settle(job.File, folder, failures[index])).ToList();
        summaries.AddRange(jobs.Where(job => job.IsEmpty || written.Contains(job)).Select(job => job.Summary));
        written.ForEach(job => cache?.Remember(job.File, folder));
        return jobs.Count(job => !job.IsEmpty) - pending.Count + written.Count;
    }

    private List<Job> Plan(AssemblySet assemblies, string folder, WeaveCache? cache)
    {
        progress.Step($"Analysing {Text.SafeText.Counted(assemblies.Modules.Count, "file")}");
        var plans = assemblies.Analyse(() =>
            WeavingEngine.Plan([.. assemblies.Modules.Keys.Select(Target)], configuration, assemblies.References, log)
        );
        log.Entries.FindAll(entry => !entry.IsError).ForEach(entry => terminal.Warn(Located(entry)));
        if (log.HasErrors)
        {
            throw new BadInputException(string.Join(' ', log.Entries.Where(entry => entry.IsError).Select(Located)));
        }

        var jobs = plans.ConvertAll(plan =>
        {
            var file = assemblies.Modules[plan.Module];
            var isSigned = !plan.IsEmpty && plan.Module.Assembly.Name.HasPublicKey;
            var summary = plan.Summary + (isSigned ? "; it keeps its strong name, but is no longer signed" : "");
            return new Job(file, summary, plan.IsEmpty)
            {
                Plan = plan.IsEmpty || cache?.TryRestore(plan, file, folder) == true ? null : plan,
            };
        });
        assemblies.Forget();
        log.Entries.Clear();
        return jobs;
    }

    private static string Located(LogEntry entry) =>
        entry.Position is { } point ? $"{point.Document.Url}({point.StartLine}): {Coded(entry)}" : Coded(entry);

    private static string Coded(LogEntry entry) => entry.Code is null ? entry.Text : $"{entry.Code}: {entry.Text}";

    private WeaveTarget Target(Mono.Cecil.ModuleDefinition module) =>
        new(module, configuration.Dependencies.LastOrDefault(rule => rule.Matches(module.AssemblyName()))?.Settings)
        {
            IsAsRead = true,
        };

    /// <returns>What went wrong, if it is the fault of one assembly.</returns>
    private Exception? CarryOut(Job job, string folder)
    {
        progress.Step($"Weaving {job.File}");
        (var plan, job.Plan) = (job.Plan!, null);
        try
        {
            ModuleRewriter.Rewrite(plan);
            AssemblyFile.Write(plan.Module, input.PathOf(job.File), Path.Combine(folder, job.File));

            // The module is old, and would keep its young bodies alive until the next full collection.
            foreach (var method in plan.Module.GetTypes().SelectMany(type => type.Methods))
            {
                method.Body = null;
            }

            return null;
        }
        catch (Exception exception)
            when (exception is not (IOException or UnauthorizedAccessException) || exception is FileNotFoundException)
        {
            return exception;
        }
    }

    /// <summary>After a failure, puts the original back and gives false.</summary>
    private bool Settle(string file, string folder, Exception? failure)
    {
        if (failure is null)
        {
            return true;
        }

        var problem = $"{file} cannot be written back ({failure.Message})";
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

    private sealed class Job(string file, string summary, bool isEmpty)
    {
        public string File => file;

        public string Summary => summary;

        public bool IsEmpty => isEmpty;

        /// <summary>Null where nothing is left to do. It alone keeps its module in memory.</summary>
        public ModulePlan? Plan { get; set; }
    }
}
