using System.Globalization;
using System.Reflection;

namespace RecursionWeaver.Redirection;

/// <summary>
/// The temporary folder that holds the woven code of a program, as that program's process sees it. The tool leaves a
/// listing there: the real folder, and then a line for each file that was copied.
/// </summary>
internal sealed class CodeCopy
{
    public const string ListingName = "rweave-copy.txt";

    /// <summary>The program adds a line here for each thing that ran unwoven. The tool prints them.</summary>
    public const string WarningsName = "rweave-warnings.txt";

    /// <summary>The program adds an empty file for each process that it starts from here, named with its id and this.</summary>
    public const string ChildEnding = ".rweave-child";

    private readonly string root;
    private readonly string realRoot;
    private readonly Dictionary<string, (bool IsWoven, string State)> files = new(
        Path.DirectorySeparatorChar == '/' ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase
    );

    private CodeCopy()
    {
        root = Path.GetDirectoryName(typeof(CodeCopy).Assembly.Location);
        while (!File.Exists(Path.Combine(root, ListingName)))
        {
            root = Path.GetDirectoryName(root);
        }

        var lines = File.ReadAllLines(Path.Combine(root, ListingName));
        realRoot = lines[0];
        foreach (var parts in lines.Skip(1).Select(line => line.Split(['\t'], 3)).Where(parts => parts.Length == 3))
        {
            files[Path.Combine(realRoot, parts[2])] = (bool.Parse(parts[0]), parts[1]);
        }

        AppDomain.CurrentDomain.AssemblyLoad += (_, load) => WarnIfUnwoven(load.LoadedAssembly);
    }

    public static CodeCopy Current { get; } = new();

    /// <summary>The real files that have a woven copy.</summary>
    public IEnumerable<string> WovenFiles => files.Where(file => file.Value.IsWoven).Select(file => file.Key);

    public IEnumerable<string> Files => files.Keys;

    public static string Line(string file, string real, bool isWoven) => $"{isWoven}\t{StateOf(real)}\t{file}";

    public bool IsInRealFolder(string path) =>
        path.StartsWith(realRoot + Path.DirectorySeparatorChar, StringComparison.Ordinal);

    /// <summary>The same text, with the real folder in the place of this one.</summary>
    public string? Real(string? text) => text?.Replace(root, realRoot);

    /// <summary>What the tool has added, such as the runtime, has no file in the real folder.</summary>
    public string RealFile(string path) => files.ContainsKey(Real(path)!) ? Real(path)! : path;

    public string? RealUri(string? uri, bool isEscaped)
    {
        string Spelled(string path) => isEscaped ? new Uri(path).AbsolutePath : path.Replace('\\', '/');
        return uri?.Replace(Spelled(root), Spelled(realRoot));
    }

    /// <returns>The copy of a file. If it has none, or the program has replaced it since, the path as it was given.</returns>
    public string Copy(string path)
    {
        try
        {
            var real = Path.GetFullPath(path);
            return files.TryGetValue(real, out var file) && file.State == StateOf(real)
                ? root + real.Substring(realRoot.Length)
                : path;
        }
        catch (Exception exception) when (exception is ArgumentException or NotSupportedException or IOException)
        {
            // It is no path, which the method that it is meant for will report.
            return path;
        }
    }

    /// <returns>The woven form of an assembly that the program has read into memory, or else the same array.</returns>
    public byte[] Copy(byte[] image) =>
        WovenFiles.FirstOrDefault(real =>
            Copy(real) != real
            && new FileInfo(real).Length == image?.Length
            && File.ReadAllBytes(real).SequenceEqual(image)
        )
            is { } known
            ? File.ReadAllBytes(Copy(known))
            : image;

    public void Warn(string text) => Append(WarningsName, [text]);

    public void NoteChild(int processId) => Append($"{processId}{ChildEnding}", []);

    private static string StateOf(string path) =>
        new FileInfo(path) is { Exists: true } file
            ? string.Format(CultureInfo.InvariantCulture, "{0} {1}", file.Length, file.LastWriteTimeUtc.Ticks)
            : "";

    private void Append(string name, string[] lines)
    {
        try
        {
            File.AppendAllLines(Path.Combine(root, name), lines);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // The tool has ended, or another process is writing its own line.
        }
    }

    private void WarnIfUnwoven(Assembly assembly)
    {
        if (!assembly.IsDynamic && files.TryGetValue(assembly.Location, out var file) && file.IsWoven)
        {
            Warn(
                $"{assembly.Location} ran unwoven: the program replaced it, or loaded it in a way that rweave cannot "
                    + "redirect. To guard it, run a copy that 'rweave weave' makes."
            );
        }
    }
}
