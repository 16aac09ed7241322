using RecursionWeaver.Fixing.Compiling;

namespace RecursionWeaver.Tests.Fixing;

internal static class Projects
{
    private const string Usings =
        "global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq; global using System.Threading; global using System.Threading.Tasks;";

    private static readonly Lazy<string> Output = new(() => new Compiler().Source(""));

    /// <summary>A project as its build would note it.</summary>
    public static Project Of(params string[] sources) =>
        new(
            sources
                .Append(Paths.Write(Paths.NewFolder(), "Usings.cs", Usings))
                .Select(path => ("source", path))
                .Concat(
                    Directory
                        .GetFiles(Paths.FromBuild("ReferenceAssemblies"), "*.dll")
                        .Append(typeof(Recursion).Assembly.Location)
                        .Select(path => ("reference", $"={path}"))
                )
                .Concat(
                    [
                        ("output", Output.Value),
                        ("option", "/target:library"),
                        ("option", "/langversion:preview"),
                        ("interceptors", ""),
                        ("generated", "obj"),
                    ]
                )
                .ToLookup(line => line.Item1, line => line.Item2)
        );

    public static List<Member> MembersOf(Project project) =>
        [.. project.Compilation.SyntaxTrees.SelectMany(tree => Member.In(project, tree))];
}
