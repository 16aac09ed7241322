using RecursionWeaver.Analysis;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Viewer;

/// <summary>The lines around the one that a finding points to.</summary>
internal static class SourceExcerpt
{
    private const int LinesAround = 2;
    private const int LongestLine = 200;

    /// <summary>A trace can name any file, and the page may be passed on, so only source code is read.</summary>
    private static readonly string[] Extensions = [".cs", ".vb", ".fs", ".fsx", ".razor", ".cshtml"];

    /// <returns>Nothing where the file cannot be read here.</returns>
    public static List<string> Of(Finding finding)
    {
        if (
            finding is not { File: { } file, Line: > 0 and var line }
            || !Extensions.Contains(Path.GetExtension(file))
            || file.StartsWith(@"\\", StringComparison.Ordinal)
        )
        {
            return [];
        }

        try
        {
            return
            [
                .. File.ReadLines(file)
                    .Select(
                        (text, index) => (Text: text.Replace("\t", "    ", StringComparison.Ordinal), Number: index + 1)
                    )
                    .Take(line + LinesAround)
                    .Where(one => one.Number >= line - LinesAround)
                    .Select(one =>
                        $"{(one.Number == line ? '>' : ' ')} {one.Number, 4}  {SafeText.Escape(SafeText.Shorten(one.Text, LongestLine))}"
                    ),
            ];
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return [];
        }
    }
}
