using System.Text;

namespace RecursionWeaver.Tests.Auditing;

public sealed class AuditCommandTests
{
    private const string Node = "using System.Diagnostics.CodeAnalysis;\npublic class Node { public Node Next; }\n";
    private const string Length = "public static int Length(Node n) => n == null ? 0 : 1 + Length(n.Next);";

    [Fact]
    public void A_baseline_survives_edits_and_does_not_hide_a_new_recursion()
    {
        var baseline = Paths.NewFile("recursions.json");
        int ExitCodeOf(string members) => Shell.Rweave("audit", Library(members), "--baseline", baseline).ExitCode;
        Assert.Equal(1, Shell.Rweave("audit", Library(Length)).ExitCode);

        Shell.Rweave("audit", Library(Length), "--baseline", baseline, "--update-baseline").Succeeded();

        Assert.Equal(0, ExitCodeOf($"\n\npublic static void Other() {{ }}\n{Length}"));
        Assert.Equal(
            0,
            ExitCodeOf(
                "public static int Length(Node n, bool more) => n == null ? 0 : Rest(n); static int Rest(Node n) => 1 + Length(n.Next, true);"
            )
        );
        Assert.Equal(1, ExitCodeOf($"{Length} public static Node Last(Node n) => n.Next == null ? n : Last(n.Next);"));
        Assert.Equal(
            1,
            ExitCodeOf($"{Length} public static int Length(string s) => s == \"\" ? 0 : 1 + Length(s[1..]);")
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("{\"baselineVersion\": 1, \"unbounded\": [\n<<<<<<< HEAD")]
    [InlineData("{\"name\": \"another file\"}")]
    [InlineData("{\"baselineVersion\": 1, \"unbounded\": [{\"id\": null}]}")]
    [InlineData("{\"baselineVersion\": 2}")]
    public void A_damaged_baseline_is_an_error_and_is_not_overwritten(string text)
    {
        var baseline = Paths.Write(Paths.NewFolder(), "recursions.json", text);

        var outcome = Shell.Rweave("audit", Cases.Compiled("audit"), "--baseline", baseline, "--update-baseline");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Matches("recursions.json is (damaged|a baseline of version 2)", outcome.Error);
        Assert.Equal(text, File.ReadAllText(baseline));
    }

    [Fact]
    public void A_baseline_may_be_saved_as_Windows_saves_it()
    {
        var (library, baseline) = (Library(Length), Paths.NewFile("recursions.json"));
        Shell.Rweave("audit", library, "--baseline", baseline, "--update-baseline").Succeeded();

        File.WriteAllText(baseline, File.ReadAllText(baseline).ReplaceLineEndings("\r\n"), Encoding.Unicode);

        Assert.True(Assert.Single(Audit.Of(library, "--baseline", baseline)).InBaseline);
    }

    [Theory]
    [InlineData("--update-baseline", "needs --baseline")]
    [InlineData("--baseline missing.json", "does not exist. To make it")]
    [InlineData("--sarif .", "is a folder")]
    public void A_wrong_option_is_named(string options, string words) =>
        Assert.Contains(words, Shell.Rweave(["audit", Cases.Compiled("audit"), .. options.Split(' ')]).Error);

    [Theory]
    [InlineData(
        "[SuppressMessage(\"Security\", \"RW1004\", Justification = \"Lists are \\\"short\\\".\")]",
        "",
        "Lists are \"short\"."
    )]
    [InlineData(
        "[SuppressMessage(\"Security\",\n\"RW1004:Unbounded\",\nJustification = \"Ours, \"\n+ \"and short.\")]",
        "",
        "Ours, and short."
    )]
    [InlineData("", "[SuppressMessage(\"Security\", \"RW1004\", Justification = \"Whole class.\")]", "Whole class.")]
    [InlineData(
        "[UnconditionalSuppressMessage(\"Security\", \"RW1004\", Justification = \"In the IL.\")]",
        "",
        "In the IL."
    )]
    [InlineData("#pragma warning disable RW1004", "", "")]
    [InlineData("[SuppressMessage(\"Security\", \"CA1000\", Justification = \"Another.\")]", "", null)]
    [InlineData("// [SuppressMessage(\"Security\", \"RW1004\")]", "", null)]
    public void A_suppression_gives_its_justification(string onMethod, string onClass, string? justification)
    {
        var source = $"{Node}{onClass}\npublic static class Lists\n{{\n{onMethod}\n{Length}\n}}";
        var library = new Compiler().Source(source);
        File.WriteAllText(Path.ChangeExtension(library, ".cs"), source);

        Assert.Equal(justification, Assert.Single(Audit.Of(library)).Justification);
        Assert.Equal(justification is null ? 1 : 0, Shell.Rweave("audit", library).ExitCode);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Sarif_has_the_cycle_as_a_code_flow_and_the_warnings_of_woven_code_too(bool isWoven)
    {
        var library = Library(
            "public static int Name => Name + 1;\npublic static int A(Node n) => n == null ? 0 : B(n);\nstatic int B(Node n) => 1 + A(n.Next);"
        );
        library = isWoven ? Subject.Weave(library, "--exclude", "Lists.A", "--exclude", "Lists.B") : library;

        var results = Shell
            .Rweave("audit", library, "--sarif", "-")
            .Json.GetProperty("runs")[0]
            .GetProperty("results")
            .EnumerateArray()
            .ToList();

        Assert.Contains(
            "reads `Name` itself",
            Assert.Single(results, one => $"{one.GetProperty("ruleId")}" == "RW1001").GetRawText()
        );
        var flow = Assert
            .Single(results, one => one.GetRawText().Contains("Lists.B"))
            .GetProperty("codeFlows")[0]
            .GetProperty("threadFlows")[0];
        Assert.Equal(
            [5, 6],
            flow.GetProperty("locations")
                .EnumerateArray()
                .Select(one =>
                    one.GetProperty("location")
                        .GetProperty("physicalLocation")
                        .GetProperty("region")
                        .GetProperty("startLine")
                        .GetInt32()
                )
                .Order()
        );
    }

    [Fact]
    public void Packages_are_left_out_unless_all_is_given()
    {
        var folder = Paths.NewFolder();
        var package = new Compiler("Package") { Folder = folder, Symbols = null }.Source(
            $"{Node}public static class Lists {{ {Length} }}"
        );
        var program = new Compiler("App")
        {
            Folder = folder,
            IsProgram = true,
            References = [package],
        }.Source("Lists.Length(null);");

        Assert.Equal("No recursion was found.\n", Shell.Rweave("audit", program).Succeeded().Out);
        Assert.Equal(["Lists.Length", "Program.Main"], Assert.Single(Audit.Of(program, "--all")).EntryPoints);
    }

    private static string Library(string members) =>
        new Compiler().Source($"{Node}public static class Lists {{\n{members}\n}}");
}
