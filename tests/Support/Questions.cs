using System.Collections.Concurrent;

namespace RecursionWeaver.Tests.Support;

/// <summary>The traces of Fixtures/Cases/questions, each made once. Some of those programs die.</summary>
internal static class Questions
{
    private static readonly ConcurrentDictionary<(string, bool), Lazy<string>> Made = new();

    public static string Trace(string name, bool withSnapshots = false) =>
        Made.GetOrAdd((name, withSnapshots), _ => new(() => Run(name, withSnapshots))).Value;

    public static string LineOf(string code) =>
        $"Program.cs:{File.ReadLines(Paths.Fixture("Cases/questions/Program.cs")).ToList().FindIndex(line => line.Contains(code)) + 1}";

    private static string Run(string name, bool withSnapshots)
    {
        var trace = Paths.NewFile($"{name}.rtrace");
        var program = Cases.Woven("questions", withSnapshots ? "--mode trace --capture snapshot" : "--mode trace");
        Assert.DoesNotContain("No such case", Shell.TracingTo(trace).Dotnet(program, name).All);
        return trace;
    }
}
