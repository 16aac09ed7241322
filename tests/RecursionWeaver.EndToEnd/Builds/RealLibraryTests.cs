namespace RecursionWeaver.EndToEnd.Builds;

public sealed class RealLibraryTests
{
    private static readonly string Original = Build();
    private static readonly Dictionary<string, string> Woven = new[] { "guard", "trace" }.ToDictionary(
        mode => mode,
        mode => Subject.Weave(Original, "--mode", mode)
    );

    private static readonly Lazy<string> Continuing = new(() =>
        Subject.Weave(Original, "--on-overflow", "continue", "--max-stack", "128MB")
    );

    [Fact]
    public void The_healthy_case_prints_the_same_and_its_trace_shows_the_libraries()
    {
        var (expected, trace) = (new Shell().Dotnet(Original, "healthy").Succeeded().Out, Paths.NewFile("t.rtrace"));

        Assert.All(Woven.Values, woven =>
            Assert.Equal(expected, Shell.TracingTo(trace).Dotnet(woven, "healthy").Succeeded().Out)
        );
        Assert.Contains(
            "Newtonsoft.Json.Serialization.JsonSerializerInternalWriter.SerializeObject\n",
            Shell.Rweave("summary", trace).Out
        );
        Assert.InRange(TraceFile.Open(trace).Statistics.TotalCalls, 50, 1000);
        Assert.StartsWith("No findings.\n", Shell.Rweave("diagnose", trace).Succeeded().Out);
    }

    [Theory]
    [InlineData("json-write", "too-deep", "Newtonsoft.Json.Linq.JProperty.WriteTo")]
    [InlineData(
        "json-serialize",
        "too-deep",
        "Newtonsoft.Json.Serialization.JsonSerializerInternalWriter.SerializeObject"
    )]
    [InlineData(
        "yaml-nesting",
        "runaway",
        "YamlDotNet.Serialization.ValueDeserializers.NodeValueDeserializer.DeserializeValue"
    )]
    [InlineData("yaml-alias", "no-progress", "YamlDotNet.RepresentationModel.YamlMappingNode.GetHashCode")]
    [InlineData("html-nesting", "too-deep", "HtmlAgilityPack.HtmlNode.")]
    public void Each_overflow_is_survived_in_both_modes_and_explained(string name, string kind, string onCycle)
    {
        var trace = Paths.NewFile("t.rtrace");

        Assert.Contains("Stack overflow", new Shell().Dotnet(Original, name).Error);
        Assert.All(Woven.Values, woven =>
            Assert.Equal(
                "survived: RecursionWeaver.RecursionLimitException\n",
                Shell.TracingTo(trace).Dotnet(woven, name).Succeeded().Out
            )
        );
        var finding = Assert.Single(TraceFile.Open(trace).Diagnose(), found => found.Severity == Severity.Error);
        Assert.Equal(kind, finding.Kind);
        Assert.Contains(finding.Cycle, method => method.StartsWith(onCycle, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("json-write", "1200001")]
    [InlineData("html-nesting", "132001")]
    [InlineData("yaml-alias", "survived: RecursionWeaver.RecursionLimitException")]
    public void Under_Continue_deep_input_finishes_and_endless_input_is_refused(string name, string answer) =>
        Assert.Equal($"{answer}\n", new Shell().Dotnet(Continuing.Value, name).Succeeded().Out);

    private static string Build()
    {
        var project = Paths.Copy(Paths.Fixture("RealLibraries"), Paths.NewFolder());
        new Shell(project).Dotnet("build", "-c", "Release", "-o", "out").Succeeded();
        return Path.Combine(project, "out", "RealLibraries.dll");
    }
}
