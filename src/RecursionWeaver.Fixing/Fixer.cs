using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using RecursionWeaver.Fixing.Compiling;
using RecursionWeaver.Fixing.Searching;

namespace RecursionWeaver.Fixing;

/// <summary>The way in. None of its signatures names a type of the compiler, which is loaded only by <see cref="Prepare"/>.</summary>
internal static class Fixer
{
    private static readonly Lazy<Task> Warm = new(() =>
    {
        Sdk.LoadCompiler();
        return Task.Run(WarmUp);
    });

    /// <summary>The compiler gets ready while the tests run for the first time.</summary>
    /// <exception cref="CannotFixException">No SDK fits.</exception>
    public static void Prepare() =>
        _ = Sdk.Folder is null
            ? throw new CannotFixException($"This needs the .NET {Environment.Version.Major} SDK, for its compiler.")
            : Warm.Value;

    /// <param name="problem">What the first run showed.</param>
    /// <param name="notes">The files in which the build has noted how it compiles each project.</param>
    /// <param name="progress">Is told what is being done.</param>
    /// <param name="budget">Ends the trying.</param>
    /// <param name="interrupted">Ends all of it.</param>
    public static Findings Run(
        Problem problem,
        string[] notes,
        Action<string> progress,
        CancellationToken budget,
        CancellationToken interrupted
    )
    {
        if (problem.Tests.Find(tests => !tests.HasAdapter) is { } lacking)
        {
            throw new CannotFixException(
                $"{Path.GetFileName(lacking.Path)} has no test adapter, through which its tests could be run again. For xunit, add the package xunit.runner.visualstudio."
            );
        }

        progress("Reading the source");
        var projects = notes
            .Select(Project.ReadNote)
            .DistinctBy(note => note["output"].Single())
            .Where(note =>
                File.Exists(note["output"].Single())
                && problem.Tests.Exists(tests => tests.Uses(note["output"].Single()))
            )
            .Select(note => new Project(note));
        return new Search(problem, [.. projects], progress, budget, interrupted).Run();
    }

    private static void WarmUp() =>
        CSharpCompilation
            .Create(
                "Warm",
                [
                    CSharpSyntaxTree.ParseText(
                        "class C { static int Main(string[] a) { foreach (var s in a) if (s == null) return F(1); return 0; int F(int n) => n < 2 ? n : F(n - 1) + a.Length; } }"
                    ),
                ],
                [MetadataReference.CreateFromFile(typeof(object).Assembly.Location)]
            )
            .Emit(Stream.Null);
}
