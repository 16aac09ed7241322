using System.Diagnostics;
using System.Runtime.Loader;
using RecursionWeaver.Cli;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Benchmarks;

/// <summary>The real libraries, original or guarded, loaded afresh so that each copy has machine code of its own.</summary>
internal static class LibraryCopy
{
    /// <summary>Libraries this large take many seconds to reach their final code.</summary>
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(10);

    private static readonly string[] Files =
    [
        "Newtonsoft.Json.dll",
        "Microsoft.CodeAnalysis.dll",
        "Microsoft.CodeAnalysis.CSharp.dll",
    ];

    private static readonly Lazy<string> Original = new(Gather);
    private static readonly Lazy<string> Guarded = new(Weave);

    /// <param name="method">A method of <see cref="RealWork"/>.</param>
    /// <param name="guarded">Whether it runs on the woven libraries.</param>
    public static Func<int> Warmed(string method, bool guarded)
    {
        var folder = (guarded ? Guarded : Original).Value;
        var context = new AssemblyLoadContext(folder);
        Array.ForEach(Files, file => context.LoadFromAssemblyPath(Path.Combine(folder, file)));
        var type = context
            .LoadFromAssemblyPath(typeof(RealWork).Assembly.Location)
            .GetType(typeof(RealWork).FullName!)!;
        var work = type.GetMethod(method)!.CreateDelegate<Func<int>>();
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < WarmUp;)
        {
            work();
        }

        return work;
    }

    private static string Gather()
    {
        var folder = Directory.CreateDirectory(Scratch.PathOf("original")).FullName;
        Array.ForEach(
            Files,
            file => File.Copy(Path.Combine(AppContext.BaseDirectory, file), Path.Combine(folder, file))
        );
        return folder;
    }

    private static string Weave()
    {
        var folder = Scratch.PathOf("guarded");
        var exitCode = Tool.Run(["weave", Original.Value, "--out", folder], new Terminal(Stream.Null, Console.Error));
        return exitCode == Cli.Commands.ExitCodes.Success
            ? folder
            : throw new InvalidOperationException("The libraries were not woven.");
    }
}
