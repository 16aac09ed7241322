using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Decoding;

/// <summary>The lines of a call tree, the same live and offline.</summary>
internal static class TreeText
{
    /// <summary>Deeper lines give their level as a number, so that a line's length is bounded.</summary>
    private const int MaxIndent = 32;

    private static readonly string Bars = string.Concat(Enumerable.Repeat("│ ", MaxIndent));

    public static string Call(MethodDescription method, CallValues entry, int width = ValueText.DefaultWidth) =>
        $"{SafeText.Escape(method.ShortName)}({Arguments(method, entry, width)})";

    /// <summary>The receiver is shown only where nothing else tells one call from the next.</summary>
    public static string Arguments(MethodDescription method, CallValues entry, int width = ValueText.DefaultWidth) =>
        entry.Arguments.Count > 0 ? string.Join(", ", entry.Arguments.Select(argument => argument.Within(width)))
        : method.Parameters.Any(parameter => parameter.Traits != ParameterTraits.Hidden) ? "…"
        : entry.Receiver is { } receiver ? $"this: {ValueText.Of(receiver, width)}"
        : "";

    public static string Opening(int level, string call) => $"{Indent(level)}{(level == 0 ? '┌' : '├')}─ {call}";

    public static string Closing(int level, string ending) => $"{Indent(level + 1)}└{ending}";

    public static string Returned(string? result) => $"→ {result ?? "done"}";

    public static string Threw(string type, string message) =>
        $"✗ threw {ValueText.ShortType(type)}{(message.Length > 0 ? ": " : "")}{SafeText.Escape(message)}";

    public static string Indent(int level) =>
        level < MaxIndent ? Bars.Remove(2 * level) : $"{Bars}[{SafeText.Number(level)}] ";
}
