using System.Text;
using RecursionWeaver.Text;
using Spectre.Console;

namespace RecursionWeaver.Cli.Output;

/// <summary>Where the tool writes. Text is only ever printed as text, never parsed as markup.</summary>
internal sealed class Terminal(Stream output, TextWriter error, bool outputIsScreen = false, bool errorIsScreen = false)
{
    private const int Unwrapped = 100_000;

    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    public TextWriter Out { get; } = new StreamWriter(output, Utf8, 16 * 1024) { AutoFlush = outputIsScreen };

    public TextWriter Error => error;

    public bool ErrorIsScreen => errorIsScreen;

    /// <summary>For JSON, which is written as bytes.</summary>
    public Stream OutBytes => output;

    public IAnsiConsole StyledOut => field ??= Styled(Out, outputIsScreen);

    public IAnsiConsole StyledError => field ??= Styled(error, errorIsScreen);

    public static Terminal OfProcess()
    {
        if (OperatingSystem.IsWindows() && !(Console.IsOutputRedirected && Console.IsErrorRedirected))
        {
            Console.OutputEncoding = Utf8;
        }

        var error = new StreamWriter(Console.OpenStandardError(), Utf8) { AutoFlush = true };
        return new Terminal(StandardOutput.Open(), error, !Console.IsOutputRedirected, !Console.IsErrorRedirected);
    }

    /// <exception cref="ClosedPipeException">Standard output is a pipe whose reader has gone.</exception>
    public void CheckReader()
    {
        if (output is StandardOutput pipe)
        {
            Out.Flush();
            pipe.EnsureOpen();
        }
    }

    public void Fail(string message) => Tell("error: ", Color.Red, message);

    public void Warn(string message) => Tell("warning: ", Color.Yellow, message);

    public void Note(string message) => Tell("", Color.Default, message);

    private static IAnsiConsole Styled(TextWriter writer, bool isScreen)
    {
        var hasColour =
            isScreen
            && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"))
            && Environment.GetEnvironmentVariable("TERM") != "dumb";
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(writer),
                Ansi = hasColour ? AnsiSupport.Yes : AnsiSupport.No,
                ColorSystem = hasColour ? ColorSystemSupport.Standard : ColorSystemSupport.NoColors,
                Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
            }
        );
        console.Profile.Width = Unwrapped;
        return console;
    }

    private void Tell(string label, Color colour, string message)
    {
        error.Write("rweave: ");
        if (label.Length > 0)
        {
            StyledError.Write(new Paragraph(label, new Style(colour)));
        }

        error.WriteLine(SafeText.Escape(message));
    }
}
