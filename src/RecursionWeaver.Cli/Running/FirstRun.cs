using System.Diagnostics;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Fixing.Searching;
using RecursionWeaver.Fixing.Testing;
using RecursionWeaver.Format;

namespace RecursionWeaver.Cli.Running;

/// <summary>The run of <c>dotnet test</c> with which <c>rweave fix</c> begins. It shows which tests fail, and in which recursion.</summary>
internal sealed class FirstRun : IDisposable
{
    private const int LinesShown = 20;
    private const int SuspectDepth = 200;

    /// <summary>A recursion that hangs must fail its test, and not hold up the run.</summary>
    private static readonly string[] Weaving = ["--timeout", "20s"];

    private readonly string folder = Directory.CreateTempSubdirectory("rweave-").FullName;
    private readonly TestRun run;

    public FirstRun() => run = new(folder);

    public string[] Compilations => Directory.GetFiles(folder, "*.compilation");

    /// <summary>The end of what it printed.</summary>
    public List<string> Printed { get; } = [];

    public bool HasBuilt =>
        run.Projects.Count > 0
        && !Printed.Exists(line =>
            line.Contains(": error ", StringComparison.Ordinal) && line.EndsWith("proj]", StringComparison.Ordinal)
        );

    public void Dispose() => Directory.Delete(folder, recursive: true);

    /// <returns>Its exit code, or null if it was cut off.</returns>
    public int? Run(IEnumerable<string> arguments, CancellationToken cancellation)
    {
        var start = ChildProgram.StartOf(
            [Dotnet.Host, "test", .. arguments.Where(word => word != "--no-build")],
            DateTime.UtcNow,
            [
                .. run.Prepare(Weaving),
                ("RECURSIONWEAVER_TEST_COMPILATIONS", folder),
                (TraceOptions.DestinationVariable, Directory.CreateDirectory(Path.Combine(folder, "traces")).FullName),
            ]
        );
        start.RedirectStandardOutput = true;
        using var process = ChildProgram.Start(start);
        process.OutputDataReceived += Keep;
        process.ErrorDataReceived += Keep;
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        using (cancellation.Register(() => process.Kill(entireProcessTree: true)))
        {
            process.WaitForExit(int.MaxValue);

            // A build server that it has started holds the pipes open.
            Task.WaitAny(
                [process.WaitForExitAsync(CancellationToken.None)],
                process.ExitCode == 0 ? 0 : 200,
                CancellationToken.None
            );
        }

        WovenOutput.Restore(run.Outputs);
        return cancellation.IsCancellationRequested ? null : process.ExitCode;
    }

    /// <returns>Null if no test that failed has made a recursive call.</returns>
    public Problem? Problem(string filter)
    {
        var traces = Directory
            .GetFiles(Path.Combine(folder, "traces"), $"*{TraceFormat.Extension}")
            .Select(TraceFile.Open)
            .ToList();
        var failed = traces.SelectMany(trace => trace.Tests.Where(test => !test.HasPassed)).ToList();
        var findings = traces.SelectMany(trace => trace.Diagnose()).ToList();
        var ofFailed = traces.ConvertAll(trace => trace.Where(call => call.Test is { HasPassed: false }).Statistics);

        // A test may end a runaway itself, with a fake that throws after so many requests.
        var hasRunaway = findings.Exists(finding => finding.Reached is not null);
        var runsAway = hasRunaway || ofFailed.Exists(calls => calls.MaxDepth > SuspectDepth);
        var recursive = ofFailed
            .SelectMany(calls => calls.Methods)
            .Select(method => method.Description)
            .Where(method => method.File is not null);
        var ending = traces.Select(trace => hasRunaway ? trace.Where(call => call.Test?.HasPassed == true) : trace);
        return failed.Count == 0
            ? null
            : new(
                [.. run.Projects.Select(project => new TestAssembly(project.Program, copy => Copy(project, copy)))],
                filter,
                [.. failed.Select(test => test.Name).Distinct()],
                [
                    .. recursive
                        .Select(method => new Spot(
                            method.ShortName.Replace("set_", "", StringComparison.Ordinal),
                            method.File!,
                            method.Line
                        ))
                        .Distinct(),
                ],
                [
                    .. findings
                        .SelectMany(finding => finding.Places)
                        .Select(place => new Spot("", place.File, place.Line)),
                ],
                runsAway,
                ending.Select(trace => trace.Statistics.MaxDepth).DefaultIfEmpty().Max()
            );
    }

    private static void Copy(TestProject project, string copy)
    {
        var source = project.Open();
        foreach (var file in source.Files.Where(file => !InputFolder.HasExtension(file, TraceFormat.Extension)))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(copy, file))!);
            File.Copy(source.PathOf(file), Path.Combine(copy, file));
        }

        RuntimeFiles.AddTo(copy, source, new(Stream.Null, TextWriter.Null), needsRuntime: true, withProbes: true);
    }

    private void Keep(object sender, DataReceivedEventArgs line)
    {
        lock (Printed)
        {
            Printed.AddRange(string.IsNullOrWhiteSpace(line.Data) ? [] : [line.Data]);
            Printed.RemoveRange(0, Math.Max(0, Printed.Count - LinesShown));
        }
    }
}
