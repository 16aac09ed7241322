using System.Text.RegularExpressions;

namespace RecursionWeaver.Weaving.Logging;

/// <summary>
/// Neither <c>#pragma warning</c> nor <c>[SuppressMessage]</c> leaves a mark in the IL, so they are looked for in the
/// source file, where that can be read.
/// </summary>
internal static class Suppressions
{
    private const string Text = @"""(?:[^""\\]|\\.)*""";
    private const string Attribute =
        $@"SuppressMessage\w*\s*\((?>Justification\s*:?=\s*(?:(?<text>{Text})\s*\+?\s*)+|{Text}|\([^()]*\)|[^()""])*";

    /// <summary>The justification, which may be empty, or null where the warning is not suppressed.</summary>
    /// <param name="code">The warning's code.</param>
    /// <param name="file">The source file.</param>
    /// <param name="line">The line at which it would be reported.</param>
    /// <param name="start">The first line of its method's body.</param>
    /// <param name="types">The names of the types around the method, whose attributes count too.</param>
    public static string? Find(string code, string file, int line, int start, params IEnumerable<string> types)
    {
        string[] lines;
        try
        {
            lines = File.ReadAllLines(file);
        }
        catch (Exception exception)
            when (exception is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            return null;
        }

        var pragma = lines
            .Take(line)
            .Select(text =>
                Regex.Match(
                    text,
                    $@"^\s*#\s*(pragma\s+warning\s+(?<verb>disable|restore)|(?<verb>disable|enable)\s+warning)\s*($|//|.*\b{code}\b)",
                    RegexOptions.IgnoreCase
                )
            )
            .LastOrDefault(match => match.Success);
        var declarations = types.Select(type =>
            1
            + Array.FindLastIndex(
                [.. lines.Take(start)],
                text => Regex.IsMatch(text, $@"^[^/]*\b(class|struct|record|interface)\s+{Regex.Escape(type)}\b")
            )
        );
        var attribute = declarations
            .Prepend(start)
            .SelectMany(at => Regex.Matches(HeadingBefore(at, lines), Attribute).Cast<Match>())
            .FirstOrDefault(match => match.Value.Contains($"\"{code}"));
        return attribute is not null
                ? string.Concat(attribute.Groups["text"].Captures.Cast<Capture>().Select(text => Unquoted(text.Value)))
            : pragma?.Groups["verb"].Value.ToUpperInvariant() == "DISABLE" ? ""
            : null;
    }

    /// <summary>The attributes of a member lie between the end of the member before it and its body.</summary>
    private static string HeadingBefore(int line, string[] lines) =>
        string.Join(
            "\n",
            lines
                .Take(line)
                .Reverse()
                .TakeWhile((text, back) => back == 0 || !Regex.IsMatch(text, @"[;}]\s*$"))
                .Where(text => !text.TrimStart().StartsWith("//", StringComparison.Ordinal))
                .Reverse()
        );

    private static string Unquoted(string literal) =>
        Regex.Replace(literal.Substring(1, literal.Length - 2), @"\\([""\\])", "$1");
}
