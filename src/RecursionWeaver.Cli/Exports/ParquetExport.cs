using Parquet;
using Parquet.Schema;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Decoding;

namespace RecursionWeaver.Cli.Exports;

/// <summary>A row for each call, in the order in which calls ended.</summary>
internal static class ParquetExport
{
    private const int RowsInGroup = 50_000;

    private delegate Task WriteColumn(ParquetRowGroupWriter group, CallNode[] calls);

    public static void Write(TraceFile trace, IEnumerable<CallEvent> events, Stream output) =>
        WriteAsync(trace, events, output).GetAwaiter().GetResult();

    private static async Task WriteAsync(TraceFile trace, IEnumerable<CallEvent> events, Stream output)
    {
        // Unique among machines and runs, as a process id alone is not.
        var process = $"{trace.MachineName}/{trace.ProcessName}/{trace.ProcessId}/{trace.StartedUtc:O}";
        var outcomes = Enum.GetValues<CallOutcome>()
            .ToDictionary(outcome => outcome, outcome => JsonOutput.Word(outcome));
        (DataField Field, WriteColumn Write)[] columns =
        [
            Text("process", _ => process),
            Number<int>("thread", call => call.ThreadId),
            Number<long>("id", call => call.Id),
            Number("parent_id", call => call.Parent?.Id),
            Number<int>("depth", call => call.Depth),
            Text("name", call => call.Name),
            Text("arguments", call => TreeText.Arguments(call.Method.Description, call.Entry)),
            Text("result", call => call.Result?.ToString()),
            Text("outcome", call => outcomes[call.Outcome]),
            Text("error_type", call => call.Error?.TypeName),
            Text("error_message", call => call.Error?.Message),
            Number("items_yielded", call => call.ItemsYielded),
            Number<long>("start_unix_ns", call =>
                call.IsTimed ? (trace.StartedUtc - DateTime.UnixEpoch + call.Start).Ticks * 100 : null
            ),
            Number<long>("duration_ns", call => call.IsTimed ? call.Duration.Ticks * 100 : null),
            Text("file", call => call.SourceFile),
            Number<int>("line", call => call.SourceFile is null ? null : call.SourceLine),
        ];
        await using var writer = await ParquetWriter.CreateAsync(
            new ParquetSchema(columns.Select(column => column.Field)),
            output
        );
        var ended = events.Where(next => next.IsExit && !next.Call.IsGap).Select(next => next.Call);
        foreach (var calls in ended.Chunk(RowsInGroup))
        {
            using var group = writer.CreateRowGroup();
            foreach (var column in columns)
            {
                await column.Write(group, calls);
            }
        }
    }

    private static (DataField, WriteColumn) Text(string name, Func<CallNode, string?> value)
    {
        var field = new DataField<string>(name, nullable: true);
        string? Cell(CallNode call) => value(call) is { } text ? JsonOutput.WellFormed(text) : null;
        return (field, (group, calls) => group.WriteAsync(field, Array.ConvertAll(calls, Cell)));
    }

    private static (DataField, WriteColumn) Number<T>(string name, Func<CallNode, T?> value)
        where T : struct
    {
        var field = new DataField<T?>(name);
        return (field, (group, calls) =>
            group.WriteAsync<T>(field, Array.ConvertAll(calls, call => value(call)).AsMemory())
        );
    }
}
