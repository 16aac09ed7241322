using System.Text;
using System.Xml.Linq;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Assemblies;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Tests.Weaving;

public sealed class ConfigurationTests
{
    private static readonly string Shop = new Compiler().Source(
        """
        namespace Shop;
        using RecursionWeaver;
        public class Parser<T>
        {
            public int Parse(int n) => Parse(n - 1);
            public int Parse(string text, ref List<int> into) => Parse(text, ref into);
            public int Outer(int n) { return Inner(n); int Inner(int k) => Inner(k); }
            public int Flat() => 1;
        }
        public class Other { public static async Task Walk() => await Walk(); }
        """
    );

    private static readonly string Attributed = new Compiler().Source(
        """
        using RecursionWeaver;
        [Recursive(MaxDepth = 4, MaxCalls = 40)]
        public class A
        {
            [Recursive(MaxDepth = 5, Mode = WeaveMode.Trace, Timeout = "2s")] public int Own() => 1;
            public int FromType() => FromType();
            [NotWoven] public int Left() { return Left() + Local(); int Local() => Local(); }
            public int Property => 1;
        }
        [NotWoven] public class B { public int Left() => Left(); [Recursive] public int Back() => Back(); }
        """
    );

    [Theory]
    [InlineData("", "Parse(int)|Parse(string, ref List<int>)|Outer.Inner(int)|Walk()")]
    [InlineData("<Include Method='Shop.Parser.Parse*'/>", "Parse(int)|Parse(string, ref List<int>)")]
    [InlineData("<Include Method='Shop.Parser&lt;T&gt;.Parse( System.Int32 )'/>", "Parse(int)")]
    [InlineData(
        "<Include Method='*.Parse(string, System.Collections.Generic.List&lt;int&gt;)'/>",
        "Parse(string, ref List<int>)"
    )]
    [InlineData("<Include Method='Shop.Parser.Inner'/>", "Outer.Inner(int)")]
    [InlineData("<Include Method='Shop.Parser.Outer'/>", "Outer.Inner(int)")]
    [InlineData("<Include Method='Shop.Other.Walk'/><Include Method='*.Flat' Always=' TRUE '/>", "Flat()|Walk()")]
    [InlineData("<Exclude Method='Shop.Parser.*'/><Include Method='Shop.*'/>", "Walk()")]
    [InlineData("<Include Method='*'/><Include Method='*.Parser.*' Mode='off'/>", "Walk()")]
    public void Patterns_choose_the_methods(string elements, string expected)
    {
        var (plan, log) = Plan(Shop, $"<R>{elements}</R>");

        Assert.DoesNotContain(log, entry => entry.Code is null);
        Assert.Equal(
            expected.Split('|').Order(),
            plan.Select(line => line.Split(':')[0].Replace("Shop.Parser.", "").Replace("Shop.Other.", "")).Order()
        );
    }

    [Theory]
    [InlineData("<R/>", "", "", "Guard")]
    [InlineData("<R/>", "DEBUG", "", "Trace")]
    [InlineData("<R mode='  gUARD '/>", "DEBUG", "", "Guard")]
    [InlineData("<R Mode='Guard'/>", "", " trace", "Trace")]
    [InlineData(
        "<R MaxDepth='1'><When Symbol='STAGING' Mode='Trace' MaxDepth='2'/></R>",
        "STAGING",
        "",
        "Trace, MaxDepth=2"
    )]
    [InlineData("<R MaxDepth='1'><When Symbol='STAGING' Mode='Trace' MaxDepth='2'/></R>", "", "", "Guard, MaxDepth=1")]
    [InlineData(
        "<R MaxDepth='1'><Include Method='*' MaxDepth='3' MaxCalls='7'/><Include Method='*.Walk' MaxDepth='None' Timeout='1.5 S'/></R>",
        "",
        "",
        "Guard, MaxCalls=7, Timeout=1500ms"
    )]
    [InlineData("<R Timeout='00:01:00'><Include Method='*' Mode='Off'/></R>", "", "Guard", "Guard, Timeout=60000ms")]
    public void The_nearest_setting_wins(string element, string symbol, string forcedMode, string expected) =>
        Assert.Contains($"Shop.Other.Walk(): {expected}", Plan(Shop, element, symbol, forcedMode).Plan);

    [Fact]
    public void Attributes_are_nearer_than_the_file_and_a_method_is_nearer_than_its_type() =>
        Assert.Equal(
            [
                "A.Own(): Trace, MaxDepth=5, MaxCalls=40, Timeout=2000ms",
                "A.FromType(): Guard, MaxDepth=4, MaxCalls=40",
                "B.Back(): Guard, MaxDepth=1",
            ],
            Plan(Attributed, "<R MaxDepth='1'><Exclude Method='A.*'/></R>").Plan
        );

