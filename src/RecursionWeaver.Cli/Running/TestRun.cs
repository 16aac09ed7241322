namespace RecursionWeaver.Cli.Running;

/// <summary>
/// The folder through which <c>rweave test</c> talks with the processes that the build starts, one for each test
/// project. Each of those weaves its project's output, and leaves a note of that here.
/// </summary>
internal sealed class TestRun(string folder)
{
    private const string NotesVariable = "RECURSIONWEAVER_TEST_NOTES";
    private const string ImportsVariable = "CustomAfterDirectoryBuildTargets";

    /// <summary>In a process that the build has started: the run, the test assembly, and the build's list of its files.</summary>
    public static (TestRun Run, string Program, string BuildsFiles)? Current =>
        (
            Environment.GetEnvironmentVariable(NotesVariable),
            Environment.GetEnvironmentVariable("RECURSIONWEAVER_TEST_PROGRAM"),
            Environment.GetEnvironmentVariable("RECURSIONWEAVER_TEST_BUILDS_FILES")
        )
            is
            ({ } notes, { } program, { } files)
            ? (new(notes), program, files)
            : null;

    /// <summary>Whether this process was started by the tests of another run.</summary>
    public static bool IsNested => Environment.GetEnvironmentVariable(NotesVariable) is not null;

    public string[] Options => File.ReadAllLines(Path.Combine(folder, "options.txt"));

    public IEnumerable<string> Messages => Directory.GetFiles(folder, "*.log").SelectMany(File.ReadLines).Distinct();

    public List<WovenOutput> Outputs => Projects.ConvertAll(project => project.Output);

    public List<TestProject> Projects =>
        [
            .. Directory
                .GetFiles(folder, "*.output")
                .Select(File.ReadAllLines)
                .Select(lines => new TestProject(lines[0], lines[1], lines[2])),
        ];

    /// <returns>The variables that make <c>dotnet test</c> take part.</returns>
    public (string, string)[] Prepare(IEnumerable<string> options)
    {
        var targets = Path.Combine(folder, "WeaveTests.targets");
        using (var source = typeof(TestRun).Assembly.GetManifestResourceStream("WeaveTests.targets")!)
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

    public void Note(TestProject project)
    {
        var note = Path.Combine(folder, Path.GetRandomFileName());
        File.WriteAllLines(note, [project.Program, project.BuildsFiles, project.Woven]);
        File.Move(note, $"{note}.output");
    }

    public string NewScratch() => Directory.CreateDirectory(Path.Combine(folder, Path.GetRandomFileName())).FullName;

    public StreamWriter OpenLog() => File.AppendText(Path.Combine(folder, $"{Environment.ProcessId}.log"));
}
