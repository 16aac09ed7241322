using System.Collections.ObjectModel;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace RecursionWeaver.Redirection;

/// <summary>Starts the woven copy where a program starts another from its own folder.</summary>
internal static class ChildProcesses
{
    private static readonly Regex Word = new("\"(?<text>[^\"]*)\"|(?<text>[^\\s\"]+)");

    private static CodeCopy Code => CodeCopy.Current;

    /// <summary>The description is the program's own, so it is changed only for as long as the start takes.</summary>
    public static T Start<T>(ProcessStartInfo? start, Func<T> begin)
    {
        if (start is not { FileName.Length: > 0 })
        {
            return begin();
        }

        // .NET Framework has no such list.
        var list = start.GetType().GetProperty("ArgumentList")?.GetValue(start) as Collection<string>;
        var (file, text, items) = (start.FileName, start.Arguments, list?.ToArray() ?? []);
        try
        {
            Redirect(start, list);
            return begin();
        }
        finally
        {
            (start.FileName, start.Arguments) = (file, text);
            for (var index = 0; index < items.Length; index++)
            {
                list![index] = items[index];
            }
        }
    }

    private static void Redirect(ProcessStartInfo start, Collection<string>? list)
    {
        var written = Word.Matches(start.Arguments).Cast<Match>().ToList();
        var words = list is { Count: > 0 } ? [.. list] : written.ConvertAll(word => word.Groups["text"].Value);
        var isHost = Path.GetFileNameWithoutExtension(start.FileName) is "dotnet" or "mono";
        var place = words.FirstOrDefault() is "exec" or "--debug" ? 1 : 0;
        if (isHost && place < words.Count && CopyOfProgram(words[place], start.WorkingDirectory) is { } copy)
        {
            if (list is { Count: > 0 })
            {
                list[place] = copy;
            }
            else
            {
                var word = written[place];
                start.Arguments = start.Arguments.Remove(word.Index, word.Length).Insert(word.Index, $"\"{copy}\"");
            }
        }
        else if (CopyOfProgram(start.FileName, "") is { } launcher)
        {
            start.FileName = launcher;
        }
        else if (Code.IsInRealFolder(start.FileName) || words.Exists(NamesProgram))
        {
            Code.Warn(
                $"The program started {start.FileName}. If that starts a program of this folder, it runs unwoven. "
                    + "To guard it, run a copy that 'rweave weave' makes."
            );
        }
    }

    private static string? CopyOfProgram(string path, string folder)
    {
        var full = path.IndexOfAny(Path.GetInvalidPathChars()) < 0 ? Path.Combine(folder, path) : "";
        return new[] { full, $"{full}.exe" }
            .Where(one => Code.Copy(one) != one && IsProgram(one))
            .Select(Code.Copy)
            .FirstOrDefault();
    }

    private static bool IsProgram(string path) =>
        File.Exists($"{path}.runtimeconfig.json")
        || File.Exists(Path.ChangeExtension(path, ".runtimeconfig.json"))
        || (
            path.EndsWith(".exe", StringComparison.OrdinalIgnoreCase)
            && Code.WovenFiles.Contains(Path.GetFullPath(path))
        );

    private static bool NamesProgram(string word) =>
        Code.Files.Any(file =>
            word.Contains(Path.HasExtension(file) ? Path.GetFileName(file) : file) && IsProgram(file)
        );
}
