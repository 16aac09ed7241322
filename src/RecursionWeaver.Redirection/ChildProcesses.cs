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
    public static Process? Start(ProcessStartInfo? start, Func<Process?> begin)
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
            var isRedirected = Redirect(start, list);
            var child = begin();
            if (isRedirected && child is not null)
            {
                Code.NoteChild(child.Id);
            }

            return child;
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

    /// <returns>Whether the child runs from the copy.</returns>
    private static bool Redirect(ProcessStartInfo start, Collection<string>? list)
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

            return true;
        }

        start.FileName = BesideLauncher(start.FileName) ?? start.FileName;
        if (CopyOfProgram(start.FileName, "") is { } launcher)
        {
            start.FileName = launcher;
            return true;
        }

        if (Code.IsInRealFolder(start.FileName) || words.Exists(NamesProgram))
        {
            Code.Warn(
                $"The program started {start.FileName} in a way that rweave cannot redirect. Any program of this folder "
                    + "that it runs is unwoven. To guard it, run a copy that 'rweave weave' makes."
            );
        }

        return false;
    }

    /// <summary>.NET looks for a program beside the running one before it looks anywhere else.</summary>
    private static string? BesideLauncher(string name)
    {
        var running = typeof(Environment).GetProperty("ProcessPath")?.GetValue(null) as string;
        var folder = Path.GetDirectoryName(Code.Real(running));
        var path =
            Code.Real(running) == running || name.IndexOfAny(Path.GetInvalidPathChars()) >= 0
                ? null
                : Path.Combine(folder, name);
        return
            path is not null
            && (File.Exists(path) || (Path.DirectorySeparatorChar != '/' && File.Exists($"{path}.exe")))
            ? path
            : null;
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
