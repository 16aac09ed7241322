namespace RecursionWeaver.Benchmarks;

/// <summary>The memory of an ASP.NET Core server that refuses one request a second, against one with a guard by hand.</summary>
internal static class Servers
{
    /// <summary>It is its own client, on the loopback address. It prints how many of the other requests failed.</summary>
    private const string Source = """
        using Microsoft.AspNetCore.Builder; using System.Net.Http;
        var app = WebApplication.CreateSlimBuilder(["--urls", "http://127.0.0.1:0", "--Logging:LogLevel:Default=None"]).Build();
        app.MapGet("/deep", () => args[0] == "woven" ? S.Woven(1) : S.ByHand(1));
        app.MapGet("/work", () => Enumerable.Range(0, 200).Select(_ => new byte[1000]).ToList().Count + new byte[2 << 20].Length);
        await app.StartAsync();
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(app.Urls.Single()) };
        async Task<string> Send(string path, int pause)
        {
            var (clock, sent, failed) = (Stopwatch.StartNew(), 0, 0);
            using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(pause));
            for (; clock.Elapsed.TotalSeconds < 60 && await timer.WaitForNextTickAsync(); sent++)
            {
                using var response = await client.GetAsync(path);
                failed += response.IsSuccessStatusCode ? 0 : 1;
            }
            return $"{path} failed {failed} of {sent}";
        }
        Console.Write(string.Join(", ", await Task.WhenAll(Send("/deep", 1000), Send("/work", 20))));
        static class S
        {
            public static int Woven(int n) => n > 0 ? Woven(n + 1) + 1 : 0;
            public static int ByHand(int n)
            {
                System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
                return n > 0 ? ByHand(n + 1) + 1 : 0;
            }
        }
        """;

    public static void Run()
    {
        var unwoven = Builds.Program(Source, "Microsoft.AspNetCore.App");
        var woven = Builds.Weave(unwoven, ["--include", "S.Woven"]).Woven;
        foreach (
            var (isServer, limit) in new (string, string?)[]
            {
                ("0", null),
                ("1", null),
                ("0", "0x10000000"),
                ("1", "0x10000000"),
            }
        )
        {
            (string, string?)[] variables = [("DOTNET_gcServer", isServer), ("DOTNET_GCHeapHardLimit", limit)];
            var byHand = Task.Run(() => ChildProcess.Measure([unwoven, "hand"], null, variables));
            var guarded = ChildProcess.Measure([woven, "woven"], null, variables);
            Console.WriteLine(
                $"gcServer={isServer} GCHeapHardLimit={limit}: {guarded.Megabytes:F0} MB, "
                    + $"{guarded.Megabytes / byHand.Result.Megabytes:F2} times that by hand; {guarded.Output}"
            );
        }
    }
}
