using System.Collections.Concurrent;
using Mono.Cecil;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Assemblies;
using RecursionWeaver.Weaving.Concurrency;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Cli.Folders;

/// <summary>What to do with assemblies that are woven already.</summary>
internal enum WovenFiles
{
    /// <summary>They are passed over, with a warning unless they are beside a program.</summary>
    Unexpected,
    Expected,

    /// <summary>They are analysed like the others.</summary>
    Read,
}

/// <summary>The weavable assemblies of an input. The others are named in the log, with the cause.</summary>
internal sealed class AssemblySet : IDisposable
{
    private readonly InputFolder input;
    private readonly WeaveLog log;
    private readonly WovenFiles woven;

    /// <summary>Cecil looks up enums as it reads and writes. It gets copies, since other threads change the modules.</summary>
    private readonly ReferenceFinder forConstants;

    private readonly ConcurrentBag<ImageWindow> files = [];

    /// <param name="input">The input.</param>
    /// <param name="log">Takes the warnings.</param>
    /// <param name="progress">Is told of each file.</param>
    /// <param name="woven">What to do with woven assemblies.</param>
    public AssemblySet(InputFolder input, WeaveLog log, Progress progress, WovenFiles woven = WovenFiles.Unexpected)
    {
        (this.input, this.log, this.woven) = (input, log, woven);
        (References, forConstants) = (new ReferenceFinder(input), new ReferenceFinder(input));
        foreach (var read in Cores.Select(input.Candidates, input.SizeOf, file => Read(file, progress)))
        {
            log.Entries.AddRange(read.Log.Entries);
            if (read.Module is { } module)
            {
                Modules[module] = read.File;
                References.Offer(module.Assembly);
            }
            else
            {
                Reject(read.File, read.Obstacle!);
            }
        }

        if (Modules.Count + Woven.Count == 0)
        {
            var causes = log.Entries.Select(entry => $" {entry.Text}");
            throw new BadInputException($"{input.Root} holds no assembly that can be woven.{string.Concat(causes)}");
        }

        foreach (var (module, file) in Modules)
        {
            WarnOfMissingReferences(module, file);
        }
    }

    public ReferenceFinder References { get; }

    /// <summary>Each module, with its file.</summary>
    public Dictionary<ModuleDefinition, string> Modules { get; } = [];

    /// <summary>The files that a build has woven already. The others beside them can still be woven.</summary>
    public List<string> Woven { get; } = [];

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
                References.Withdraw(module.Assembly);
                Reject(file!, new UnweavableException("is damaged or obfuscated: its IL cannot be analysed"));
            }

            return damaged.Count > 0
                ? Analyse(analysis)
                : throw new BadInputException($"{input.Root} cannot be analysed: {exception.Message}");
        }
    }

    /// <summary>The same, for one that changes nothing and needs the call graph.</summary>
    public T Analyse<T>(Func<AnalysedProgram, RecursiveGroups, T> analysis) =>
        Analyse(() =>
        {
            var program = new AnalysedProgram([.. Modules.Keys], References, areAsRead: true);
            return analysis(program, new RecursiveGroups(CallGraphBuilder.Build(program)));
        });

    /// <summary>Lets go of the modules once they are planned, so that each is garbage as soon as it is written.</summary>
    public void Forget()
    {
        Modules.Keys.ToList().ForEach(module => References.Withdraw(module.Assembly));
        Modules.Clear();
        References.Dispose();
    }

    public void Dispose()
    {
        Forget();
        forConstants.Dispose();
        files.ToList().ForEach(file => file.Dispose());
    }

    /// <summary>Launchers, and the native libraries under runtimes/, are in every folder.</summary>
    private static bool IsRoutine(string file, Unweavable kind) =>
        kind switch
        {
            Unweavable.Native when file.EndsWith(".exe", StringComparison.OrdinalIgnoreCase) => true,
            Unweavable.Native => file.StartsWith("runtimes", StringComparison.Ordinal),
            _ => kind == Unweavable.NothingToWeave,
        };

    private void WarnOfMissingReferences(ModuleDefinition module, string file)
    {
        var missing = module.AssemblyReferences.Where(reference => References.Resolve(reference) is null).ToList();
        if (missing.Count > 0)
        {
            log.Warn(
                $"{file} refers to {string.Join(", ", missing.Select(reference => reference.Name))}, which cannot be "
                    + "found. Cycles through what is missing may be overlooked."
            );
        }
    }

    private bool FailsAlone(ModuleDefinition module)
    {
        try
        {
            var tracing = new WeaverConfiguration { ForcedMode = Mode.Trace };
            WeavingEngine.Plan([new(module)], tracing, References, new WeaveLog());
            return false;
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            return true;
        }
    }

    private (string File, ModuleDefinition? Module, UnweavableException? Obstacle, WeaveLog Log) Read(
        string file,
        Progress progress
    )
    {
        progress.Step($"Reading {file}");
        var own = new WeaveLog();
        try
        {
            var image = new ImageWindow(File.OpenHandle(input.PathOf(file)));
            files.Add(image);
            return (
                file,
                AssemblyFile.Read(input.PathOf(file), forConstants, own, woven == WovenFiles.Read, image),
                null,
                own
            );
        }
        catch (UnweavableException exception)
        {
            return (file, null, exception, own);
        }
    }

    private void Reject(string file, UnweavableException exception)
    {
        if (exception.Kind == Unweavable.AlreadyWoven && (woven == WovenFiles.Expected || input.Program is not null))
        {
            Woven.Add(file);
            return;
        }

        if (file == input.Named)
        {
            throw new BadInputException($"{input.PathOf(file)} {exception.Message}.");
        }

        if (!IsRoutine(file, exception.Kind))
        {
            log.Warn($"{file} {exception.Message}. It is left as it is.");
        }
    }
}
