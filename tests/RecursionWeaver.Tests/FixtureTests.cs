using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Tests;

/// <summary>A fixture that no test of either suite names is never run, and so proves nothing.</summary>
public sealed class FixtureTests
{
    /// <summary>For each file of tests, its strings, and the words and path segments in those.</summary>
    private static readonly List<HashSet<string>> Mentions =
    [
        .. from folder in new[] { "Support", "RecursionWeaver.Tests", "RecursionWeaver.EndToEnd" }
        from file in Directory.GetFiles(Paths.InRepository($"tests/{folder}"), "*.cs", SearchOption.AllDirectories)
        where Path.GetFileName(file) != $"{nameof(FixtureTests)}.cs"
        select Parse(file)
            .DescendantTokens()
            .Where(token => token.Kind() is SyntaxKind.StringLiteralToken or SyntaxKind.InterpolatedStringTextToken)
            .SelectMany(token => token.ValueText.Split('/', '.').Append(token.ValueText))
            .ToHashSet(),
    ];

    private static IEnumerable<DirectoryInfo> Folders =>
        new DirectoryInfo(Paths.Fixture(""))
            .GetDirectories()
            .SelectMany(folder => folder.Name == "Cases" ? folder.GetDirectories() : [folder]);

    [Fact]
    public void Every_folder_is_used() => AssertNamed(Folders.Select(folder => folder.Name), Mentions);

    [Theory]
    [InlineData("Languages")]
    [InlineData("Traces")]
    public void Every_single_file_is_used(string folder) =>
        AssertNamed(Directory.GetFiles(Paths.Fixture(folder)).Select(Path.GetFileNameWithoutExtension)!, Mentions);

    [Fact]
    public void Every_case_that_a_program_offers_is_run()
    {
        var offered = Folders
            .Where(folder => !StagedCases.Folders.Contains(folder.Name))
            .SelectMany(folder => CasesIn(folder).Select(name => (Folder: folder.Name, Name: name)))
            .ToList();

        Assert.Contains(("RealLibraries", "yaml-alias"), offered);
        Assert.Contains(("bystanders", "mutex"), offered);
        Assert.Contains(("harm", "print"), offered);
        Assert.All(offered, one => AssertNamed([one.Name], Mentions.Where(words => words.Contains(one.Folder))));
    }

    [Fact]
    public void Every_class_of_a_staged_folder_is_run()
    {
        var classes = StagedCases
            .Folders.SelectMany(folder => Directory.GetFiles(Paths.Fixture($"Cases/{folder}"), "*.cs"))
            .SelectMany(file => Parse(file).DescendantNodes().OfType<ClassDeclarationSyntax>())
            .Where(type => type.Parent is not TypeDeclarationSyntax)
            .Select(type => type.Identifier.Text);
        var staged = StagedCases.Folders.SelectMany(StagedCases.TypesOf).Select(type => type.Split('.')[^1]);

        AssertNamed(
            classes
                .Except([.. staged, "Program", "Assert", "AssertException"])
                .Select(name => Regex.Replace(name, "(?<=.)[A-Z]", "-$0").ToLowerInvariant()),
            Mentions
        );
    }

    [Theory]
    [InlineData("Overflows")]
    [InlineData("Workloads")]
    public void Every_method_that_the_launcher_offers_is_run(string type)
    {
        var source = Parse(Paths.Fixture($"Programs/{type}.cs"));
        var offered = source
            .DescendantNodes()
            .OfType<MethodDeclarationSyntax>()
            .Where(method => method.Modifiers.Any(SyntaxKind.PublicKeyword))
            .Where(method => method.Parent is ClassDeclarationSyntax parent && parent.Identifier.Text == type);

        AssertNamed(offered.Select(method => method.Identifier.Text), Mentions.Where(words => words.Contains(type)));
    }

    private static void AssertNamed(IEnumerable<string> names, IEnumerable<HashSet<string>> tests)
    {
        Assert.NotEmpty(names);
        Assert.All(names, name => Assert.True(tests.Any(words => words.Contains(name)), $"No test names {name}."));
    }

    /// <summary>The labels of a switch on the first argument, and the keys of a table of lambdas.</summary>
    private static IEnumerable<string> CasesIn(DirectoryInfo folder) =>
        from file in folder.GetFiles("*.cs", SearchOption.AllDirectories)
        from node in Parse(file.FullName).DescendantNodes()
        let label = node switch
        {
            CaseSwitchLabelSyntax { Parent.Parent: SwitchStatementSyntax choice } one
                when $"{choice.Expression}" == "args[0]" => one.Value,
            SwitchExpressionArmSyntax { Parent: SwitchExpressionSyntax choice, Pattern: ConstantPatternSyntax one }
                when $"{choice.GoverningExpression}" == "args[0]" => one.Expression,
            AssignmentExpressionSyntax { Left: ImplicitElementAccessSyntax key, Right: LambdaExpressionSyntax }
                when file.Name == "Program.cs" => key.ArgumentList.Arguments[0].Expression,
            _ => null,
        }
        where label is LiteralExpressionSyntax
        select label.GetFirstToken().ValueText;

    private static SyntaxNode Parse(string file) => CSharpSyntaxTree.ParseText(File.ReadAllText(file)).GetRoot();
}
