namespace RecursionWeaver.EndToEnd.Builds;

/// <summary>Runaways across projects, and through code that is not woven.</summary>
public sealed class EscapeTests
{
    private const string Refused = "survived: RecursionWeaver.RecursionLimitException";

    private static readonly Lazy<string> Unwoven = new(() => Build("libraries", ".", "Libraries"));
    private static readonly Lazy<string> Continuing = new(() =>
        Subject.Weave(Unwoven.Value, "--on-overflow", "continue", "--framework", "System.Xml.Linq")
    );
    private static readonly Lazy<string> Libraries = new(() =>
        Subject.Weave(Unwoven.Value, "--mode", "trace", "--framework", "System.Xml.Linq")
    );
    private static readonly Lazy<string> Events = new(() => Build("events", "App", "App"));
    private static readonly Lazy<string> Callbacks = new(() => Build("callbacks", ".", "Callbacks"));
    private static readonly Lazy<string> Wiring = new(() => Build("wiring", "App", "App"));

    [Theory]
    [InlineData("converter", "no-progress", "for its own type on every path")]
    [InlineData("data-contract", "too-deep", "it walks through Link objects")]
    [InlineData("xml-clone", "too-deep", "more of them lie ahead")]
    [InlineData("map-parent", "no-progress", "`Folder.Parent`")]
    [InlineData("di-factory", "no-progress", "GetRequiredService<Orders>")]
    [InlineData("logger", "no-progress", "StoreSink.Log")]
    [InlineData("formula-chain", "runaway", "It is not known whether")]
    public void A_runaway_in_or_through_a_library_is_stopped_and_explained(string name, string kind, string words)
    {
        var run = Cases.Run(Libraries.Value, name);

        Assert.StartsWith(Refused, run.Out);
        Assert.InRange(run.Out.Length, 0, 40_000);
        Assert.Equal(kind, run.Findings[0].Kind);
        Assert.Contains(words, run.Findings[0].Message);
    }

    [Theory]
    [InlineData("json-rethrow", "Newtonsoft.Json.JsonReaderException")]
    [InlineData("js-rethrow", "Jint.Runtime.RecursionDepthOverflowException")]
    public void A_limit_of_the_librarys_own_that_works_is_no_error(string name, string thrown)
    {
        var run = Cases.Run(Libraries.Value, name);

        Assert.StartsWith($"survived: {thrown}", run.Out);
        Assert.DoesNotContain(run.Findings, finding => finding.Severity == Severity.Error);
    }

    [Fact]
    public void Generated_handlers_that_call_woven_code_do_not_overflow_on_top_of_a_refusal()
    {
        var app = Packages.Project(
            """
            var mapper = new AutoMapper.MapperConfiguration(maps => maps.CreateMap<Node, Node>()).CreateMapper();
            var head = Enumerable.Range(0, 100_000).Aggregate(new Node(), (next, _) => new Node { Next = next });
            var thread = new Thread(() => { try { mapper.Map<Node>(head); } catch (Exception e) { Console.Write($"{e.GetType().Name} {e.GetBaseException().GetType().Name}"); } }, 1 << 20);
            thread.Start();
            thread.Join();
            public class Node { public Node Next { get; set; } }
            """,
            items: """<PackageReference Include="AutoMapper" Version="14.0.0" />"""
        );
        Packages.In(app).Dotnet("build", "-c", "Release", "-o", "out").Succeeded();

        Assert.Equal(
            "AutoMapperMappingException RecursionLimitException",
            new Shell().Dotnet(Subject.Weave(Path.Combine(app, "out/App.dll"))).Succeeded().Out
        );
    }

    [Theory]
    [InlineData("lambda")]
    [InlineData("method")]
    [InlineData("router")]
    public void A_cycle_through_another_projects_event_is_stopped_and_traced(string name) =>
        AssertStopped(Events.Value, name, "caught ");

    [Theory]
    [InlineData("abstract")]
    [InlineData("interface")]
    [InlineData("async")]
    [InlineData("third")]
    [InlineData("proxy")]
    [InlineData("trace-listener")]
    [InlineData("type-converter")]
    [InlineData("regex")]
    [InlineData("comparer")]
    [InlineData("observable")]
    [InlineData("reflection")]
    [InlineData("expression")]
    public void Other_ways_of_wiring_are_stopped_and_traced(string name) => AssertStopped(Wiring.Value, name, Refused);

