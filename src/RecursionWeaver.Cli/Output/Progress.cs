namespace RecursionWeaver.Cli.Output;

/// <summary>Says what is being done, once the work has taken long enough for someone to wonder.</summary>
internal sealed class Progress(Terminal terminal, TimeProvider clock)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(100);

    private readonly Lock gate = new();
    private long lookedAt = clock.GetTimestamp();
    private long toldAt = clock.GetTimestamp();

    public void Step(string text)
    {
        lock (gate)
        {
            if (clock.GetElapsedTime(toldAt) >= Patience)
            {
                terminal.Note($"{text}…");
                toldAt = clock.GetTimestamp();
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
        if (streams && clock.GetElapsedTime(lookedAt) >= LookInterval)
        {
            terminal.CheckReader();
            lookedAt = clock.GetTimestamp();
        }

        if (terminal.ErrorIsScreen)
        {
            Step($"Reading {path}: {(int)(100 * share)}%");
        }
    }
}
