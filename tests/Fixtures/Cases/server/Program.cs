using OpenTelemetry;
using OpenTelemetry.Metrics;

var metrics = new List<Metric>();
using var meters = Sdk.CreateMeterProviderBuilder().AddMeter("RecursionWeaver").AddInMemoryExporter(metrics).Build();
var app = WebApplication.CreateSlimBuilder(["--urls", "http://127.0.0.1:0", "--Logging:LogLevel:Default=Critical"]).Build();
app.MapGet("/pairs/{n}", async (int n) => await Pages.Load(3) + Pages.Pairs(n));
app.MapGet("/deep/{n}", (int n) => Pages.Deep(n));
app.MapGet("/metrics", () =>
{
    metrics.Clear();
    meters.ForceFlush();
    var lines = new List<string>();
    foreach (var metric in metrics)
    {
        foreach (var point in metric.GetMetricPoints())
        {
            var line = $"{metric.Name} {point.GetSumLong()}";
            foreach (var (key, value) in point.Tags)
            {
                line += $" {key}={value}";
            }

            lines.Add(line);
        }
    }

    return string.Join('\n', lines);
});
await app.StartAsync();
Console.WriteLine(app.Urls.Single());
await app.WaitForShutdownAsync();

static class Pages
{
    public static int Pairs(int n) => n == 0 ? 0 : Pairs(n - 2) + 1;

    public static int Deep(int n) => n == 0 ? 0 : Deep(n - 1) + 1;

    public static async Task<int> Load(int n)
    {
        await Task.Yield();
        return n == 0 ? 0 : (await Task.WhenAll(Load(n - 1), Task.Run(() => Pairs(4)))).Sum();
    }
}
