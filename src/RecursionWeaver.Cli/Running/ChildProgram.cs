using System.ComponentModel;
using System.Diagnostics;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Cli.Running;

internal static class ChildProgram
{
    /// <summary>Runs a program on the tool's own standard streams, and waits for it.</summary>
    public static (int ProcessId, int ExitCode) Run(
        ProcessStartInfo start,
        Signals signals,
        ErrorRelay errors,
        InputRecord? input = null
    )
    {
        start.RedirectStandardInput = input is not null;
        using var process = Start(start, signals);
        input?.PassOn(process.StandardInput.BaseStream);
        var relay = Task.Factory.StartNew(
            () => errors.Pump(process.StandardError.BaseStream),
            default,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        process.WaitForExit();

        // A process that the program has started may hold the pipe open for as long as it lives.
        Task.WaitAny([relay], TimeSpan.FromSeconds(2));
        signals.ChildEnded();
        return (process.Id, process.ExitCode);
    }

    public static ProcessStartInfo StartOf(
        string[] command,
        DateTime started,
        params (string Name, string Value)[] variables
    )
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardError = true };
        foreach (var (name, value) in variables.Append((ExistingTrace.RunVariable, $"{started.Ticks}")))
        {
            start.Environment[name] = value;
        }

        // As dotnet run does, so that a launcher finds a .NET that is installed in an unusual place.
        if (command[0] != Dotnet.Host && Path.GetDirectoryName(Dotnet.Host) is { Length: > 0 } installed)
        {
            start.Environment.TryAdd("DOTNET_ROOT", installed);
        }

        return start;
    }

    public static Process Start(ProcessStartInfo start, Signals? signals = null)
    {
        try
        {
            var process = Process.Start(start)!;
            signals?.ChildStarted(process.Id);
            return process;
        }
        catch (Win32Exception exception)
        {
            throw new BadInputException($"{start.FileName} cannot be started: {exception.Message}");
        }
    }

    /// <param name="program">Its assembly.</param>
    /// <param name="prefersLauncher">Whether it would be started by its native launcher without the tool.</param>
    public static string[] CommandFor(string program, bool prefersLauncher)
    {
        var executable = OperatingSystem.IsWindows() ? ".exe" : "";
        if (program.EndsWith(".exe", StringComparison.OrdinalIgnoreCase))
        {
            return OperatingSystem.IsWindows() ? [program] : ["mono", program];
        }

        var launcher = Path.ChangeExtension(program, null) + executable;
        var isSelfContained = File.Exists(Path.Combine(Path.GetDirectoryName(program)!, "System.Private.CoreLib.dll"));
        return (isSelfContained || prefersLauncher) && File.Exists(launcher) ? [launcher] : [Dotnet.Host, program];
    }
}
