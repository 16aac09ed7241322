using System.Globalization;
using RecursionWeaver.Analysis;
using RecursionWeaver.Text;
using Spectre.Console;

namespace RecursionWeaver.Cli.Reports;

/// <summary>A table with a row for each method.</summary>
internal static class MethodRows
{
    /// <summary>The name comes last and unpadded, so that one long name does not wrap every line.</summary>
    public static void Print(
        string[] headings,
        IEnumerable<(string Name, string[] Cells)> methods,
        IAnsiConsole console
    )
    {
        List<(string Name, string[] Cells)> rows = [("Method", headings), .. methods];
        var widths = headings.Select((_, column) => rows.Max(row => row.Cells[column].Length)).ToList();
        foreach (var (name, cells) in rows)
        {
            var line = string.Join("  ", cells.Zip(widths, (cell, width) => cell.PadLeft(width)));
            console.Write(
                new Paragraph(
                    $"{line}  {SafeText.Escape(SafeText.Shorten(name, 300))}\n",
                    new Style(decoration: cells == headings ? Decoration.Dim : Decoration.None)
                )
            );
        }

        if (rows.Exists(row => row.Cells.Any(cell => cell.Contains('~', StringComparison.Ordinal))))
        {
            console.WriteLine("A time with ~ is an estimate: the calls were too many and too fast to time each one.");
        }
    }

    public static string Time(TimeSpan time, MethodStatistics method) =>
        !method.IsTimed
            ? "-"
            : (method.IsTimeEstimated ? "~" : "")
                + time.TotalMilliseconds switch
                {
                    >= 1000 => string.Create(CultureInfo.InvariantCulture, $"{time.TotalSeconds:N2} s"),
                    >= 1 => string.Create(CultureInfo.InvariantCulture, $"{time.TotalMilliseconds:N1} ms"),
                    _ => string.Create(CultureInfo.InvariantCulture, $"{time.TotalMicroseconds:N1} µs"),
                };
}
