using System.Collections.Concurrent;

namespace RecursionWeaver.Tests.Support;

/// <summary>A run of one case of a woven program.</summary>
internal sealed record CaseRun(string Out, string Trace)
{
    public IReadOnlyList<Finding> Findings => field ??= TraceFile.Open(Trace).Diagnose();
}

/// <summary>The programs of Fixtures/Cases that take the name of a case.</summary>
internal static class Cases
{
    /// <summary>Ends the line that a case's author would change.</summary>
    public const string Mark = "// BUG";

    private static readonly ConcurrentDictionary<string, Lazy<string>> Built = new();

    public static string Compiled(string folder) =>
        Once(folder, () => new Compiler("Cases") { IsProgram = true }.Fixtures($"Cases/{folder}"));

    public static string Woven(string folder, string options = "--mode trace") =>
        Once($"{folder} {options}", () => Subject.Weave(Compiled(folder), options.Split(' ')));

    /// <summary>Runs a case in a process of its own, which must end well.</summary>
    public static CaseRun Run(string program, string name)
    {
        var trace = Paths.NewFile("case.rtrace");
        var printed = Shell.TracingTo(trace).Dotnet(program, name).Succeeded().Out;
        Assert.DoesNotContain("No such case", printed);
        return new(printed, trace);
    }

    /// <summary>The source line that a finding points to.</summary>
    public static string LineOf(Finding finding) => File.ReadLines(finding.File!).ElementAt(finding.Line - 1);

    private static string Once(string key, Func<string> make) => Built.GetOrAdd(key, _ => new(make)).Value;
}
