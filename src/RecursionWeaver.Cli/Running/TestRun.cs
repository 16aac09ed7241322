namespace RecursionWeaver.Cli.Running;

/// <summary>
/// The folder through which <c>rweave test</c> talks with the processes that the build starts, one for each test
/// project. Each of those weaves a copy beside the project's output, and leaves a note of it here.
/// </summary>
internal sealed class TestRun(string folder)
{
    private const string NotesVariable = "RECURSIONWEAVER_TEST_NOTES";
    private const string ImportsVariable = "CustomAfterDirectoryBuildTargets";

    /// <summary>In a process that the build has started: the run, and the test assembly.</summary>
    public static (TestRun Run, string Program)? Current =>
        (
            Environment.GetEnvironmentVariable(NotesVariable),
            Environment.GetEnvironmentVariable("RECURSIONWEAVER_TEST_PROGRAM")
        )
            is ({ } notes, { } program)
            ? (new(notes), program)
            : null;

    public string[] Options => File.ReadAllLines(Path.Combine(folder, "options.txt"));

    public IEnumerable<string> Messages => Directory.GetFiles(folder, "*.log").SelectMany(File.ReadLines).Distinct();

    public List<Overlay> Copies => [.. Directory.GetFiles(folder, "*.json").Select(Overlay.Load)];

    /// <returns>The variables that make <c>dotnet test</c> take part.</returns>
    public (string, string)[] Prepare(IEnumerable<string> options)
    {
        var targets = Path.Combine(folder, "TestCopies.targets");
        using (var source = typeof(TestRun).Assembly.GetManifestResourceStream("TestCopies.targets")!)
        using (var copy = File.Create(targets))
        {
            source.CopyTo(copy);
        }

        // An import that is newer than a project's output would have it compiled again.
        File.SetLastWriteTimeUtc(targets, new DateTime(2000, 1, 1));
        File.WriteAllLines(Path.Combine(folder, "options.txt"), options);
        return
        [
            (ImportsVariable, $"{Environment.GetEnvironmentVariable(ImportsVariable)};{targets}".TrimStart(';')),
            (NotesVariable, folder),
            ("RECURSIONWEAVER_TEST_HOST", Dotnet.Host),
            ("RECURSIONWEAVER_TEST_TOOL", typeof(TestRun).Assembly.Location),
            ("RECURSIONWEAVER_TEST_FOLDER", Environment.CurrentDirectory),
        ];
    }

    /// <summary>Beside the output, so that a test which looks for files above its folder finds the same ones.</summary>
    public Overlay CopyOf(string output) => new(output, $"{output}.{Path.GetFileName(folder)}");

    public void Note(Overlay copy) => copy.Save(Path.Combine(folder, $"{Environment.ProcessId}.json"));

    public StreamWriter OpenLog() => File.AppendText(Path.Combine(folder, $"{Environment.ProcessId}.log"));
}
