using System.Diagnostics;

namespace RecursionWeaver.Cli.Running;

/// <summary>Runs a program again, without showing what it prints, and sees that it ends.</summary>
internal sealed class QuietProgram(string[] command, Signals signals, InputRecord? input)
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(20);

    /// <param name="variable">It is added to the environment.</param>
    /// <param name="isSeen">Whether all that the run is for has happened.</param>
    /// <param name="firstRun">How long the program took before.</param>
    /// <param name="isHang">Whether it had to be interrupted then. Any other may finish, and so clean up after itself.</param>
    public void Run((string, string) variable, Func<bool> isSeen, TimeSpan firstRun, bool isHang)
    {
        var start = ChildProgram.StartOf(command, DateTime.UtcNow, variable);
        (start.RedirectStandardInput, start.RedirectStandardOutput) = (true, true);
        using var process = ChildProgram.Start(start, signals);
        _ = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        _ = process.StandardError.BaseStream.CopyToAsync(Stream.Null);
        if (input is null)
        {
            process.StandardInput.Close();
        }

        input?.Repeat(process.StandardInput.BaseStream);
        var (clock, patience, wasSeen) = (Stopwatch.StartNew(), (5 * Grace) + ((isHang ? 1 : 3) * firstRun), false);
        while (!process.WaitForExit(Pause) && clock.Elapsed < patience)
        {
            if (!wasSeen && (wasSeen = isSeen()))
            {
                patience = clock.Elapsed + (isHang ? TimeSpan.Zero : firstRun + Grace);
            }
        }

        // Asked to end, dotnet test would leave its test host running.
        if (!process.HasExited && (command is [_, "test", ..] || !signals.AskToEnd() || !process.WaitForExit(Grace)))
        {
            process.Kill(entireProcessTree: true);
            process.WaitForExit();
        }
    }
}
