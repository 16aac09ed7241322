namespace RecursionWeaver.Benchmarks;

internal static class Scratch
{
    public static string Folder { get; } =
        Path.Combine(Path.GetTempPath(), $"rweave-benchmarks-{Environment.ProcessId}");

    public static string PathOf(string name) => Path.Combine(Folder, name);
}
