using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Tests;

/// <summary>
/// docs/architecture.md lists each project's folders from the top down. A folder may use only those after it.
/// </summary>
public sealed class LayerTests
{
    private const string Usings = """
        global using System; global using System.Collections.Generic; global using System.IO;
        global using System.Linq; global using System.Threading; global using System.Threading.Tasks;
        """;

    [Theory]
    [InlineData("RecursionWeaver", "RecursionWeaver")]
    [InlineData("RecursionWeaver.Fody", "RecursionWeaver.Fody")]
    [InlineData("RecursionWeaver.Analysis", "RecursionWeaver.Analysis")]
    [InlineData("RecursionWeaver.Auditing", "RecursionWeaver.Auditing")]
    [InlineData("RecursionWeaver.Fixing", "RecursionWeaver.Fixing")]
    [InlineData("RecursionWeaver.Cli", "rweave")]
    public void No_folder_uses_one_above_it(string project, string assembly)
    {
        var root = Paths.InRepository($"src/{project}");
        var layers = LayersOf(project);
        var uses = Uses(root, assembly);

        Assert.Equal(
            layers.Order(),
            Directory
                .GetDirectories(root)
                .Where(folder => Directory.GetFiles(folder, "*.cs").Length > 0)
                .Select(Path.GetFileName)
                .Order()
        );
        Assert.NotEmpty(uses);
        Assert.Equal(
            "",
            string.Join(
                '\n',
                uses.Where(use => layers.IndexOf(use.Used) < layers.IndexOf(use.User))
                    .Select(use => use.Text)
                    .Distinct()
            )
        );
    }

    private static List<string> LayersOf(string project) =>
        [
            .. File.ReadLines(Paths.InRepository("docs/architecture.md"))
                .SkipWhile(line =>
                    !line.StartsWith('#') || !line.EndsWith($"`src/{project}`", StringComparison.Ordinal)
                )
                .Skip(1)
                .TakeWhile(line => !line.StartsWith('#'))
                .Where(line => line.StartsWith("| `", StringComparison.Ordinal))
                .Select(line => line.Split('`')[1]),
        ];

    /// <summary>The files beside the project file are in no folder, and so above all layers.</summary>
    private static List<(string User, string Used, string Text)> Uses(string root, string assembly)
    {
        var options = new CSharpParseOptions(LanguageVersion.Preview, preprocessorSymbols: ["NET"]);
        var trees = Directory
            .GetFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(path =>
                CSharpSyntaxTree.ParseText(File.ReadAllText(path), options, Path.GetRelativePath(root, path))
            )
            .ToList();
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Where(path => Path.GetFileNameWithoutExtension(path) != assembly)
            .Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create(
            assembly,
            [.. trees, CSharpSyntaxTree.ParseText(Usings, options)],
            references,
            new(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true)
        );
        static string Folder(SyntaxTree tree) =>
            Path.GetDirectoryName(tree.FilePath)!.Split(Path.DirectorySeparatorChar)[0];

        return
        [
            .. from tree in trees
            let model = compilation.GetSemanticModel(tree, ignoreAccessibility: true)
            from name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
            let found = model.GetSymbolInfo(name)
            from symbol in found.CandidateSymbols.Append(found.Symbol)
            where symbol is not (null or INamespaceSymbol)
            from declaration in symbol.DeclaringSyntaxReferences
            select (
                Folder(tree),
                Folder(declaration.SyntaxTree),
                $"{tree.FilePath} uses {declaration.SyntaxTree.FilePath}"
            ),
        ];
    }
}
