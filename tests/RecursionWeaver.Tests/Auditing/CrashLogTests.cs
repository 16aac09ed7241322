using System.Text;
using System.Text.Json;

namespace RecursionWeaver.Tests.Auditing;

/// <summary>The logs are those of real overflows.</summary>
public sealed class CrashLogTests
{
    private const string Source = """
        var thread = new Thread(() => Shop.Start.Run(args[0]), 1 << 18);
        thread.Start();
        namespace Shop
        {
            public static class Start
            {
                public static int Run(string name) => name == "proved" ? new Cart().Total : name == "async" ? Feed<string>.Read(0).Result : new Cart().Even(-1, 0);
            }

            public class Cart
            {
                public int Total => Total + 1;
                public int Even(int n, int depth) { if (depth > 50) Console.Out.Flush(); return n == 0 ? 1 : 1 + Odd(n - 1, depth + 1); }
                int Odd(int n, int depth) => 1 + Even(n - 1, depth);
                int Odd(string other, int depth) => 0;
            }

            static class Feed<T>
            {
                public static async Task<int> Read(int page) => page < 0 ? 0 : 1 + await Read(page + 1);
            }
        }
        """;

    private static readonly string Program = new Compiler("Shop") { IsProgram = true }.Source(Source);
    private static readonly string[] Dump = DumpOf("pair");

    private static readonly Dictionary<string, Func<string, string>> Prefixes = new()
    {
        ["plain"] = line => line,
        ["compose"] = line => $"\e[36mweb-1  | \e[0m{line}",
        ["copied from a page"] = line => line.Replace(' ', '\u00A0'),
        ["docker"] = line => JsonSerializer.Serialize(new { log = $"{line}\n", stream = "stderr" }),
        ["kubernetes"] = line =>
            $"2026-01-05T10:00:00.1Z stderr P {line[..(line.Length / 2)]}\n2026-01-05T10:00:00.2Z stderr F {line[(line.Length / 2)..]}",
        ["journald"] = line => $"Jan 05 10:00:00 host shop[812]: {line.Trim()}",
        ["journald export"] = line => $"_PID=812\nMESSAGE={line}\n",
        ["two pods"] = line =>
            $"web-1 | 10:00:01.5 {line}\napi-1 | 10:00:02.5    at Other.Place.Fail() in Other.cs:line 3",
        ["after an exception"] = line => $"System.Exception: No.\n   at Other.Place.Fail()\ninfo: done\n{line}",
        ["interleaved"] = line =>
            $"{line}\ninfo: request took 3 ms at /cart (cached)\n   at Other.Place.Fail(String text) in Other.cs:line 3",
    };

    public static TheoryData<string> Forms => [.. Prefixes.Keys];

