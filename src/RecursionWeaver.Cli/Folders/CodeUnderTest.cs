namespace RecursionWeaver.Cli.Folders;

/// <summary>Tells the code that tests exercise from the frameworks that run them, which share its folder.</summary>
internal static class CodeUnderTest
{
    private static readonly string[] Infrastructure =
    [
        "xunit",
        "nunit",
        "MSTest",
        "testhost",
        "coverlet",
        "Microsoft.TestPlatform",
        "Microsoft.Testing",
        "Microsoft.VisualStudio",
    ];

    public static bool IsTests(string assembly) => AssemblyReferences.Of(assembly).Exists(IsInfrastructure);

    /// <summary>The test assembly, the projects beside it, and all that these refer to.</summary>
    public static HashSet<string> In(InputFolder input, string tests)
    {
        var projects = input
            .Files.Where(DepsFile.IsOne)
            .Select(file => DepsFile.Read(input.PathOf(file)))
            .SelectMany(deps => deps is null ? [] : DepsFile.ProjectFiles(deps));
        var (found, pending) = (new HashSet<string>(), new Stack<string>([tests, .. projects]));
        while (pending.TryPop(out var file))
        {
            if (input.Candidates.Contains(file) && found.Add(file))
            {
                AssemblyReferences
                    .Of(input.PathOf(file))
                    .FindAll(name => !IsInfrastructure(name))
                    .ForEach(name => pending.Push($"{name}.dll"));
            }
        }

        return found;
    }

    private static bool IsInfrastructure(string name) =>
        Infrastructure.Any(part => name.StartsWith(part, StringComparison.OrdinalIgnoreCase));
}
