using System.Reflection;
using System.Text.Json.Nodes;
using RecursionWeaver.Auditing;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Reports;

/// <summary>An audit as SARIF 2.1.0. GitHub's code scanning wants a file for each result, relative to the repository.</summary>
/// <param name="assemblyOf">Gives the file to name for a method that has no symbols.</param>
internal sealed class Sarif(Func<SourceLine, string> assemblyOf)
{
    private static readonly (string Code, string Name, string Summary, string Help)[] Rules =
    [
        (
            "RW1001",
            "NoWayOut",
            "A recursion has no way out",
            "Each method of the cycle calls the next on every path. Add a base case."
        ),
        (
            "RW1002",
            "SameArguments",
            "A method calls itself with nothing changed",
            "Pass a smaller problem, or change what the base case tests."
        ),
        ("RW1003", "DroppedResult", "The result of a recursive call is thrown away", "Return the result, or use it."),
        (
            Auditor.Code,
            "UnboundedRecursion",
            "A recursion has no limit on its depth",
            "Input that is nested deeply enough overflows the stack, which ends a .NET process (CWE-674). Add a limit on the depth, or a stack check."
        ),
    ];

    public void Write(AuditReport audit, List<CodedWarning> warnings, Stream output)
    {
        var driver = new JsonObject
        {
            ["name"] = "RecursionWeaver",
            ["semanticVersion"] = typeof(Sarif)
                .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
                .InformationalVersion,
            ["rules"] = new JsonArray([.. Rules.Select(Rule)]),
        };
        JsonNode[] results =
        [
            .. audit.Recursions.Where(one => !one.IsBounded).Select(one => Result(one, audit.IsKnown(one))),
            .. warnings.Select(one => Result(one.Code, "warning", $"{one.Message} {one.Advice}", one.At)),
        ];
        using var json = JsonOutput.Create(output, indented: true);
        new JsonObject
        {
            ["$schema"] = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
            ["version"] = "2.1.0",
            ["runs"] = new JsonArray(
                new JsonObject
                {
                    ["tool"] = new JsonObject { ["driver"] = driver },
                    ["results"] = new JsonArray(results),
                }
            ),
        }.WriteTo(json);
    }

    private static JsonObject Text(string text) => new() { ["text"] = JsonOutput.WellFormed(text) };

    /// <summary>In a message, brackets would begin a link, and braces an argument.</summary>
    private static JsonObject Message(string text) =>
        Text(text.Replace("[", @"\[").Replace("]", @"\]").Replace("{", "{{").Replace("}", "}}"));

    private static JsonObject Rule((string Code, string Name, string Summary, string Help) rule) =>
        new()
        {
            ["id"] = rule.Code,
            ["name"] = rule.Name,
            ["shortDescription"] = Text(rule.Summary),
            ["fullDescription"] = Text($"{rule.Summary}."),
            ["help"] = Text(rule.Help),
            ["properties"] = new JsonObject
            {
                ["tags"] =
                    rule.Code == Auditor.Code
                        ? new JsonArray("security", "external/cwe/cwe-674")
                        : new JsonArray("correctness"),
            },
        };

    private static string UriOf(string file)
    {
        var path = Checkout.PathOf(file);
        var relative = Path.IsPathFullyQualified(path) ? Path.GetRelativePath(Checkout.Root, path) : path;
        var parts = relative.Split('/', '\\');
        return parts[0] == ".." || Path.IsPathFullyQualified(relative)
            ? new Uri(path).AbsoluteUri
            : string.Join('/', parts.Select(Uri.EscapeDataString));
    }

    private JsonObject Result(AuditedRecursion recursion, bool isKnown)
    {
        var entry = recursion.Entries.Paths is [var nearest, ..]
            ? $" It is reached from {AuditWords.Path(nearest)}."
            : "";
        var result = Result(
            Auditor.Code,
            isKnown || recursion.Justification is not null ? "note" : "error",
            $"{AuditWords.Round(recursion)} is unbounded. {AuditWords.Text(recursion)}{entry} {AuditWords.Remedy(recursion)}",
            recursion.At
        );
        var steps = recursion.Cycle.Zip(
            recursion.Calls,
            (step, call) =>
                new JsonObject
                {
                    ["location"] = Location(call, $"{AuditWords.Name(step.From)} calls {AuditWords.Name(step.To)}"),
                }
        );
        result["codeFlows"] = new JsonArray(
            new JsonObject
            {
                ["threadFlows"] = new JsonArray(new JsonObject { ["locations"] = new JsonArray([.. steps]) }),
            }
        );
        result["partialFingerprints"] = new JsonObject { ["recursion/v1"] = recursion.Id };
        if (isKnown || recursion.Justification is not null)
        {
            result["suppressions"] = new JsonArray(
                new JsonObject
                {
                    ["kind"] = isKnown ? "external" : "inSource",
                    ["justification"] = recursion.Justification ?? "It is in the baseline.",
                }
            );
        }

        return result;
    }

    private JsonObject Result(string code, string level, string message, SourceLine at) =>
        new()
        {
            ["ruleId"] = code,
            ["level"] = level,
            ["message"] = Message(message),
            ["locations"] = new JsonArray(Location(at, at.Method.Name)),
        };

    private JsonObject Location(SourceLine at, string message) =>
        new()
        {
            ["physicalLocation"] = new JsonObject
            {
                ["artifactLocation"] = new JsonObject { ["uri"] = UriOf(at.File ?? assemblyOf(at)) },
                ["region"] = new JsonObject { ["startLine"] = Math.Max(1, at.Line) },
            },
            ["message"] = Message(message),
        };
}
