using System.Text.Json;
using RecursionWeaver.Auditing;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Reports;

/// <summary>The unbounded recursions that a team has accepted for now, by the names of their methods.</summary>
internal sealed class Baseline(List<(string Id, string[] Methods)> entries)
{
    private const int Version = 1;

    public static Baseline Empty => new([]);

    public static Baseline Read(string path)
    {
        try
        {
            using var document = JsonDocument.Parse(
                File.ReadAllText(path),
                new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
            );
            var root = document.RootElement;
            return root.GetProperty("baselineVersion").GetInt32() is var version and not Version
                ? throw new BadInputException(
                    $"{path} is a baseline of version {version}, and this tool reads version {Version}."
                )
                : new(
                    [
                        .. root.GetProperty("unbounded")
                            .EnumerateArray()
                            .Select(one =>
                                (
                                    Text(one.GetProperty("id")),
                                    one.GetProperty("methods").EnumerateArray().Select(Text).ToArray()
                                )
                            ),
                    ]
                );
        }
        catch (Exception exception)
            when (exception is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            var cause = exception is JsonException { LineNumber: { } line }
                ? $"line {line + 1} is not valid JSON"
                : "it lacks `baselineVersion`, or a list `unbounded` of objects with `id` and `methods`";
            throw new BadInputException(
                $"{path} is damaged, or is no baseline: {cause}. It is left as it is. Mend it, or delete it and use --update-baseline."
            );
        }
    }

    public static void Write(IEnumerable<AuditedRecursion> unbounded, Stream output)
    {
        using (var json = JsonOutput.Create(output, indented: true))
        {
            json.WriteStartObject();
            json.WriteNumber("baselineVersion", Version);
            json.WriteObjects(
                "unbounded",
                unbounded.OrderBy(one => one.Cycle[0].From.Name, StringComparer.Ordinal),
                one =>
                {
                    json.WriteString("id", one.Id);
                    json.WriteTexts("methods", one.Methods.Select(method => method.Name));
                }
            );
            json.WriteEndObject();
        }

        output.WriteByte((byte)'\n');
    }

    /// <summary>
    /// An entry covers one recursion: that with its id or, after an edit has changed the cycle, one that shares a method with it.
    /// </summary>
    public HashSet<AuditedRecursion> Covered(List<AuditedRecursion> unbounded)
    {
        var (accepted, present) = (
            entries.Select(entry => entry.Id).ToHashSet(),
            unbounded.Select(one => one.Id).ToHashSet()
        );
        var spare = entries
            .Where(entry => !present.Contains(entry.Id))
            .SelectMany(entry => entry.Methods, (entry, method) => (entry.Id, method))
            .ToLookup(one => one.method, one => one.Id);
        var used = new HashSet<string>();
        return
        [
            .. unbounded.Where(one =>
                accepted.Contains(one.Id) || one.Methods.SelectMany(method => spare[method.Name]).Any(used.Add)
            ),
        ];
    }

    private static string Text(JsonElement element) => element.GetString() ?? throw new FormatException();
}
