namespace RecursionWeaver.Cli.Output;

/// <summary>The tool's heap has a limit, so that an input which is too large is refused before the system ends the tool.</summary>
internal static class Memory
{
    public static string Refusal =>
        $"The input needs more than the {GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20:N0} MB of memory that rweave may use. "
        + "A trace takes about 200 bytes for each call that is open at one time. Use a machine with more memory, raise "
        + "DOTNET_GCHeapHardLimit if it is set, or record the run again with a MaxDepth.";

    public static bool HasRunOut(Exception exception) => exception.GetBaseException() is OutOfMemoryException;
}
