using RecursionWeaver.Cli.Folders;

namespace RecursionWeaver.Cli.Running;

/// <summary>A test project that <c>rweave test</c> has reached.</summary>
/// <param name="Program">Its assembly.</param>
/// <param name="BuildsFiles">The build's list of its own files.</param>
/// <param name="Woven">The temporary folder with its woven code.</param>
internal sealed record TestProject(string Program, string BuildsFiles, string Woven)
{
    public WovenOutput Output =>
        new(Path.GetDirectoryName(Program)!, Path.Combine(Path.GetDirectoryName(BuildsFiles)!, "rweave-test"));

    /// <summary>Its output folder, of which only the code under test is to be woven.</summary>
    public InputFolder Open()
    {
        var source = new InputFolder(Output.Folder);
        source.Narrow(Path.GetFileName(Program), CodeUnderTest.In(source, Path.GetFileName(Program)));
        return source;
    }

    public void Apply() => Output.Apply(Woven, BuildsFiles);
}
