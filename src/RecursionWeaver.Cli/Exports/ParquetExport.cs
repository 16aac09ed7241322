using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Parquet;

namespace RecursionWeaver.Cli.Exports;

/// <summary>A row for each call.</summary>
internal sealed class ParquetExport(TraceFile trace, ParquetFile file)
{
    private static readonly string[] Outcomes =
    [
        .. Enum.GetValues<CallOutcome>().Select(outcome => JsonOutput.Word(outcome)),
    ];

    /// <summary>Unique among machines and runs, as a process id alone is not.</summary>
    private readonly string processText =
        $"{trace.MachineName}/{trace.ProcessName}/{trace.ProcessId}/{trace.StartedUtc:O}";
    private readonly long startedTicks = (trace.StartedUtc - DateTime.UnixEpoch).Ticks;

    private readonly Column process = file.Add("process", ColumnType.Text);
    private readonly Column thread = file.Add("thread", ColumnType.Int32);
    private readonly Column id = file.Add("id", ColumnType.Int64);
    private readonly Column parentId = file.Add("parent_id", ColumnType.Int64);
    private readonly Column depth = file.Add("depth", ColumnType.Int32);
    private readonly Column name = file.Add("name", ColumnType.Text);
    private readonly ParquetValues values = new(file);
    private readonly Column outcome = file.Add("outcome", ColumnType.Text);
    private readonly Column errorType = file.Add("error_type", ColumnType.Text);
    private readonly Column errorMessage = file.Add("error_message", ColumnType.Text);
    private readonly Column itemsYielded = file.Add("items_yielded", ColumnType.Int64);
    private readonly Column startUnix = file.Add("start_unix_ns", ColumnType.Int64);
    private readonly Column duration = file.Add("duration_ns", ColumnType.Int64);
    private readonly Column sourceFile = file.Add("file", ColumnType.Text);
    private readonly Column line = file.Add("line", ColumnType.Int32);
    private readonly Column start = file.Add("start", ColumnType.Timestamp);
    private readonly Column timeEstimated = file.Add("time_estimated", ColumnType.Boolean);
    private readonly Column traceId = file.Add("trace_id", ColumnType.Text);
    private readonly Column spanId = file.Add("span_id", ColumnType.Text);

    /// <param name="trace">The trace.</param>
    /// <param name="forEachCall">Gives the calls that are to be written.</param>
    /// <param name="output">Where they go.</param>
    public static void Write(TraceFile trace, Action<CallVisitor> forEachCall, Stream output)
    {
        using var file = new ParquetFile(output);
        forEachCall(new ParquetExport(trace, file).Add);
        file.Finish();
    }

    private void Add(in CallView call)
    {
        var (row, method, node) = (file.Row, call.Method.Description, call.OwnNode);
        process.Cells.AddText(row, processText);
        thread.Cells.Add(row, call.ThreadId);
        id.Cells.Add(row, call.Id);
        depth.Cells.Add(row, call.Depth);
        name.Cells.AddText(row, method.Name);
        values.Add(call);
        outcome.Cells.AddText(row, Outcomes[(int)call.Outcome!]);
        errorType.Cells.AddText(row, node?.Error?.TypeName);
        errorMessage.Cells.AddText(row, node?.Error?.Message);
        traceId.Cells.AddText(row, call.Node?.Activity?.TraceId);
        spanId.Cells.AddText(row, call.Node?.Activity?.SpanId);
        if (call.ParentId != 0)
        {
            parentId.Cells.Add(row, call.ParentId);
        }

        if (node?.ItemsYielded is { } items)
        {
            itemsYielded.Cells.Add(row, items);
        }

        if (method.File is not null)
        {
            sourceFile.Cells.AddText(row, method.File);
            line.Cells.Add(row, method.Line);
        }

        AddTimes(call, row);
        file.EndRow();
    }

    private void AddTimes(in CallView call, int row)
    {
        var began = startedTicks + call.Method.ToTime(call.StartTime).Ticks;
        if (call.Method.IsTimed)
        {
            startUnix.Cells.Add(row, began * TimeSpan.NanosecondsPerTick);
            duration.Cells.Add(row, call.Method.ToTime(call.Ticks).Ticks * TimeSpan.NanosecondsPerTick);
            timeEstimated.Cells.Add(row, call.IsTimeEstimated);
        }

        if (call.OwnNode is { Parent: null, Activity: { } stamp })
        {
            start.Cells.Add(row, (stamp.Utc - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond);
        }
        else if (call.Method.IsTimed)
        {
            start.Cells.Add(row, began / TimeSpan.TicksPerMicrosecond);
        }
    }
}