    [Theory]
    [MemberData(nameof(Forms))]
    public void The_cycle_and_its_way_in_are_found_among_other_lines(string form)
    {
        var finding = FindingIn(
            Log(Dump.Prepend("info: started").Append("info: started again").Select(Prefixes[form]))
        );

        Assert.Equal(["Shop.Cart.Even", "Shop.Cart.Odd"], Texts(finding, "cycle"));
        Assert.Equal("Shop.Start.Run", Texts(finding, "wayIn")[^1]);
        Assert.Equal(("runaway", "suspected"), ($"{finding.GetProperty("kind")}", $"{finding.GetProperty("support")}"));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public void A_log_may_be_in_UTF_16(bool bigEndian, bool withMark)
    {
        var log = Paths.NewFile("crash.log");
        File.WriteAllText(log, string.Join("\r\n", Dump), new UnicodeEncoding(bigEndian, withMark));

        Assert.Equal(2, Texts(FindingIn(log), "cycle").Count);
    }

    [Fact]
    public void A_log_that_is_cut_short_says_so()
    {
        var folded = DumpOf("proved");
        var cut = folded[..(Array.FindIndex(folded, line => line.StartsWith("---", StringComparison.Ordinal)) + 2)];

        Assert.Contains("is cut inside the cycle", $"{FindingIn(Log(cut)).GetProperty("message")}");
        Assert.Equal(2, Texts(FindingIn(Log(Dump[1..])), "cycle").Count);
        Assert.Contains("none of the frames", Shell.Rweave("diagnose", Log(Dump[..1])).Error);
    }

    [Fact]
    public void A_trace_with_another_name_and_a_damaged_header_is_not_taken_for_a_log()
    {
        var (bytes, path) = (File.ReadAllBytes(Traces.Of("Fib", 5)), Paths.NewFile("saved.bin"));
        File.WriteAllBytes(path, [0, .. bytes[1..]]);

        Assert.StartsWith("No findings", Shell.Rweave("diagnose", path).Succeeded().Out);
    }

    [Fact]
    public void A_process_that_died_again_and_again_gives_one_finding() =>
        Assert.Equal(3, FindingIn(Log([.. Dump, .. Dump, .. Dump])).GetProperty("count").GetInt32());

    [Fact]
    public void The_long_trace_of_an_exception_is_no_overflow()
    {
        var frames = Enumerable.Repeat("   at Shop.Parser.Value()", 300).Append("   at Shop.Parser.Parse(String text)");

        var outcome = Shell.Rweave("diagnose", Log(frames.Prepend("System.FormatException: Too deep.")));

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("is not a log with a stack overflow", outcome.Error);
    }

    [Fact]
    public void The_program_adds_the_lines_the_limit_that_failed_and_a_command_that_guards_it()
    {
        var finding = FindingIn(Log(Dump), "--program", Program);

        Assert.Equal(
            [13, 14],
            finding.GetProperty("places").EnumerateArray().Select(place => place.GetProperty("line").GetInt32()).Order()
        );
        Assert.Contains(
            "unbounded. `depth` is tested on line 13, but the recursion can go on",
            $"{finding.GetProperty("message")}"
        );
        Assert.Contains($"rweave weave \"{Program}\" --out guarded", $"{finding.GetProperty("advice")}");
    }

    [Theory]
    [InlineData("proved", "Shop.Cart.Total", "proved", 12)]
    [InlineData("async", "Shop.Feed.Read", "suspected", 20)]
    public void The_program_adds_what_its_IL_proves(string name, string method, string support, int line)
    {
        var log = Log(DumpOf(name));
        var finding = FindingIn(log, "--program", Path.GetDirectoryName(Program)!);

        Assert.Equal([method], Texts(finding, "cycle"));
        Assert.Equal([method], Texts(FindingIn(log), "cycle"));
        Assert.Equal((support, line), ($"{finding.GetProperty("support")}", finding.GetProperty("line").GetInt32()));
    }

    [Fact]
    public void A_program_that_does_not_match_is_refused()
    {
        var edited = new Compiler("Shop") { IsProgram = true }.Source(Source.Replace("Odd", "Uneven"));
        var other = new Compiler().Source("public static class Other { public static void Run() { } }");

        Assert.Matches(
            "does not match .*: it has no method Shop.Cart.Odd",
            Shell.Rweave("diagnose", Log(Dump), "--program", edited).Error
        );
        Assert.Matches(
            "does not match .*: it has no type",
            Shell.Rweave("diagnose", Log(Dump), "--program", other).Error
        );
    }

    private static string[] DumpOf(string name) => new Shell().Dotnet(Program, name).Error.TrimEnd().Split('\n');

    private static string Log(IEnumerable<string> lines) =>
        Paths.Write(Paths.NewFolder(), "crash.log", string.Join('\n', lines));

    private static JsonElement FindingIn(string log, params string[] options)
    {
        var outcome = Shell.Rweave(["diagnose", log, "--json", .. options]);
        Assert.True(outcome.ExitCode == 1, outcome.All);
        return Assert.Single(outcome.Json.GetProperty("findings").EnumerateArray());
    }

    private static List<string> Texts(JsonElement finding, string key) =>
        [.. finding.GetProperty(key).EnumerateArray().Select(one => one.GetString()!)];
}
