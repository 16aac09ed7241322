using System.Text.Json;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Running;

/// <summary>
/// The temporary folder from which a woven program runs. Its code is a copy, and all else is a link to the real
/// folder. Whatever the program makes, replaces or removes here is done to the real folder when it has ended.
/// </summary>
internal sealed class Overlay(string realRoot, string root)
{
    private static readonly string[] CodeEndings =
    [
        ".dll",
        ".exe",
        ".pdb",
        ".so",
        ".dylib",
        ".deps.json",
        RuntimeConfig.Extension,
    ];

    private Dictionary<string, string> before = [];

    public string Root => root;

    public string RealRoot => realRoot;

    /// <summary>Takes over the overlay that another process has filled.</summary>
    public static Overlay Load(string note)
    {
        var (realRoot, root, before) = JsonSerializer.Deserialize<Note>(File.ReadAllText(note))!;
        return new(realRoot, root) { before = before };
    }

    public void Save(string note) =>
        File.WriteAllText(note, JsonSerializer.Serialize(new Note(realRoot, root, before)));

    public void Fill(InputFolder input)
    {
        var launcher = Path.ChangeExtension(input.Program, null);
        var code = input.Files.Where(file => file == launcher || IsCode(file));
        FolderCopy.Make(input, Root, [.. code], linksRest: true);
    }

    /// <summary>Notes what is here before the program starts.</summary>
    public void Remember() => before = Survey();

    /// <summary>Carries the program's changes over, and removes the folder unless one of them would be lost.</summary>
    /// <param name="terminal">Takes the warnings.</param>
    /// <param name="keepsCode">False where a coverage collector may have rewritten the copied assemblies.</param>
    public void Close(Terminal terminal, bool keepsCode = true)
    {
        var (after, isKept) = (before.Count == 0 ? [] : Survey(), false);
        var removed = before
            .Keys.Except(after.Keys)
            .Where(entry => keepsCode || !IsCopiedCode(entry))
            .OrderByDescending(entry => entry.Length);
        var changed = after
            .Keys.Where(entry => before.GetValueOrDefault(entry) != after[entry])
            .Where(entry => keepsCode || !IsCopiedCode(entry))
            .ToList();

        // A rotation gives one file's name to the next, so all that was renamed steps aside before anything is put back.
        var renamed = before
            .Where(entry => entry.Value == $"link {Path.Combine(realRoot, entry.Key)}")
            .Where(entry => after.GetValueOrDefault(entry.Key) != entry.Value && after.ContainsValue(entry.Value))
            .Select(entry => Path.Combine(realRoot, entry.Key))
            .ToHashSet();
        try
        {
            renamed.ToList().ForEach(real => Move(real, Aside(real)));
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            terminal.Warn($"A file could not be renamed: {exception.Message} What the program wrote is in {Root}.");
            return;
        }

        foreach (var entry in changed.OrderBy(entry => entry.Length).Concat(removed))
        {
            try
            {
                CarryOver(Path.Combine(Root, entry), Path.Combine(realRoot, entry), renamed);
            }
            catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
            {
                terminal.Warn($"The program's change to {entry} could not be made in {realRoot}: {exception.Message}");
                isKept |= after.ContainsKey(entry);
            }
        }

        if (isKept)
        {
            terminal.Warn($"What the program wrote is kept in {Root}.");
            return;
        }

        try
        {
            Directory.Delete(Root, recursive: true);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            terminal.Warn($"{Root} is still in use, and is left behind.");
        }
    }

    private static bool IsCode(string file) =>
        CodeEndings.Any(ending => file.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    private static string StateOf(FileSystemInfo entry) =>
        entry.LinkTarget is { } target ? $"link {target}"
        : entry is FileInfo file ? $"file {file.Length} {file.LastWriteTimeUtc.Ticks}"
        : "folder";

    private static string Aside(string real) => $"{real}.{Environment.ProcessId}.renamed";

    private static void Move(string from, string to)
    {
        if (Directory.Exists(from))
        {
            Directory.Move(from, to);
        }
        else
        {
            File.Move(from, to, overwrite: true);
        }
    }

    private bool IsCopiedCode(string entry) => before.ContainsKey(entry) && IsCode(entry);

    private void CarryOver(string here, string real, HashSet<string> renamed)
    {
        var target = new FileInfo(here).LinkTarget;
        if (target is not null && renamed.Remove(target))
        {
            Move(Aside(target), real);
        }
        else if (target is not null)
        {
            File.CreateSymbolicLink(real, target.Replace(Root, realRoot, StringComparison.Ordinal));
        }
        else if (Directory.Exists(here))
        {
            Directory.CreateDirectory(real);
        }
        else if (File.Exists(here))
        {
            File.Move(here, real, overwrite: true);
        }
        else if (Directory.Exists(real))
        {
            // Removing a link emptied nothing, so only a folder that is empty goes.
            Directory.Delete(real, recursive: false);
        }
        else if (File.Exists(real))
        {
            File.Delete(real);
        }
    }

    private Dictionary<string, string> Survey() =>
        FolderCopy.Entries(Root).ToDictionary(entry => Path.GetRelativePath(Root, entry.FullName), StateOf);

    private sealed record Note(string RealRoot, string Root, Dictionary<string, string> Before);
}
