using Microsoft.CodeAnalysis;
using RecursionWeaver.TestHost;

namespace RecursionWeaver.Fixing.Testing;

/// <summary>A test project.</summary>
/// <param name="Path">Its assembly, in its output folder.</param>
/// <param name="CopyTo">Copies that folder to another, with all that variants call.</param>
internal sealed record TestAssembly(string Path, Action<string> CopyTo)
{
    public string Folder => System.IO.Path.GetDirectoryName(Path)!;

    public bool HasAdapter => Directory.EnumerateFiles(Folder).Any(Request.IsAdapter);

    /// <summary>Whether its folder has this very assembly, and not its build for another framework.</summary>
    public bool Uses(string assembly) =>
        System.IO.Path.Combine(Folder, System.IO.Path.GetFileName(assembly)) is var copy
        && File.Exists(copy)
        && File.ReadAllBytes(copy).AsSpan().SequenceEqual(File.ReadAllBytes(assembly));
}