    [Theory]
    [InlineData(
        "<R MaxDept='3'/>",
        "'MaxDept' is not a setting. Did you mean MaxDepth? The valid ones are Mode, MaxDepth, MaxCalls"
    )]
    [InlineData("<R Mode='Fast'/>", "Mode=\"Fast\" is not valid. Use one of Off, Guard, Trace.")]
    [InlineData("<R Mode='1'/>", "Use one of Off, Guard, Trace.")]
    [InlineData("<R Capture='All'/>", "Use one of None, Values, Snapshot.")]
    [InlineData("<R MaxDepth='-1'/>", "a whole number from 0 up")]
    [InlineData("<R MaxDepth='1,000'/>", "a whole number from 0 up")]
    [InlineData("<R MaxCalls='0'/>", "a whole number from 1 up")]
    [InlineData("<R Timeout='5'/>", "a time with its unit")]
    [InlineData("<R SnapshotDepth='33'/>", "a whole number from 1 to 32")]
    [InlineData("<R Mode='Off' mode='Guard'/>", "mode is given twice")]
    [InlineData("<R><Inclde Method='x'/></R>", "The valid ones are When, Include, Exclude, Dependency, Override.")]
    [InlineData("<R><Include/></R>", "Method=\"…\" is missing")]
    [InlineData("<R><When Symbol='NEVER' Mode='Loud'/></R>", "Mode=\"Loud\" is not valid")]
    [InlineData("<R><Exclude Method='*' Mode='Off'/></R>", "The only valid one is Method.")]
    [InlineData("<R><Include Method='*' Always='yes'/></R>", "Use true or false.")]
    public void A_bad_setting_is_an_error_that_names_the_valid_ones(string element, string message)
    {
        var entry = Assert.Single(Plan(Shop, element).Log);

        Assert.True(entry.IsError);
        Assert.Contains(message, entry.Text);
    }

    [Theory]
    [InlineData(
        "<Include Method='Shop.Parsr.Parse'/>",
        "Include \"Shop.Parsr.Parse\" matches no method. The nearest are: Shop.Parser.Parse(int); "
    )]
    [InlineData("<Exclude Method='Walk'/>", "Exclude \"Walk\" matches no method. The nearest are: Shop.Other.Walk(); ")]
    [InlineData(
        "<Include Method='*.Flat'/>",
        "Include \"*.Flat\" matches no method on a call cycle. Add Always=\"true\""
    )]
    public void A_pattern_that_matches_nothing_warns(string elements, string message)
    {
        var entry = Assert.Single(Plan(Shop, $"<R>{elements}</R>").Log, one => one.Code is null);

        Assert.False(entry.IsError);
        Assert.StartsWith(message, entry.Text);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    public void The_file_may_have_a_byte_order_mark_and_CRLF(string encoding)
    {
        var file = Paths.NewFile("FodyWeavers.xml");
        File.WriteAllText(
            file,
            "<?xml version='1.0' encoding='utf-8'?>\r\n<Weavers>\r\n<RecursionWeaver MaxDepth=' 2 '/>\r\n</Weavers>\r\n",
            Encoding.GetEncoding(encoding)
        );

        Assert.Equal(
            3,
            Subject.Of("public static int F() => F() + 1;", "--config", file).Throws<RecursionLimitException>("F").Depth
        );
    }

    [Fact]
    public void The_schema_and_the_attribute_offer_every_setting()
    {
        var settings = SettingSyntax.All.Select(setting => setting.Name).Order().ToList();
        var schema = XElement.Load(Paths.InRepository("src/RecursionWeaver.Fody/RecursionWeaver.Fody.xcf"));
        var holders = schema
            .DescendantsAndSelf()
            .Select(element =>
                element
                    .Elements()
                    .Where(e => e.Name.LocalName == "attribute")
                    .Select(e => (string)e.Attribute("name")!)
                    .ToList()
            );

        Assert.Equal(5, holders.Count(names => !settings.Except(names).Any()));
        Assert.Equal(
            settings,
            typeof(RecursiveAttribute)
                .GetProperties()
                .Select(property => property.Name)
                .Where(name => name != "TypeId")
                .Order()
        );
    }

    private static (List<string> Plan, List<LogEntry> Log) Plan(
        string assembly,
        string element,
        string symbol = "",
        string forcedMode = ""
    )
    {
        var log = new WeaveLog();
        var configuration = ConfigurationReader.Read(XElement.Parse(element), [symbol], forcedMode, log);
        using var references = new Mono.Cecil.DefaultAssemblyResolver();
        references.AddSearchDirectory(AppContext.BaseDirectory);
        using var module = AssemblyFile.Read(assembly, references, log);
        var plans = log.HasErrors ? [] : WeavingEngine.Plan([new(module)], configuration, references, log);
        return ([.. plans.SelectMany(plan => plan.Methods).Select(method => method.ToString())], log.Entries);
    }
}
