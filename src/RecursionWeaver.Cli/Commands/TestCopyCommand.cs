using System.CommandLine;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Running;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Cli.Commands;

/// <summary>What the build runs for each test project, under <see cref="TestCommand"/>.</summary>
internal sealed class TestCopyCommand : ToolCommand
{
    private readonly WeaveOptions options;

    public TestCopyCommand(Terminal terminal)
        : base(terminal, "test-copy", "A part of rweave test.", "")
    {
        Hidden = true;
        options = new WeaveOptions(this, Mode.Trace);
    }

    protected override int Execute(ParseResult parsed)
    {
        var (run, program) = TestRun.Current
            ?? throw new BadInputException("This is a part of 'rweave test'. Use that.");
        var given = Parse(run.Options);
        var (configuration, fingerprint) = options.Read(given);
        var source = new InputFolder(Path.GetDirectoryName(program)!);
        source.Narrow(Path.GetFileName(program), CodeUnderTest.In(source, Path.GetFileName(program)));
        options.AddFrameworks(source, given, configuration);

        var copy = run.CopyOf(source.Root);
        if (Directory.Exists(copy.Root))
        {
            return ExitCodes.Success;
        }

        // The build would take a line with "warning:" for one of its own, and might fail over it.
        using var log = run.OpenLog();
        run.Note(copy);
        copy.Fill(source);
        new FolderWeaver(source, configuration, new Terminal(Stream.Null, log)).WeaveIn(
            copy.Root,
            new WeaveCache(fingerprint)
        );
        copy.Remember();
        run.Note(copy);
        return ExitCodes.Success;
    }
}
