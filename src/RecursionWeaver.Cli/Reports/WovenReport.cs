using System.Text.Json;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;
using RecursionWeaver.Weaving.Assemblies;

namespace RecursionWeaver.Cli.Reports;

/// <summary>What is woven into assemblies and how, from the table that each of them carries.</summary>
internal sealed class WovenReport(IEnumerable<string> paths)
{
    private const int MethodsShown = 12;

    private readonly List<WovenEntry> entries = [.. paths.SelectMany(Read)];

    public void Print(TextWriter output)
    {
        foreach (var assembly in entries.GroupBy(entry => entry.Assembly))
        {
            output.WriteLine(
                $"{SafeText.Escape(assembly.Key)} is woven: {SafeText.Counted(assembly.Count(), "method")}"
            );
            foreach (var alike in assembly.GroupBy(entry => string.Join(", ", entry.Settings)))
            {
                output.WriteLine($"  {alike.Key} ({alike.Count()})");
                foreach (var method in alike.Take(MethodsShown))
                {
                    var place = method.File is { } file ? $"  {SafeText.Position(file, method.Line)}" : "";
                    output.WriteLine($"    {SafeText.Escape(method.Name)}{place}");
                }

                if (alike.Count() > MethodsShown)
                {
                    output.WriteLine($"    and {alike.Count() - MethodsShown} more; --json lists them all");
                }
            }

            output.WriteLine();
        }
    }

    public void Write(Utf8JsonWriter json) => json.WriteObjects("woven", entries, entry =>
        {
            json.WriteText("name", entry.Name);
            json.WriteText("assembly", entry.Assembly);
            json.WriteSource(entry.File, entry.Line);
            json.WriteTexts("settings", entry.Settings);
        });

    private static List<WovenEntry> Read(string path)
    {
        try
        {
            return WovenEntry.AllIn(path);
        }
        catch (Exception exception)
            when (exception is NotSupportedException or ArgumentException or EndOfStreamException)
        {
            throw new BadInputException($"What is woven into {path} cannot be read: {exception.Message}");
        }
    }
}
