using System.Text.RegularExpressions;

namespace RecursionWeaver.Tests.Support;

internal static class Manual
{
    /// <summary>The text of each code block of a language on a page.</summary>
    public static IEnumerable<string> Blocks(string page, string language) =>
        Regex
            .Matches(
                File.ReadAllText(Paths.InRepository(page)).ReplaceLineEndings("\n"),
                $"(?s)```{language}\n(.*?)\n```"
            )
            .Select(match => match.Groups[1].Value);
}
