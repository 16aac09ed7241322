using System.Diagnostics;

namespace RecursionWeaver.Cli.Output;

/// <summary>Says what is being done, once the work has taken long enough for someone to wonder.</summary>
internal sealed class Progress(Terminal terminal)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(100);

    private readonly Stopwatch sinceLook = Stopwatch.StartNew();
    private readonly Stopwatch sinceLast = Stopwatch.StartNew();

    public void Step(string text)
    {
        lock (sinceLast)
        {
            if (sinceLast.Elapsed >= Patience)
            {
                terminal.Note($"{text}…");
                sinceLast.Restart();
            }
        }
    }

    /// <summary>
    /// For a pass over a trace. Scripts are not told of it, but what has been printed so far goes out, so that a
    /// reader such as <c>head</c> can end the work by leaving.
    /// </summary>
    public void Reading(string path, double share, bool streams)
    {
        YoungGarbage.CollectIfMuch();
        if (streams && sinceLook.Elapsed >= LookInterval)
        {
            terminal.CheckReader();
            sinceLook.Restart();
        }

        if (terminal.ErrorIsScreen)
        {
            Step($"Reading {path}: {(int)(100 * share)}%");
        }
    }
}
