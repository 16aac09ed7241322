using System.CommandLine;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Running;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Cli.Commands;

/// <summary>What the build runs for each test project, under <see cref="TestCommand"/>.</summary>
internal sealed class TestWeaveCommand : ToolCommand
{
    private readonly WeaveOptions options;

    public TestWeaveCommand(Terminal terminal)
        : base(terminal, "test-weave", "A part of rweave test.", "")
    {
        Hidden = true;
        options = new WeaveOptions(this, Mode.Trace);
    }

    protected override int Execute(ParseResult parsed)
    {
        var (run, program, buildsFiles) =
            TestRun.Current ?? throw new BadInputException("This is a part of 'rweave test'. Use that.");
        var given = Parse(run.Options);
        var (configuration, fingerprint) = options.Read(given);
        var project = new TestProject(program, buildsFiles, run.NewScratch());
        if (run.Outputs.Contains(project.Output))
        {
            return ExitCodes.Success;
        }

        // An earlier run may have been killed.
        WovenOutput.Restore([project.Output]);
        var source = project.Open();
        options.AddFrameworks(source, given, configuration);
        FolderCopy.MakeOf(source, project.Woven, source.Code.Union(source.Files.Where(RuntimeFiles.Concerns)));

        // The build would take a line with "warning:" for one of its own, and might fail over it.
        using var log = run.OpenLog();
        new FolderWeaver(source, configuration, new Terminal(Stream.Null, log)).WeaveIn(
            project.Woven,
            new WeaveCache(fingerprint)
        );
        run.Note(project);
        project.Apply();
        return ExitCodes.Success;
    }
}
