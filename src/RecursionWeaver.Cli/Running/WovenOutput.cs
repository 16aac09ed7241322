using System.Text.Json;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Cli.Running;

/// <summary>
/// The output folder of a test project, in which woven code stands in for the compiled code while the tests run. Each
/// step replaces one whole file, in an order after which the folder works, so it may be cut off anywhere.
/// </summary>
/// <param name="Folder">The output folder.</param>
/// <param name="Journal">A folder under <c>obj</c>, which holds the originals and the list of changes.</param>
internal sealed record WovenOutput(string Folder, string Journal)
{
    private const string Partial = ".rweave-partial";

    /// <summary>A build takes a file of this age for out of date, and so makes the original again.</summary>
    private static readonly DateTime LongAgo = new(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private string ListPath => Path.Combine(Journal, "changes.json");

    /// <summary>Puts the originals back, wherever a file is still the woven one.</summary>
    /// <param name="outputs">A build may have copied woven files from one of these to another.</param>
    public static void Restore(List<WovenOutput> outputs)
    {
        var changes = outputs
            .SelectMany(output => output.Changes().Select(change => (output, change)))
            .Reverse()
            .ToList();
        foreach (var output in outputs)
        {
            foreach (var (source, change) in changes.Where(one => !one.change.IsAdded))
            {
                if (output.Holds(change))
                {
                    output.Replace(change.File, Path.Combine(source.Journal, change.Hash), written: null);
                }
            }

            output.RemoveAdded();
        }

        outputs
            .FindAll(output => Directory.Exists(output.Journal))
            .ForEach(output => Directory.Delete(output.Journal, recursive: true));
    }

    /// <summary>Takes over the files of a woven copy that differ.</summary>
    /// <param name="woven">The copy.</param>
    /// <param name="buildsFiles">The build's list of its own files. It deletes those on it that it has not made again.</param>
    public void Apply(string woven, string buildsFiles)
    {
        var changes = Directory
            .GetFiles(woven, "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(woven, path))
            .Where(file => !FileHash.AreSame(Path.Combine(woven, file), PathOf(file)))
            .Select(file => new Change(
                file,
                FileHash.Of(Path.Combine(woven, file)),
                IsAdded: !File.Exists(PathOf(file))
            ))
            .OrderBy(change =>
                RuntimeFiles.IsRuntime(change.File) ? 0
                : change.IsAdded ? 1
                : DepsFile.IsOne(change.File) ? 2
                : 3
            )
            .ToList();
        Directory.CreateDirectory(Journal);
        foreach (var change in changes.Where(change => !change.IsAdded))
        {
            File.Copy(PathOf(change.File), Path.Combine(Journal, change.Hash), overwrite: true);
        }

        File.WriteAllText(ListPath + Partial, JsonSerializer.Serialize(changes));
        File.Move(ListPath + Partial, ListPath, overwrite: true);
        if (File.Exists(buildsFiles))
        {
            var strays = changes.SelectMany(change =>
                change.IsAdded ? new[] { change.File, change.File + Partial } : [change.File + Partial]
            );
            File.AppendAllLines(buildsFiles, [.. strays.Select(PathOf).Except(File.ReadAllLines(buildsFiles))]);
        }

        changes.ForEach(change => Replace(change.File, Path.Combine(woven, change.File), LongAgo));
    }

    private string PathOf(string file) => Path.Combine(Folder, file);

    private List<Change> Changes() =>
        File.Exists(ListPath) ? JsonSerializer.Deserialize<List<Change>>(File.ReadAllText(ListPath))! : [];

    private bool Holds(Change change) =>
        File.Exists(PathOf(change.File)) && FileHash.Of(PathOf(change.File)) == change.Hash;

    /// <summary>The runtime stays where something needs it, such as a woven file that a coverage tool has changed.</summary>
    private void RemoveAdded()
    {
        var changes = Changes();
        var isRuntimeNeeded = changes.Exists(change =>
            File.Exists(PathOf(change.File))
            && !change.IsAdded
            && AssemblyReferences.Of(PathOf(change.File)).Contains(RuntimeApi.AssemblyName)
            && !AssemblyReferences.Of(Path.Combine(Journal, change.Hash)).Contains(RuntimeApi.AssemblyName)
        );
        foreach (var change in changes.Where(change => Directory.Exists(Path.GetDirectoryName(PathOf(change.File)))))
        {
            File.Delete(PathOf(change.File) + Partial);
            if (change.IsAdded && Holds(change) && !(isRuntimeNeeded && RuntimeFiles.IsRuntime(change.File)))
            {
                File.Delete(PathOf(change.File));
            }
        }
    }

    private void Replace(string file, string source, DateTime? written)
    {
        var partial = PathOf(file) + Partial;
        File.Copy(source, partial, overwrite: true);
        File.SetLastWriteTimeUtc(partial, written ?? File.GetLastWriteTimeUtc(source));
        File.Move(partial, PathOf(file), overwrite: true);
    }

    /// <param name="File">Its path within the folder.</param>
    /// <param name="Hash">That of the woven file, which is also the name of its original in the journal.</param>
    /// <param name="IsAdded">Whether there is no original.</param>
    private sealed record Change(string File, string Hash, bool IsAdded);
}
