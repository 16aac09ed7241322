using System.Globalization;
using System.Text;

namespace RecursionWeaver.Text;

/// <summary>Makes recorded text harmless: one line, no terminal escapes, no lone surrogates, no reordering.</summary>
internal static class SafeText
{
    public static string Escape(string text)
    {
        StringBuilder? safe = null;
        for (var index = 0; index < text.Length; index++)
        {
            if (!IsHarmful(text, index))
            {
                safe?.Append(text[index]);
                continue;
            }

            safe ??= new StringBuilder().Append(text, 0, index);
            safe.Append(
                text[index] switch
                {
                    '\n' => @"\n",
                    '\r' => @"\r",
                    '\t' => @"\t",
                    var other => @"\u" + ((int)other).ToString("x4", CultureInfo.InvariantCulture),
                }
            );
        }

        return safe?.ToString() ?? text;
    }

    public static string Quote(string text) => $"\"{Escape(text.Replace(@"\", @"\\").Replace("\"", "\\\""))}\"";

    public static string Shorten(string text, int length) =>
        text.Length <= length ? text : text.Remove(char.IsHighSurrogate(text[length - 1]) ? length - 1 : length) + "…";

    public static string Number(long number) => number.ToString("N0", CultureInfo.InvariantCulture);

    public static string Counted(long number, string noun) => $"{Number(number)} {noun}{(number == 1 ? "" : "s")}";

    public static string Size(long bytes) =>
        bytes % (1 << 30) == 0 ? $"{bytes >> 30}GB"
        : bytes % (1 << 20) == 0 ? $"{bytes >> 20}MB"
        : $"{bytes >> 10}KB";

    /// <summary>The last part of a path from any operating system, with the line if it is known.</summary>
    public static string Position(string file, int line) =>
        $"{Escape(file.Remove(0, file.LastIndexOfAny(['/', '\\']) + 1))}{(line > 0 ? $":{line}" : "")}";

    public static bool IsLoneSurrogate(string text, int index) =>
        char.IsSurrogate(text[index])
        && !char.IsSurrogatePair(text, index)
        && !(index > 0 && char.IsSurrogatePair(text, index - 1));

    private static bool IsHarmful(string text, int index) =>
        text[index]
            is < ' '
                or (>= '\u007f' and <= '\u009f')
                or (>= '\u2028' and <= '\u202e')
                or (>= '\u2066' and <= '\u2069')
        || IsLoneSurrogate(text, index);
}
