using System.CommandLine;
using System.Text.Json;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Commands;

/// <summary>A command whose answer is text or, with <c>--json</c>, one object.</summary>
internal abstract class ReportCommand : ToolCommand
{
    private readonly Option<bool> asJson;

    protected ReportCommand(Terminal terminal, string name, string description, string example)
        : base(terminal, name, description, example) => asJson = AddJson();

    protected void Report(ParseResult parsed, Action print, Action<Utf8JsonWriter> writeProperties)
    {
        if (!parsed.GetValue(asJson))
        {
            print();
            return;
        }

        using (var json = JsonOutput.Create(Terminal.OutBytes, indented: true))
        {
            json.WriteStartObject();
            writeProperties(json);
            json.WriteEndObject();
        }

        Terminal.Out.WriteLine();
    }
}
