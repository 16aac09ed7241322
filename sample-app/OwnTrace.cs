using RecursionWeaver;
using RecursionWeaver.Analysis;

namespace SampleApp;

internal static class OwnTrace
{
    /// <summary>Whether the weaver has been at work, so that a runaway is safe to start.</summary>
    public static bool IsWoven =>
        typeof(OwnTrace)
            .Assembly.GetManifestResourceNames()
            .Any(name => name.StartsWith("RecursionWeaver.", StringComparison.Ordinal));

    public static TraceFile? Read()
    {
        if (Recursion.CloseTrace() is { } path)
        {
            return TraceFile.Open(path);
        }

        Console.WriteLine("No trace was written. A Debug build writes one.");
        return null;
    }
}
