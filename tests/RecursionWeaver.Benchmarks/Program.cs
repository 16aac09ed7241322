using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using RecursionWeaver;
using RecursionWeaver.Benchmarks;

if (args is ["child", .. var scenario])
{
    Scenarios.RunAsChild(scenario);
    return;
}

var scratch = Directory.CreateDirectory(Scratch.Folder);
try
{
    Recursion.Configure(new TraceOptions { Destination = scratch.FullName });
    Action? outsideBenchmarkDotNet = args switch
    {
        ["scale"] => Scenarios.Run,
        ["calls"] => () => PlainProcess.Run(Builds.Tool),
        ["calls", var tool] => () => PlainProcess.Run(Path.GetFullPath(tool)),
        ["questions"] => () => Questions.Run(Builds.Tool),
        ["questions", var tool] => () => Questions.Run(Path.GetFullPath(tool)),
        ["refusals"] => Refusals.Run,
        ["deep"] => Refusals.RunDeep,
        ["server"] => Servers.Run,
        ["estimates"] => Estimates.Run,
        ["tenfold"] => Tenfold.Run,
        ["growth"] => Growth.Run,
        ["again"] => () => Reruns.Run(Builds.Tool),
        ["again", var tool] => () => Reruns.Run(Path.GetFullPath(tool)),
        ["paired"] => Turns.RealLibraries,
        ["weaving"] => Turns.Weaving,
        _ => null,
    };
    if (outsideBenchmarkDotNet is not null)
    {
        outsideBenchmarkDotNet();
        return;
    }

    // In process, so that what is measured is the woven assembly that this build made.
    var config = DefaultConfig
        .Instance.AddJob(
            Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithMaxIterationCount(30).AsDefault()
        )
        .AddDiagnoser(MemoryDiagnoser.Default)
        .AddLogicalGroupRules(BenchmarkLogicalGroupRule.ByCategory)
        .HideColumns(Column.Gen0, Column.Gen1, Column.Gen2, Column.AllocRatio);
    BenchmarkSwitcher.FromAssembly(typeof(Scratch).Assembly).Run(args is [] ? ["--filter", "*"] : args, config);
}
finally
{
    Recursion.CloseTrace();
    scratch.Delete(recursive: true);
}
