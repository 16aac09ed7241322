using System.Text.Json;

namespace RecursionWeaver.Tests.Support;

/// <summary>A run with <c>--explain</c>, and what a later <c>diagnose</c> reads from its trace.</summary>
internal sealed record Explained(Outcome Run, string Trace)
{
    /// <summary>Those that have steps.</summary>
    public List<JsonElement> Findings =>
        field ??= [
            .. Shell
                .Rweave("diagnose", Trace, "--json")
                .Json.GetProperty("findings")
                .EnumerateArray()
                .Where(one => one.GetProperty("steps").GetArrayLength() > 0),
        ];

    public static Explained Of(string program, string input = "", params string[] arguments)
    {
        var trace = Paths.NewFile("explained.rtrace");
        return new(
            (Shell.TracingTo(trace) with { Input = input }).Dotnet(
                [Paths.Tool, "run", "--explain", program, .. arguments]
            ),
            trace
        );
    }

    /// <summary>The finding whose first place is in a class of that name.</summary>
    public JsonElement In(string type) =>
        Assert.Single(
            Findings,
            one =>
                one.GetProperty("steps")
                    .EnumerateArray()
                    .Last()
                    .GetProperty("method")
                    .GetString()!
                    .Split('.')
                    .Contains(type)
        );

    public static List<string> Texts(JsonElement finding, string list) =>
        [.. finding.GetProperty(list).EnumerateArray().Select(one => one.GetProperty("text").GetString()!)];

    /// <summary>The position among the places of the line that is marked as the one to edit, or -1.</summary>
    public static int RankOfMark(JsonElement finding) =>
        finding
            .GetProperty("places")
            .EnumerateArray()
            .Select(place =>
                File.ReadLines(place.GetProperty("file").GetString()!)
                    .ElementAt(place.GetProperty("line").GetInt32() - 1)
            )
            .ToList()
            .FindIndex(line => line.EndsWith(Cases.Mark, StringComparison.Ordinal));
}
