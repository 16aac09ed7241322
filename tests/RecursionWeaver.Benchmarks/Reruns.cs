using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace RecursionWeaver.Benchmarks;

/// <summary>The commands that run a user's code more than once, against running it once.</summary>
internal static class Reruns
{
    private const int Count = 3;

    public static void Run(string tool)
    {
        var program = Builds.Program(
            "var thread = new Thread(() => { try { Down(7); } catch (Exception) { } }, 1 << 20); thread.Start(); thread.Join();"
                + "static int Down(int n) => n == 0 ? 0 : 1 + Down(n - 2);"
        );
        var runs = Turns.Take<string[], double>(
            Count,
            [
                [],
                ["--explain"],
            ],
            options => ChildProcess.Measure([tool, "run", program, .. options]).Seconds
        );
        Turns.Print("run --explain over run", runs.Select(turn => turn[1] / turn[0]));

        var root = Scratch.PathOf("repair");
        foreach (var file in Directory.GetFiles(Fixture(), "*", SearchOption.AllDirectories))
        {
            var copy = Path.Combine(root, Path.GetRelativePath(Fixture(), file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }

        var (test, source) = (new[] { "test", root }, Path.Combine(root, "src/Repair/PickList.cs"));
        Cost AfterEdit()
        {
            File.AppendAllText(source, $"class Edit{Guid.NewGuid():N};\n");
            return ChildProcess.Measure(test);
        }

        var turns = Turns.Take<Func<Cost>, Cost>(
            Count,
            [AfterEdit, () => ChildProcess.Measure(test), () => ChildProcess.Measure([tool, "fix", root])],
            run => run()
        );
        Turns.Print("fix over dotnet test", turns.Select(turn => turn[2].Seconds / turn[1].Seconds));
        Turns.Print("edits a second", turns.Select(turn => RateOf(turn[2])));
        Turns.Print("  over editing and dotnet test", turns.Select(turn => RateOf(turn[2]) * turn[0].Seconds));
    }

    private static double RateOf(Cost fix) =>
        Regex.Match(fix.Output, @"Tried (\d+) .* in ([\d.]+) s").Groups is var parts
            ? int.Parse(parts[1].Value, CultureInfo.InvariantCulture)
                / double.Parse(parts[2].Value, CultureInfo.InvariantCulture)
            : 0;

    private static string Fixture([CallerFilePath] string here = "") =>
        Path.GetFullPath(Path.Combine(here, "../../Fixtures/Cases/repair"));
}
