using System.Globalization;
using System.Text.RegularExpressions;

namespace RecursionWeaver.Tests.Explaining;

/// <summary>Seeded runaways print their own variables in each round. All that a step says must agree with that.</summary>
public sealed class TruthTests
{
    private const int Seeds = 12;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_step_agrees_with_what_the_program_prints(bool optimize)
    {
        var classes = string.Concat(Enumerable.Range(0, Seeds).Select(Runaway));
        var program = new Compiler("App", optimize) { IsProgram = true }.Source(
            $$"""
            foreach (var run in new Action[] { {{string.Join(
                ", ",
                Enumerable.Range(0, Seeds).Select(seed => $"Case{seed}.Run")
            )}} })
                try { run(); } catch (RecursionWeaver.RecursionLimitException) { }

            class Node { public int Id; public Node Next; public override string ToString() => $"Node {"{"} Id: {Id} {"}"}"; }
            static class Out
            {
                public static void Show(int seed, object value, [System.Runtime.CompilerServices.CallerArgumentExpression("value")] string term = null) =>
                    Console.WriteLine($"{seed}|{term}|{(value is string ? $"\"{value}\"" : value is bool ? $"{value}".ToLower() : value)}");
            }
            {{classes}}
            """
        );

        var explained = Explained.Of(program, "", "--max-depth", "120");

        var printed = explained
            .Run.Out.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split('|'))
            .ToLookup(parts => (parts[0], parts[1]), parts => parts[2]);
        foreach (var seed in Enumerable.Range(0, Seeds))
        {
            var claims = Explained
                .Texts(explained.In($"Case{seed}"), "steps")
                .Where(step => step.Contains("  // ") && !step.Contains("The round reads it as"))
                .SelectMany(step =>
                    Regex
                        .Replace(step.Split("  // ")[1], "way out not taken:? ?", "")
                        .Split("; ", StringSplitOptions.RemoveEmptyEntries)
                )
                .ToList();
            Assert.InRange(claims.Count, 5, 40);
            Assert.All(
                claims,
                claim =>
                {
                    var (term, said) = Regex.Match(claim, "^(?:its )?(?:`(.*?)`|(the result)) (.*)$").Groups
                        is var parts
                        ? (parts[1].Value + parts[2].Value, parts[3].Value)
                        : default;
                    Assert.True(Holds(said, [.. printed[($"{seed}", term)].Skip(30)]), $"Case{seed}: {claim}");
                }
            );
        }
    }

    private static bool Holds(string said, List<string> printed)
    {
        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        Match match;
        bool Says(string pattern) => (match = Regex.Match(said, $"^{pattern}$")).Success;
        string Part(int number) => match.Groups[number].Value;
        bool HasRun(string run) => $", {string.Join(", ", printed)},".Contains($", {run},");
        bool HasPeriod(int period) =>
            printed.Distinct().Count() <= period && printed.Skip(period).SequenceEqual(printed.SkipLast(period));

        match = Match.Empty;
        return printed.Count > 50
            && (
                Says("is (?!another)(?:the same )?(.*) in every round") ? printed.TrueForAll(value => value == Part(1))
                : Says("is another iterator in every round") ? printed.Distinct().Count() == printed.Count
                : Says("alternates between (.*) and (.*)") ? HasPeriod(2) && HasRun($"{Part(1)}, {Part(2)}")
                : Says(@"goes round (\d+) \w+, such as (.*)") ? HasPeriod((int)Number(Part(1))) && HasRun(Part(2))
                : Says("goes round (.*)") ? HasPeriod(3) && HasRun(Part(1))
                : Says(@"varies \(… (.*)\)") ? HasRun(Part(1))
                : Says(@"(rises|falls) by (\d+) in every round \(… (.*)\)(?:, (towards|away from) (.*))?")
                    && HasRun(Part(3))
                    && printed
                        .Zip(printed.Skip(1), (one, next) => Number(next) - Number(one))
                        .All(change => change == Number(Part(2)) * (Part(1) == "rises" ? 1 : -1))
                    && (
                        Part(4).Length == 0
                        || Math.Abs(Number(printed[^1]) - Number(Part(5)))
                            < Math.Abs(Number(printed[0]) - Number(Part(5)))
                            == (Part(4) == "towards")
                    )
            );
    }

    /// <summary>A plain method, an async one and an iterator take turns.</summary>
    private static string Runaway(int seed)
    {
        var random = new Random(seed);
        var (result, leave, onward, start) = (seed % 3) switch
        {
            0 => ("int", "return 0;", "return 1 + Walk(next, moved, mixed, word);", ""),
            1 => (
                "async Task<int>",
                "return 0;",
                "await Task.Yield(); return 1 + await Walk(next, moved, mixed, word);",
                ".GetAwaiter().GetResult()"
            ),
            _ => (
                "IEnumerable<int>",
                "yield break;",
                $"using var inner = Walk(next, moved, mixed, word).GetEnumerator(); Out.Show({seed}, inner.GetHashCode(), \"inner\"); inner.MoveNext(); yield return 1;",
                ".Count()"
            ),
        };
        var (stride, ring) = (random.Next(-3, 4), random.Next(1, 5));
        return $$"""
            static class Case{{seed}}
            {
                static int total;
                static readonly string[] words = [{{string.Join(
                ", ",
                Enumerable.Range(0, random.Next(1, 4)).Select(index => $"\"w{index}\"")
            )}}];
                public static void Run()
                {
                    var nodes = Enumerable.Range(1, {{ring}}).Select(id => new Node { Id = id }).ToList();
                    nodes.ForEach(node => node.Next = nodes[node.Id % nodes.Count]);
                    Walk(nodes[0], {{random.Next(100)}}, 1, "w0"){{start}};
                }
                static int Mix(int k)
                {
                    var product = k * {{random.Next(2, 5)}} + {{random.Next(3)}};
                    Out.Show({{seed}}, product);
                    Out.Show({{seed}}, product % {{ring + 2}}, "the result");
                    return product % {{ring + 2}};
                }
                static {{result}} Walk(Node node, int n, int k, string text)
                {
                    var (next, moved) = (node.Next, n + {{stride}});
                    var mixed = Mix(k);
                    var word = words[(text[1] - '0' + 1) % words.Length];
                    total += {{random.Next(1, 9)}};
                    {{string.Concat(
                "node,node.Id,n,k,text,next,moved,mixed,word,total".Split(',').Select(term =>
                    $"Out.Show({seed}, {term}); "
                )
            )}}
                    Out.Show({{seed}}, next, "node.Next"); Out.Show({{seed}}, moved, "n + {{stride}}");
                    if (n == {{(random.Next(2) * 2 - 1) * 100_000}}) {{leave}}
                    if (mixed > 50) {{leave}}
                    if (node.Id < 0) {{leave}}
                    if (total > 1_000_000) {{leave}}
                    if (word == "end") {{leave}}
                    {{onward}}
                }
            }

            """;
    }
}
