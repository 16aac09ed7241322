using System.Text.Json;

namespace RecursionWeaver.Tests.Auditing;

/// <summary>One recursion of <c>audit --json</c>.</summary>
internal sealed record Audit(
    string Id,
    bool Bounded,
    string Text,
    string[] Methods,
    string[] EntryPoints,
    string? File,
    int Line,
    int DepthOn1MB,
    bool InBaseline,
    string? Justification
)
{
    public static List<Audit> Of(params string[] arguments)
    {
        var outcome = Shell.Rweave(["audit", .. arguments, "--json"]);
        Assert.True(outcome.ExitCode < 2, outcome.Error);
        return outcome.Json.GetProperty("recursions").Deserialize<List<Audit>>(JsonSerializerOptions.Web)!;
    }

    public bool IsIn(string type) => Methods.Any(method => method.StartsWith($"{type}.", StringComparison.Ordinal));
}
