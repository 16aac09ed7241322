using System.Runtime.InteropServices;

namespace RecursionWeaver.Cli.Folders;

/// <summary>
/// Where <c>weave</c> writes. The copy is made beside it and moved in when whole. Of an earlier copy, only the files
/// that its manifest lists are replaced, so that nothing of the user's is ever removed.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    public const string ManifestName = ".rweave";

    private readonly string path;
    private readonly PosixSignalRegistration interruption;

    public OutputFolder(string given, InputFolder input)
    {
        path = RealPath.Of(given.Length > 0 ? given : throw new BadInputException("--out is empty."));
        var problem =
            File.Exists(path) ? "is a file"
            : RealPath.IsWithin(input.Root, path) ? "holds the input, which is never changed"
            : input.IsWholeFolder && RealPath.IsWithin(path, input.Root)
                ? $"is inside the input {input.Root}, which is never changed"
            : Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any() && !File.Exists(Manifest)
                ? "holds files that rweave did not write"
            : null;
        if (problem is not null)
        {
            throw new BadInputException($"The output folder {given} {problem}. Choose another.");
        }

        Staging = Directory.CreateDirectory($"{path}.{Environment.ProcessId}.partial").FullName;
        interruption = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => RemoveStaging());
    }

    public string Staging { get; }

    private string Manifest => Path.Combine(path, ManifestName);

    public void Commit()
    {
        var files = Directory
            .GetFiles(Staging, "*", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(Staging, file))
            .Order(StringComparer.Ordinal)
            .ToList();
        File.WriteAllLines(Path.Combine(Staging, ManifestName), files);
        if (!Directory.Exists(path))
        {
            Directory.Move(Staging, path);
            return;
        }

        var earlier = File.Exists(Manifest) ? File.ReadAllLines(Manifest) : [];
        foreach (var file in files.Append(ManifestName))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(path, file))!);
            File.Move(Path.Combine(Staging, file), Path.Combine(path, file), overwrite: true);
        }

        foreach (
            var stale in earlier
                .Except(files)
                .Select(file => Path.Combine(path, file))
                .Where(file => File.Exists(file) && RealPath.IsWithin(file, path))
        )
        {
            File.Delete(stale);
        }
    }

    public void Dispose()
    {
        interruption.Dispose();
        RemoveStaging();
    }

    private void RemoveStaging()
    {
        if (Directory.Exists(Staging))
        {
            Directory.Delete(Staging, recursive: true);
        }
    }
}
