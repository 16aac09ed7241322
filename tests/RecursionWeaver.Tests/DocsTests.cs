using System.Text.RegularExpressions;
using System.Xml.Linq;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Tests;

/// <summary>The examples in the manual are run.</summary>
public sealed partial class DocsTests
{
    private static readonly string[] Pages =
    [
        "README.md",
        "CONTRIBUTING.md",
        .. Directory.GetFiles(Paths.InRepository("docs"), "*.md").Select(page => $"docs/{Path.GetFileName(page)}"),
    ];

    [Fact]
    public void Every_CSharp_example_compiles_and_prints_what_its_comments_say()
    {
        var examples = Pages.SelectMany(page => Manual.Blocks(page, "csharp")).ToList();

        Assert.NotEmpty(examples);
        foreach (var example in examples)
        {
            var compiler = new Compiler { IsProgram = true };
            var program = compiler.Source(example);
            File.Copy(
                typeof(TraceFile).Assembly.Location,
                Path.Combine(compiler.Folder, "RecursionWeaver.Analysis.dll")
            );
            var printed = Regex.Matches(example, "// prints: (.*)").Select(match => match.Groups[1].Value + "\n");

            Assert.Equal(
                string.Concat(printed),
                new Shell().Dotnet(Subject.Weave(program, "--mode", "trace")).Succeeded().Out
            );
        }
    }

    [Fact]
    public void Every_settings_example_is_valid()
    {
        var log = new WeaveLog();
        var elements = Pages
            .SelectMany(page => Manual.Blocks(page, "xml"))
            .SelectMany(text => XElement.Parse(text).DescendantsAndSelf("RecursionWeaver"))
            .ToList();

        elements.ForEach(element => ConfigurationReader.Read(element, [], "", log));

        Assert.NotEmpty(elements);
        Assert.Empty(log.Entries);
    }

    [Fact]
    public void Every_setting_is_documented_and_every_link_leads_somewhere()
    {
        Assert.All(
            SettingSyntax.All,
            setting =>
                Assert.Contains($"`{setting.Name}`", File.ReadAllText(Paths.InRepository("docs/configuration.md")))
        );
        foreach (var page in Pages.Select(Paths.InRepository))
        {
            var links = Regex
                .Matches(File.ReadAllText(page), @"\]\((?!http|#)([^)#]+)")
                .Select(match => match.Groups[1].Value);
            Assert.All(
                links,
                link => Assert.True(Path.Exists(Path.Combine(Path.GetDirectoryName(page)!, link)), $"{page}: {link}")
            );
        }
    }

    [Fact]
    public void Every_command_in_the_manual_and_in_the_help_works()
    {
        var help = Regex
            .Matches(Shell.Rweave("--help").Out, @"(?m)^  (\w+) <")
            .Select(match => match.Groups[1].Value)
            .Select(command =>
                Regex.Match(Shell.Rweave(command, "--help").Succeeded().Out, "Example: (rweave .*)").Groups[1].Value
            )
            .ToList();
        var manual = Pages
            .SelectMany(page => Manual.Blocks(page, "sh"))
            .SelectMany(block => block.Split('\n'))
            .Where(line => line.StartsWith("rweave ", StringComparison.Ordinal));
        var folder = Paths.NewFolder();
        var work = Path.Combine(folder, "work");
        new Compiler("app") { IsProgram = true, Folder = Directory.CreateDirectory(work).FullName }.Source(
            "Fib(5); int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);"
        );
        Array.ForEach(["publish", "bin/Release/net10.0", "."], place => Paths.Copy(work, Path.Combine(folder, place)));
        var shell = new Shell(folder);
        shell.Dotnet(Paths.Tool, "run", "app.dll").Succeeded();
        var trace = Directory.GetFiles(Path.Combine(folder, "recursion-traces"), "*.rtrace")[0];
        Array.ForEach(["good", "bad", "crash"], name => File.Copy(trace, Path.Combine(folder, $"{name}.rtrace")));

        Assert.Equal(12, help.Count);
        foreach (
            var command in help.Concat(manual)
                .Select(line => line.Split(" #")[0].Trim())
                .Where(line => !NeedsMore().IsMatch(line))
                .Distinct()
        )
        {
            shell
                .Dotnet(
                    [
                        Paths.Tool,
                        .. command
                            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                            .Skip(1)
                            .Select(word => word.Trim('\'')),
                    ]
                )
                .Succeeded();
        }
    }

    /// <summary>These need a project, a log or a request, and are run by other tests.</summary>
    [GeneratedRegex(@"^rweave (test|fix|audit Shop|diagnose crash.log|run (\.|src/\S+|\S+\.cs)( |$))|--activity")]
    private static partial Regex NeedsMore();
}
