using System.Security.Cryptography;
using System.Text;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Cli.Folders;

/// <summary>
/// Woven files, by a hash of all that went into them. With no assembly changed, nothing is even analysed.
/// Otherwise an assembly is woven again only if it changed, or if its part in the cycles did.
/// </summary>
/// <param name="options">Changes whenever the configuration does.</param>
internal sealed class WeaveCache(string options)
{
    public const string FolderVariable = "RECURSIONWEAVER_CACHE";

    private static readonly TimeSpan KeptFor = TimeSpan.FromDays(14);

    private readonly string root = Path.Combine(
        Environment.GetEnvironmentVariable(FolderVariable) is { Length: > 0 } set
            ? set
            : Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            ),
        "rweave-cache"
    );

    private readonly Dictionary<string, string> contentHashes = [];
    private readonly Dictionary<string, List<(string Cached, string File)>> partsOf = [];

    /// <summary>A line for each file that weaving replaced: its name in the cache, then in the folder.</summary>
    private readonly List<string> manifest = [];
    private string manifestPath = "";

    /// <returns>The number of files restored, or null if the folder has to be analysed.</returns>
    public int? TryRestoreFolder(InputFolder input, string folder)
    {
        foreach (var file in input.Candidates)
        {
            contentHashes[file] = string.Concat(
                WithSymbols(file).Select(input.PathOf).Where(File.Exists).Select(FileHash.Of)
            );
        }

        manifestPath = Path.Combine(root, Key(contentHashes.Select(entry => $"{entry.Key} {entry.Value}")));
        if (!File.Exists(manifestPath))
        {
            return null;
        }

        var lines = File.ReadAllLines(manifestPath);
        var entries = lines.SkipLast(1).Select(line => line.Split(' ', 2)).ToList();
        if (
            lines.LastOrDefault() != Key(lines.SkipLast(1))
            || !entries.TrueForAll(entry => entry.Length == 2 && IsSound(entry[0]))
        )
        {
            return null;
        }

        entries.ForEach(entry => Restore(entry[0], Path.Combine(folder, entry[1])));
        return entries.Count;
    }

    public bool TryRestore(ModulePlan plan, string file, string folder)
    {
        // Writing a module renumbers its methods, so the key is made before that.
        var parts = partsOf[file] = Parts(plan, file, folder);
        if (!parts.TrueForAll(part => IsSound(part.Cached)))
        {
            return false;
        }

        parts.ForEach(part => Restore(part.Cached, Path.Combine(folder, part.File)));
        manifest.AddRange(parts.Select(part => $"{part.Cached} {part.File}"));
        return true;
    }

    public void Remember(string file, string folder)
    {
        foreach (var (cached, part) in partsOf[file])
        {
            Keep(cached, Path.Combine(folder, part));
            manifest.Add($"{cached} {part}");
        }
    }

    public void RememberFolder() => Store(manifestPath, WriteManifest);

    /// <summary>Changes an assembly and its symbols in place, unless the result is known.</summary>
    /// <param name="path">The assembly.</param>
    /// <param name="kind">Tells this change from others.</param>
    /// <param name="change">Makes it.</param>
    public void Transform(string path, string kind, Action change)
    {
        var files = WithSymbols(path).Where(File.Exists).ToList();
        var key = Key([kind, $"{typeof(WeaveCache).Module.ModuleVersionId}", .. files.Select(FileHash.Of)]);
        if (files.TrueForAll(file => IsSound(key + Path.GetExtension(file))))
        {
            files.ForEach(file => Restore(key + Path.GetExtension(file), file));
            return;
        }

        change();
        files.ForEach(file => Keep(key + Path.GetExtension(file), file));
    }

    private static string[] WithSymbols(string file) => [file, Path.ChangeExtension(file, ".pdb")];

    private List<(string Cached, string File)> Parts(ModulePlan plan, string file, string folder)
    {
        var methods = plan.Methods.Select(method =>
            $"{method.Source.Definition.MetadataToken} {method.Records} {method.ChecksStack} {method.Counts} {method.MayRethrow} {method.IsDormant} {method.MayContinue} {method.Margin} {method.Handoffs.Count} {Convert.ToHexString(method.Description.FactBytes)}"
        );
        var key = Key(methods.Prepend($"{contentHashes[file]} {plan.Hazards.Count}"));
        return
        [
            .. WithSymbols(file)
                .Where(part => File.Exists(Path.Combine(folder, part)))
                .Select(part => (key + Path.GetExtension(part), part)),
        ];
    }

    private string Key(IEnumerable<string> parts)
    {
        var weaver = typeof(ModulePlan).Module.ModuleVersionId;
        return Convert.ToHexString(
            SHA256.HashData(Encoding.UTF8.GetBytes($"{weaver}\n{options}\n{string.Join('\n', parts)}"))
        );
    }

    private void WriteManifest(string path)
    {
        File.WriteAllLines(path, [.. manifest, Key(manifest)]);
        var keptSince = DateTime.UtcNow - KeptFor;
        foreach (var old in new DirectoryInfo(root).GetFiles().Where(file => file.LastWriteTimeUtc < keptSince))
        {
            old.Delete();
        }
    }

    private bool IsSound(string cached) =>
        Path.Combine(root, cached) is var path
        && File.Exists(path)
        && File.Exists($"{path}.sum")
        && File.ReadAllText($"{path}.sum") == FileHash.Of(path);

    private void Restore(string cached, string destination) =>
        File.Copy(Path.Combine(root, cached), destination, overwrite: true);

    private void Keep(string cached, string path)
    {
        Store(Path.Combine(root, cached), partial => File.Copy(path, partial));
        Store(Path.Combine(root, $"{cached}.sum"), partial => File.WriteAllText(partial, FileHash.Of(path)));
    }

    private void Store(string path, Action<string> write)
    {
        try
        {
            Directory.CreateDirectory(root);
            var partial = $"{path}.{Environment.ProcessId}";
            write(partial);
            File.Move(partial, path, overwrite: true);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // With no cache the next run is slower, and no less right.
        }
    }
}
