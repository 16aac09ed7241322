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
    private readonly PosixSignalRegistration[] interruptions;

    public OutputFolder(string given, InputFolder input)
    {
        path = RealPath.Of(given.Length > 0 ? given : throw new BadInputException("--out is empty."));
        if (ProblemFor(input) is { } problem)
        {
            throw new BadInputException($"The output folder {given} {problem}. Choose another.");
        }

        Staging = Directory.CreateDirectory($"{path}.{Environment.ProcessId}.partial").FullName;
        interruptions = Array.ConvertAll([PosixSignal.SIGINT, PosixSignal.SIGTERM], signal =>
            PosixSignalRegistration.Create(signal, _ => RemoveStaging())
        );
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

        var gone = earlier.Except(files).Select(file => Path.Combine(path, file));
        foreach (var stale in gone.Where(file => File.Exists(file) && RealPath.IsWithin(file, path)))
        {
            File.Delete(stale);
        }
    }

    public void Dispose()
    {
        Array.ForEach(interruptions, interruption => interruption.Dispose());
        RemoveStaging();
    }

    private string? ProblemFor(InputFolder input)
    {
        var isInsideInput = input.IsWholeFolder && RealPath.IsWithin(path, input.Root);
        var holdsFiles = Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any();
        return File.Exists(path) ? "is a file"
            : RealPath.IsWithin(input.Root, path) ? "holds the input, which is never changed"
            : isInsideInput ? $"is inside the input {input.Root}, which is never changed"
            : holdsFiles && !File.Exists(Manifest) ? "holds files that rweave did not write"
            : null;
    }

    private void RemoveStaging()
    {
        if (Directory.Exists(Staging))
        {
            Directory.Delete(Staging, recursive: true);
        }
    }
}
