using System.Text.RegularExpressions;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Logging;

/// <summary>
/// Neither <c>#pragma warning</c> nor <c>[SuppressMessage]</c> leaves a mark in the IL, so they are looked for in the
/// source file, where that can be read.
/// </summary>
internal static class Suppressions
{
    /// <param name="code">The warning's code.</param>
    /// <param name="position">Where it would be reported.</param>
    /// <param name="start">The first line of its method's body.</param>
    public static bool Cover(string code, SequencePoint position, int start)
    {
        string[] lines;
        try
        {
            lines = File.ReadAllLines(position.Document.Url);
        }
        catch (Exception exception)
            when (exception is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            return false;
        }

        var pragma = lines
            .Take(position.StartLine)
            .Select(line =>
                Regex.Match(
                    line,
                    $@"^\s*#\s*(pragma\s+warning\s+(?<verb>disable|restore)|(?<verb>disable|enable)\s+warning)\s*($|//|.*\b{code}\b)",
                    RegexOptions.IgnoreCase
                )
            )
            .LastOrDefault(match => match.Success);

        // The method's attributes lie between the end of the member before it and its body.
        var heading = lines
            .Take(start)
            .Reverse()
            .TakeWhile((line, back) => back == 0 || !Regex.IsMatch(line, @"[;}]\s*$"));
        return pragma?.Groups["verb"].Value.ToUpperInvariant() == "DISABLE"
            || heading.Any(line => line.Contains("SuppressMessage") && line.Contains($"\"{code}"));
    }
}