    [Theory]
    [InlineData("autofac")]
    [InlineData("castle")]
    [InlineData("mvvm")]
    [InlineData("validation")]
    [InlineData("handlebars")]
    [InlineData("messagepack")]
    [InlineData("nlog")]
    [InlineData("polly")]
    [InlineData("serilog")]
    [InlineData("stateless")]
    [InlineData("reactive")]
    public void A_cycle_through_a_package_that_is_not_woven_is_stopped_and_traced(string name) =>
        AssertStopped(Callbacks.Value, name, Refused);

    [Theory]
    [InlineData("xml-clone", "a\n")]
    [InlineData("formula-chain", "5001\n")]
    [InlineData("di-factory", Refused)]
    public void Under_Continue_deep_input_finishes_and_a_container_does_not_deadlock(string name, string answer) =>
        Assert.StartsWith(answer, Cases.Run(Continuing.Value, name).Out);

    [Fact]
    public void A_cycle_between_the_projects_of_a_solution_is_diagnosed()
    {
        var trace = Paths.NewFile("t.rtrace");
        var outcome = Shell.TracingTo(trace).Dotnet(Build("solution", "src/App", "App"), "5");
        var finding = TraceFile.Open(trace).Diagnose()[0];

        Assert.StartsWith("Unhandled exception. RecursionWeaver.RecursionLimitException", outcome.Error);
        Assert.Contains("`n` went from 1 to -1", finding.Message);
        Assert.Contains("n == 0", Cases.LineOf(finding));
    }

    [Fact]
    public void A_call_that_never_recurses_is_not_traced()
    {
        var run = Cases.Run(Wiring.Value, "healthy");

        Assert.Matches(@"^\d+\n$", run.Out);
        Assert.False(File.Exists(run.Trace));
    }

    [Fact]
    public void A_dependency_may_be_in_the_framework_and_a_proven_bug_only_warns()
    {
        var project = Packages.Project(
            """
            var query = new[] { 1 }.AsEnumerable();
            for (var i = 0; i < 200_000; i++) query = query.Except([2]);
            try { Console.WriteLine(query.Count()); } catch (Exception e) { Console.WriteLine(e.GetType().Name); }
            class Person
            {
                public string Name => Name;
            #pragma warning disable RW1001
                public string Meant => Meant;
            #pragma warning restore RW1001
            }
            """,
            items: Packages.Reference()
        );
        Paths.Write(
            project,
            "FodyWeavers.xml",
            "<Weavers><RecursionWeaver><Dependency Assembly='System.Linq' /></RecursionWeaver></Weavers>"
        );
        var shell = Packages.In(project);

        var build = shell.Dotnet("build", "-warnaserror", "-o", "built").Succeeded();
        var publish = shell.Dotnet("publish", "-p:NoWarn=RW1001", "-o", "published").Succeeded();

        Assert.Matches(@"Program\.cs\(6,\d+\) ?: warning RW1001: The getter of Name reads `Name` itself", build.Out);
        Assert.DoesNotContain(
            "Meant",
            string.Join('\n', build.Out.Split('\n').Where(line => line.Contains("warning")))
        );
        Assert.DoesNotContain("warning", publish.Out);
        Assert.Equal("RecursionLimitException\n", shell.Dotnet("built/App.dll").Out);
        Assert.Equal("RecursionLimitException\n", shell.Dotnet("published/App.dll").Out);
    }

    private static void AssertStopped(string program, string name, string ending)
    {
        var run = Cases.Run(program, name);

        Assert.StartsWith(ending, run.Out);
        Assert.Equal(Severity.Error, run.Findings[0].Severity);
        Assert.NotEqual("too-deep", run.Findings[0].Kind);
    }

    private static string Build(string name, string project, string assembly)
    {
        var folder = Packages.Case(name);
        Packages.In(folder).Dotnet("build", project, "-o", "out").Succeeded();
        return Path.Combine(folder, "out", $"{assembly}.dll");
    }
}
