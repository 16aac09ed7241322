using System.Globalization;
using System.Text.RegularExpressions;

namespace RecursionWeaver.Auditing.Logs;

/// <summary>
/// Finds overflows among the lines of one source, such as a container. Lines are of one source if what stands before them
/// differs only in times and numbers.
/// </summary>
internal sealed partial class OverflowFinder
{
    /// <summary>Other threads may write between its lines, though not for long.</summary>
    private const int LongestGap = 200;

    /// <summary>A log may have lost the heading. So many frames that repeat, and are not of an exception, are still an overflow.</summary>
    private const int LeastFramesAlone = 24;

    private readonly List<string> frames = [];
    private (int? Start, int? End) folded;
    private int? repeats;
    private bool hasHeading;
    private bool hasException;
    private long lastLine;

    private bool IsOne =>
        hasHeading
        || repeats is not null
        || (
            !hasException
            && (folded.End > 0 || (frames.Count >= LeastFramesAlone && frames.Distinct().Count() * 3 < frames.Count))
        );

    public static IEnumerable<OverflowText> AllIn(IEnumerable<string> lines)
    {
        var (sources, number, exceptionAt) = (new Dictionary<string, OverflowFinder>(), 0L, long.MinValue);
        foreach (var line in lines)
        {
            number++;
            if (Part().Match(line) is not { Success: true } part)
            {
                exceptionAt = line.Contains("Exception", StringComparison.Ordinal) ? number : exceptionAt;
                continue;
            }

            var source = Varying().Replace(line[..part.Index], "").TrimEnd(':', '|', ']', '=');
            if (
                sources.TryGetValue(source, out var finder)
                && (part.Groups["heading"].Success || number - finder.lastLine > LongestGap || finder.HasEnded)
            )
            {
                sources.Remove(source);
                if (finder.IsOne)
                {
                    yield return finder.Text;
                }
            }

            // The frames that follow the name of an exception without a break are its own.
            exceptionAt = exceptionAt == number - 1 && part.Groups["frame"].Success ? number : exceptionAt;
            finder = sources[source] = sources.GetValueOrDefault(source) ?? new();
            finder.Add(part, isOfException: exceptionAt == number);
            finder.lastLine = number;
        }

        foreach (var finder in sources.Values.Where(finder => finder.IsOne))
        {
            yield return finder.Text;
        }
    }

    private bool HasEnded =>
        frames is [.., var last] && last.StartsWith("System.Threading.Thread.StartCallback", StringComparison.Ordinal);

    private OverflowText Text =>
        new(
            frames,
            folded.Start is { } start ? start..(folded.End ?? frames.Count) : null,
            repeats,
            folded.Start is not null && (folded.End is null || repeats is null)
        );

    [GeneratedRegex(
        @"(?:^|[\s:|\]=])(?:(?<heading>Stack overflow\.|Process is terminat(?:ed|ing) due to StackOverflowException\.)"
            + @"|Repeat(?:ed)? (?<repeats>\d{1,9}) times:|(?<dashes>-{32})|at (?<frame>[^\s(]+\.[^(]*\(.*?\))(?<file> in .*)?)$",
        RegexOptions.NonBacktracking
    )]
    private static partial Regex Part();

    /// <summary>A number that belongs to a name, as in <c>web-1</c> or <c>shop[812]</c>, tells sources apart.</summary>
    [GeneratedRegex(@"\d{4}-\d\d-\d\d\S*|(?<![\w\-]|\w\[)\d+\w*|\s")]
    private static partial Regex Varying();

    /// <summary>The frames of an exception name their parameters, and those of an overflow only give their types.</summary>
    [GeneratedRegex(@"[\w\]&*] (?!ByRef\b)\w+(?:\)$|, )")]
    private static partial Regex NamedParameter();

    private void Add(Match part, bool isOfException)
    {
        hasHeading |= part.Groups["heading"].Success;
        if (part.Groups["repeats"] is { Success: true } count)
        {
            repeats = int.Parse(count.Value, CultureInfo.InvariantCulture);
        }
        else if (part.Groups["dashes"].Success && folded.End is null)
        {
            // A log that is cut at the front may have only the dashes that close the cycle.
            folded =
                folded.Start is not null ? (folded.Start, frames.Count)
                : repeats is not null || frames.Count == 0 ? (frames.Count, null)
                : (0, frames.Count);
        }
        else if (part.Groups["frame"] is { Success: true, Value: var frame })
        {
            isOfException |= part.Groups["file"].Success || NamedParameter().IsMatch(frame[frame.LastIndexOf('(')..]);
            hasException |= isOfException;
            frames.AddRange(isOfException ? [] : [frame]);
        }
    }
}
