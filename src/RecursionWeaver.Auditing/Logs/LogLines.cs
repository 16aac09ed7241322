using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace RecursionWeaver.Auditing.Logs;

/// <summary>The lines of a log as a program printed them, apart from any prefix.</summary>
internal static partial class LogLines
{
    private static readonly string[] MessageKeys = ["log", "MESSAGE", "message", "msg", "textPayload"];

    public static IEnumerable<string> Of(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        using var reader = new StreamReader(file, GuessedEncoding(file));
        var begun = "";
        while (reader.ReadLine() is { } line)
        {
            // Kubernetes splits a long line into parts, and marks all but the last. Syslog joins lines with #012.
            var part = ContainerPrefix().Match(line);
            begun += part.Success ? line[part.Length..] : Unwrapped(line);
            if (!part.Groups["partial"].Success)
            {
                foreach (
                    var whole in Colours()
                        .Replace(begun, "")
                        .Replace("#012", "\n", StringComparison.Ordinal)
                        .TrimEnd()
                        .Split('\n')
                )
                {
                    // A log that was copied from a web page has spaces that do not break.
                    yield return whole.TrimEnd().Replace('\u00A0', ' ');
                }

                begun = "";
            }
        }
    }

    /// <summary>The reader follows a byte order mark. UTF-16 without one shows in its zeros.</summary>
    private static Encoding GuessedEncoding(FileStream file)
    {
        var start = new byte[256];
        var count = file.CanSeek ? RandomAccess.Read(file.SafeFileHandle, start, 0) : 0;
        bool HasZeros(int parity) =>
            start.Take(count).Where((next, at) => at % 2 == parity && next == 0).Count() > count / 4;
        return HasZeros(1) ? Encoding.Unicode
            : HasZeros(0) ? Encoding.BigEndianUnicode
            : Encoding.UTF8;
    }

    /// <summary>Docker and journald can store each line as an object of JSON.</summary>
    private static string Unwrapped(string line)
    {
        try
        {
            using var document = line.StartsWith('{') ? JsonDocument.Parse(line) : null;
            return document
                    ?.RootElement.EnumerateObject()
                    .Where(one => MessageKeys.Contains(one.Name) && one.Value.ValueKind == JsonValueKind.String)
                    .Select(one => one.Value.GetString())
                    .FirstOrDefault() ?? line;
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            return line;
        }
    }

    [GeneratedRegex(@"^\d{4}-\S+ std(?:out|err) (?:F|(?<partial>P)) ")]
    private static partial Regex ContainerPrefix();

    [GeneratedRegex(@"\e\[[0-9;]*m")]
    private static partial Regex Colours();
}
