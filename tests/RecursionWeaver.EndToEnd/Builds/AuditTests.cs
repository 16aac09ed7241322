namespace RecursionWeaver.EndToEnd.Builds;

public sealed class AuditTests
{
    [Fact]
    public void A_solution_is_built_and_audited_without_its_tests_as_the_recipe_for_CI_does()
    {
        var root = Paths.NewFolder();
        var (shell, asLibrary) = (new Shell(root), "<OutputType>Library</OutputType>");
        Directory.CreateDirectory(Path.Combine(root, ".git"));
        Packages.Project(
            "public class Tree { public Tree? Next; internal int Size() => 1 + (Next?.Size() ?? 0); public int Count => Size(); }",
            $"{asLibrary}<Nullable>enable</Nullable><PathMap>{root}/=/_/</PathMap>",
            name: "Core",
            parent: root
        );
        Packages.Project(
            "Console.WriteLine(new Tree().Count);",
            items: "<ProjectReference Include='../Core/Core.csproj' />",
            parent: root
        );
        Packages.Project(
            "public class Tests { [Xunit.Fact] public void Runs() => Runs(); }",
            asLibrary,
            "<PackageReference Include='xunit.extensibility.core' Version='2.9.3' />",
            "Tests",
            root
        );
        Paths.Write(
            root,
            "Shop.slnx",
            "<Solution><Project Path='App/App.csproj' /><Project Path='Core/Core.csproj' /><Project Path='Tests/Tests.csproj' /></Solution>"
        );
        var commands = Manual
            .Blocks("docs/recipes.md", "yaml")
            .SelectMany(block => block.Split('\n'))
            .Concat(Manual.Blocks("docs/recipes.md", "sh"))
            .Where(line => line.Contains("rweave audit"))
            .Select(line => line[line.IndexOf("audit", StringComparison.Ordinal)..].Split(' '))
            .Reverse()
            .ToList();

        var printed = commands.ConvertAll(command => shell.Dotnet([Paths.Tool, .. command]).Succeeded().Out);

        Assert.Equal(2, printed.Count);
        Assert.EndsWith("1 recursion: 0 bounded and 1 unbounded, of which 1 is accepted.\n", printed[1]);
        var sarif = File.ReadAllText(Path.Combine(root, "audit.sarif"));
        Assert.Contains("\"uri\": \"Core/Program.cs\"", sarif);
        Assert.Contains("reached from Tree.Count → Tree.Size", sarif);
    }
}
