using System.Diagnostics;

namespace RecursionWeaver.Benchmarks;

/// <param name="Seconds">The time of a whole process.</param>
/// <param name="PeakBytes">Its greatest working set.</param>
/// <param name="Output">The start of what it printed.</param>
internal readonly record struct Cost(double Seconds, long PeakBytes, string Output)
{
    public double Megabytes => PeakBytes / 1048576.0;
}

internal static class ChildProcess
{
    /// <summary>Runs one of <see cref="Scenarios.RunAsChild"/>.</summary>
    public static Cost Self(params string[] scenario) =>
        Measure([typeof(Scenarios).Assembly.Location, "child", .. scenario]);

    /// <summary>Runs dotnet with a heap of at most 2 GB.</summary>
    /// <param name="command">Its arguments.</param>
    /// <param name="trace">The file that woven code in it is to record into.</param>
    /// <param name="variables">Further variables, which may set another limit.</param>
    public static Cost Measure(string[] command, string? trace = null, params (string Name, string? Value)[] variables)
    {
        var start = new ProcessStartInfo("dotnet", command)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["RECURSIONWEAVER_TRACE"] = trace ?? Scratch.Folder;
        start.Environment["DOTNET_GCHeapHardLimit"] = "0x80000000";
        Array.ForEach(variables, variable => start.Environment[variable.Name] = variable.Value);
        var (clock, peak) = (Stopwatch.StartNew(), 0L);
        using var process = Process.Start(start)!;
        var output = StartOfAsync(process.StandardOutput);
        var errors = process.StandardError.ReadToEndAsync();
        while (!process.WaitForExit(clock.ElapsedMilliseconds < 200 ? 200 : 20))
        {
            peak = Math.Max(peak, PeakOf(process));
        }

        var seconds = clock.Elapsed.TotalSeconds;

        // The tests that are timed fail on purpose.
        return process.ExitCode == 0 || command[0] == "test"
            ? new Cost(seconds, peak, output.Result)
            : throw new InvalidOperationException($"{string.Join(' ', command)} failed: {errors.Result}");
    }

    private static async Task<string> StartOfAsync(StreamReader output)
    {
        var start = new char[1000];
        var length = await output.ReadBlockAsync(start);
        await output.BaseStream.CopyToAsync(Stream.Null);
        return new string(start, 0, length);
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }
}
