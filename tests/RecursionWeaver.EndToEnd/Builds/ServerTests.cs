using System.Net;

namespace RecursionWeaver.EndToEnd.Builds;

public sealed class ServerTests
{
    private const int Requests = 10_000;
    private const int Failing = 4321;

    [Fact]
    public async Task Among_many_requests_one_runs_away_and_is_counted_kept_and_found_by_its_trace_id()
    {
        var (project, trace) = (Packages.Case("server"), Paths.NewFile("server.rtrace"));
        Packages.In(project).Dotnet("build", "-o", "out").Succeeded();
        var shell = Shell.TracingTo(trace);
        shell.Variables["RECURSIONWEAVER_KEEP"] = "failures";
        using var server = shell.Start("dotnet", Path.Combine(project, "out/Server.dll"));
        try
        {
            using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false })
            {
                BaseAddress = new Uri((await server.StandardOutput.ReadLineAsync())!),
            };
            await Parallel.ForAsync(
                1,
                Requests + 2,
                new ParallelOptions { MaxDegreeOfParallelism = 8 },
                async (number, stop) =>
                {
                    using var request = new HttpRequestMessage(HttpMethod.Get, $"/pairs/{(number == Failing ? 7 : 8)}");
                    request.Headers.Add("traceparent", $"00-{number:x32}-{number:x16}-01");
                    using var response = await client.SendAsync(request, stop);
                    Assert.Equal(
                        number == Failing ? HttpStatusCode.InternalServerError : HttpStatusCode.OK,
                        response.StatusCode
                    );
                }
            );

            Assert.Equal(
                "recursionweaver.refusals 1 kind=stack method=Pages.Pairs",
                await client.GetStringAsync("/metrics")
            );
            Assert.Equal("200000", await client.GetStringAsync("/deep/200000"));
            Assert.Matches(
                @"recursionweaver.continuations [1-9]\d* kind=stack method=Pages.Deep",
                await client.GetStringAsync("/metrics")
            );
        }
        finally
        {
            server.Kill();
        }

        var id = $"{Failing:x32}";
        Assert.Equal("Pairs(n: 7)", Assert.Single(TraceFile.Open(trace).Roots).CallText);
        Assert.Matches(
            $@"(?s)missed-base-case in Pages.Pairs.*At 20\d\d-\S+ \S+ UTC, trace id {id}",
            shell.InstalledTool("diagnose", trace, "--activity", id).Out
        );
        Assert.Contains($"trace id {id}", shell.InstalledTool("tree", trace, "--activity", id).Out);
        Assert.Contains("No call has the trace id", shell.InstalledTool("tree", trace, "--activity", $"{1:x32}").Error);
    }
}
