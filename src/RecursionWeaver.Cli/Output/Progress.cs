using System.Diagnostics;

namespace RecursionWeaver.Cli.Output;

/// <summary>Says what is being done, once the work has taken long enough for someone to wonder.</summary>
internal sealed class Progress(Terminal terminal)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private readonly Stopwatch sinceLast = Stopwatch.StartNew();

    public void Step(string text)
    {
        if (sinceLast.Elapsed >= Patience)
        {
            terminal.Note($"{text}…");
            sinceLast.Restart();
        }
    }
}
