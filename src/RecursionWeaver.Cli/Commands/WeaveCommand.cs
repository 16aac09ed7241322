using System.CommandLine;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Cli.Commands;

internal sealed class WeaveCommand : ToolCommand
{
    private readonly Argument<string> input;
    private readonly Option<string> output;
    private readonly WeaveOptions options;

    public WeaveCommand(Terminal terminal)
        : base(
            terminal,
            "weave",
            "Write a complete, runnable, woven copy. The input is not changed.",
            "publish --out guarded --max-depth 500"
        )
    {
        input = AddPath("input", "A library, a program or a folder. A program stands for its whole folder.");
        output = AddOption<string>(
            "--out",
            "A new or empty folder, or one that this command wrote before.",
            "folder",
            required: true
        );
        options = new WeaveOptions(this, Mode.Guard);
    }

    protected override int Execute(ParseResult parsed)
    {
        var (configuration, _) = options.Read(parsed);
        var source = options.Open(parsed.GetRequiredValue(input), parsed, configuration);
        FrameworkChoice.EnsureFit(source, Terminal);
        using var destination = new OutputFolder(parsed.GetRequiredValue(output), source);
        FolderCopy.Make(source, destination.Staging);
        var summaries = new FolderWeaver(source, configuration, Terminal).WeaveIn(destination.Staging, cache: null);
        destination.Commit();
        summaries.ForEach(summary => Terminal.Out.WriteLine(SafeText.Escape(summary)));
        Terminal.Out.WriteLine($"The copy is in {SafeText.Escape(parsed.GetRequiredValue(output))}.");
        return ExitCodes.Success;
    }
}
