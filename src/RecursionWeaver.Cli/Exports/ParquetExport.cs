using System.Text;
using Parquet;
using Parquet.Schema;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Decoding;

namespace RecursionWeaver.Cli.Exports;

/// <summary>A row for each call.</summary>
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
        Column[] columns =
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
            Timestamp("start", trace.ClockTimeOf),
            Number<bool>("time_estimated", call => call.IsTimed ? call.IsTimeEstimated : null),
            Text("trace_id", call => call.Activity?.TraceId),
            Text("span_id", call => call.Activity?.SpanId),
        ];
        await using var writer = await ParquetWriter.CreateAsync(
            new ParquetSchema(columns.Select(column => column.Field)),
            output
        );
        var ended = events.Where(next => next.IsExit && !next.Call.IsGap).Select(next => next.Call);
        foreach (var calls in ended.Chunk(RowsInGroup))
        {
            var texts = Array.ConvertAll(columns, column =>
                column.Text is { } text ? Array.ConvertAll(calls, text) : null
            );
            foreach (var rows in WithTrueBounds(calls.Length, [.. texts.OfType<string?[]>()]))
            {
                using var group = writer.CreateRowGroup();
                var chosen = Array.ConvertAll(rows, row => calls[row]);
                foreach (var (column, cells) in columns.Zip(texts))
                {
                    await (
                        cells is null
                            ? column.Write!(group, chosen)
                            : group.WriteAsync(column.Field, Array.ConvertAll(rows, row => cells[row]))
                    );
                }
            }
        }
    }

    /// <summary>
    /// The library finds the least and the greatest text of a group by UTF-16, and readers skip groups by comparing
    /// bytes. The two orders differ only between emoji and the letters from U+E000 up, so those go to separate groups.
    /// </summary>
    /// <returns>The numbers of the rows of each group.</returns>
    private static IEnumerable<int[]> WithTrueBounds(int rows, List<string?[]> columns)
    {
        var pending = new Stack<int[]>([[.. Enumerable.Range(0, rows)]]);
        while (pending.TryPop(out var group))
        {
            if (columns.Find(cells => !BoundsAgree(group.Select(row => cells[row]).OfType<string>())) is not { } mixed)
            {
                yield return group;
                continue;
            }

            var ordered = group.OrderBy(row => mixed[row], StringComparer.Ordinal).ToArray();
            var half = group.Length / 2;
            pending.Push(ordered[half..]);
            pending.Push(ordered[..half]);
        }
    }

    private static bool BoundsAgree(IEnumerable<string> column)
    {
        var texts = column.ToList();
        var byBytes = Comparer<string>.Create(
            (left, right) => Encoding.UTF8.GetBytes(left).AsSpan().SequenceCompareTo(Encoding.UTF8.GetBytes(right))
        );
        return !texts.Exists(text => text.AsSpan().ContainsAnyInRange('\uE000', '\uFFFF'))
            || (
                texts.Min(StringComparer.Ordinal) == texts.Min(byBytes)
                && texts.Max(StringComparer.Ordinal) == texts.Max(byBytes)
            );
    }

    private static Column Text(string name, Func<CallNode, string?> value) =>
        new(
            new DataField<string>(name, nullable: true),
            Write: null,
            call => value(call) is { } text ? JsonOutput.WellFormed(text) : null
        );

    private static Column Timestamp(string name, Func<CallNode, DateTime?> value) =>
        Of(
            new DateTimeDataField(
                name,
                DateTimeFormat.Timestamp,
                isAdjustedToUTC: true,
                DateTimeTimeUnit.Micros,
                isNullable: true
            ),
            value
        );

    private static Column Number<T>(string name, Func<CallNode, T?> value)
        where T : struct => Of(new DataField<T?>(name), value);

    private static Column Of<T>(DataField field, Func<CallNode, T?> value)
        where T : struct =>
        new(field, (group, calls) =>
            group.WriteAsync<T>(field, Array.ConvertAll(calls, call => value(call)).AsMemory())
        );

    /// <summary>A column of texts has no way to write itself, since its cells also decide the groups.</summary>
    private sealed record Column(DataField Field, WriteColumn? Write, Converter<CallNode, string?>? Text = null);
}
