using System.Collections.Concurrent;
using System.Diagnostics;
using System.IO.Pipes;
using System.Runtime.Loader;
using System.Text.Json;
using RecursionWeaver.Probes;

namespace RecursionWeaver.TestHost;

internal static class Program
{
    /// <param name="args">The pipe to the tool, the test assembly, its real folder, the SDK's folder, and the filter.</param>
    private static void Main(string[] args)
    {
        // A project for the newer test platform has an adapter, but may lack what that is built on.
        string[] folders = [Path.GetDirectoryName(args[1])!, args[3]];
        AssemblyLoadContext.Default.Resolving += (context, name) =>
            folders.Select(folder => Path.Combine(folder, $"{name.Name}.dll")).FirstOrDefault(File.Exists) is { } path
                ? context.LoadFromAssemblyPath(path)
                : null;
        AppContext.SetData("APP_CONTEXT_BASE_DIRECTORY", args[2] + Path.DirectorySeparatorChar);
        Serve(args);
    }

    private static void Serve(string[] args)
    {
        using var pipe = new NamedPipeClientStream(".", args[0], PipeDirection.InOut, PipeOptions.Asynchronous);
        pipe.Connect();
        using var requests = new BlockingCollection<string>();
        new Thread(() => Listen(pipe, requests)) { IsBackground = true }.Start();
        using var writer = new StreamWriter(pipe) { AutoFlush = true };
        var tests = new Adapter(args[1], args[4]);
        foreach (
            var request in requests.GetConsumingEnumerable().Select(line => JsonSerializer.Deserialize<Request>(line)!)
        )
        {
            if (request.Tests is not null)
            {
                tests.Discover();
            }

            var run = new VariantRun(request.Variant, request.MostSteps, request.MostDepth, request.IsRecorded);
            Variant.Begin(run);
            var results = tests.Run(request.Tests, request.StopsAtFailure, request.IsRecorded);
            lock (run.Reached)
                lock (run.Calls)
                {
                    writer.WriteLine(
                        JsonSerializer.Serialize(
                            new Reply(
                                results.Passed,
                                results.Failed,
                                run.Calls,
                                run.Reached,
                                run.Steps,
                                run.GreatestDepth,
                                run.WasRefused
                            )
                        )
                    );
                }
        }
    }

    /// <summary>The process ends with the tool, however that ends, and even while a test hangs.</summary>
    private static void Listen(Stream pipe, BlockingCollection<string> requests)
    {
        try
        {
            for (var reader = new StreamReader(pipe); reader.ReadLine() is { } line;)
            {
                requests.Add(line);
            }
        }
        finally
        {
            Process.GetCurrentProcess().Kill();
        }
    }
}
