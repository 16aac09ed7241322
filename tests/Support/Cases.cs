using System.Collections.Concurrent;

namespace RecursionWeaver.Tests.Support;

/// <summary>A run of one case of a woven program.</summary>
internal sealed record CaseRun(string Out, IReadOnlyList<Finding> Findings);

/// <summary>The programs of Fixtures/Cases that take the name of a case.</summary>
internal static class Cases
{
    private static readonly ConcurrentDictionary<string, Lazy<string>> Built = new();

    public static string Compiled(string folder) =>
        Once(folder, () => new Compiler("Cases") { IsProgram = true }.Fixtures($"Cases/{folder}"));

    public static string Woven(string folder, string options = "--mode trace") =>
        Once($"{folder} {options}", () => Subject.Weave(Compiled(folder), options.Split(' ')));

    /// <param name="program">The woven program.</param>
    /// <param name="name">The case.</param>
    /// <param name="hangs">Whether to kill it as soon as its trace shows an error.</param>
    public static CaseRun Run(string program, string name, bool hangs = false)
    {
        var trace = Paths.NewFile("case.rtrace");
        var shell = Shell.TracingTo(trace) with { Patience = TimeSpan.FromMinutes(1) };
        IReadOnlyList<Finding> Findings() =>
            new FileInfo(trace) is { Exists: true, Length: > 1000 } || (!hangs && File.Exists(trace))
                ? TraceFile.Open(trace).Diagnose()
                : [];

        using var process = shell.Start("dotnet", program, name);
        for (
            var waits = 0;
            hangs && waits < 20 && (waits < 2 || !Findings().Any(finding => finding.Severity == Severity.Error));
            waits++
        )
        {
            Thread.Sleep(500);
        }

        if (hangs)
        {
            process.Kill();
        }

        return new(shell.Finish(process).Out, Findings());
    }

    /// <summary>The source line that a finding points to.</summary>
    public static string LineOf(Finding finding) => File.ReadLines(finding.File!).ElementAt(finding.Line - 1);

    private static string Once(string key, Func<string> make) => Built.GetOrAdd(key, _ => new(make)).Value;
}
