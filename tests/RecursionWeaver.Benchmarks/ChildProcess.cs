using System.Diagnostics;

namespace RecursionWeaver.Benchmarks;

internal readonly record struct Cost(double Seconds, long PeakBytes);

internal static class ChildProcess
{
    /// <summary>Runs one of <see cref="Scenarios.RunAsChild"/>.</summary>
    public static Cost Self(params string[] scenario) =>
        Measure([typeof(Scenarios).Assembly.Location, "child", .. scenario]);

    public static Cost Measure(string[] command)
    {
        var start = new ProcessStartInfo("dotnet", command)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["RECURSIONWEAVER_TRACE"] = Scratch.Folder;
        var (clock, peak) = (Stopwatch.StartNew(), 0L);
        using var process = Process.Start(start)!;
        var output = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        var errors = process.StandardError.ReadToEndAsync();
        while (!process.WaitForExit(clock.ElapsedMilliseconds < 200 ? 200 : 20))
        {
            peak = Math.Max(peak, PeakOf(process));
        }

        var seconds = clock.Elapsed.TotalSeconds;
        output.Wait();
        return process.ExitCode == 0
            ? new Cost(seconds, peak)
            : throw new InvalidOperationException($"{string.Join(' ', command)} failed: {errors.Result}");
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
