using System.Text;
using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Viewer;

/// <summary>
/// The table of a call's values, as lines of four cells between tabs: <c>*</c> for a change, the path, and the value at
/// entry and at exit. All that was recorded is compared before any row is left out.
/// </summary>
internal static class ValueRows
{
    private const int MostRows = 400;
    private const int OutlineWidth = 30;

    /// <summary>Empty where the call's one line already says all.</summary>
    public static string Of(CallNode call)
    {
        var (entry, exit) = (call.Entry, call.Exit);
        if (
            exit.State.Count == 0
            && entry.State.Count == call.Arguments.Count
            && entry.All.Concat(exit.All).All(value => value.Kind == ValueKind.Primitive)
        )
        {
            return "";
        }

        var rows = Compare(entry, exit);
        var room = MostRows;
        var kept = rows.OrderByDescending(row => row.HasChanged)
            .ThenBy(row => !row.HasChanged && row.Owner is not null)
            .Where(row => row.Owner is null || room-- > 0)
            .ToList();
        var table = new StringBuilder();
        foreach (var row in kept)
        {
            table
                .AppendJoin(
                    '\t',
                    row.HasChanged ? "*" : "",
                    row.Path,
                    row.BeforeAs ?? TextOf(row.Before),
                    row.AfterAs ?? TextOf(row.After)
                )
                .Append('\n');
        }

        var changedLeftOut = rows.Count(row => row.HasChanged) - kept.Count(row => row.HasChanged);
        return rows.Count == kept.Count
            ? $"{table}"
            : $"{table}\t…\t{SafeText.Counted(rows.Count - kept.Count, "more value")}, of which {SafeText.Number(changedLeftOut)} changed: rweave export --format json --root {call.Id} --out -\t\n";
    }

    private static string TextOf(TraceValue? value) =>
        value is null
            ? ""
            : ValueText.Of(
                value,
                value.Kind is ValueKind.List or ValueKind.Map or ValueKind.Composite ? OutlineWidth : ValueText.Whole
            );

    /// <summary>Every variable, then its parts.</summary>
    private static List<Row> Compare(CallValues entry, CallValues exit)
    {
        var variables = entry
            .State.Select(one =>
                (one.Name, Before: one.Value, After: exit.State.Find(later => later.Name == one.Name)?.Value)
            )
            .Select(one => new Row(SafeText.Escape(one.Name), null, one.Before, one.After)
            {
                IsCompared = one.After is not null,
            })
            .Concat(exit.Result is { } result ? [new Row("(result)", null, null, result)] : []);
        var (rows, pending) = (new List<Row>(), new Stack<Row>(variables.Reverse()));
        var firstPaths = new Dictionary<TraceValue, string>();
        string? Earlier(TraceValue? value, string path) =>
            value is null || firstPaths.TryAdd(value, path) ? null : $"same object as {firstPaths[value]}";

        while (pending.TryPop(out var row))
        {
            rows.Add(row);
            (row.BeforeAs, row.AfterAs) = (Earlier(row.Before, row.Path), Earlier(row.After, row.Path));
            for (var changed = row.Differs ? row : null; changed is { HasChanged: false }; changed = changed.Owner)
            {
                changed.HasChanged = true;
            }

            foreach (var part in PartsOf(row).Reverse())
            {
                pending.Push(part);
            }
        }

        return rows;
    }

    private static IEnumerable<Row> PartsOf(Row row)
    {
        // Keys that read alike are told apart by their order.
        static List<((string Step, int Nth) Key, TraceValue Value)> Keyed(TraceValue? value, string? earlier)
        {
            var seen = new Dictionary<string, int>();
            return
            [
                .. (value is null || earlier is not null ? [] : ValuePaths.Parts(value)).Select(part =>
                    ((part.Step, seen[part.Step] = seen.GetValueOrDefault(part.Step) + 1), part.Value)
                ),
            ];
        }

        var (before, after) = (Keyed(row.Before, row.BeforeAs), Keyed(row.After, row.AfterAs));
        var (earlier, later) = (before.ToDictionary(), after.ToDictionary());
        var (knowsBefore, knowsAfter) = (
            row.BeforeAs is null && row.Before is null or { IsCut: false, Kind: not ValueKind.Reference },
            row.AfterAs is null && row.After is null or { IsCut: false, Kind: not ValueKind.Reference }
        );
        return before
            .Concat(after)
            .Select(part => part.Key)
            .Distinct()
            .Select(key => new Row(
                row.Path + key.Step,
                row,
                earlier.GetValueOrDefault(key),
                later.GetValueOrDefault(key)
            )
            {
                // A part that one side lacks has changed only if that side was recorded whole.
                IsCompared =
                    row.IsCompared
                    && (knowsBefore || earlier.ContainsKey(key))
                    && (knowsAfter || later.ContainsKey(key)),
            });
    }

    private sealed class Row(string path, Row? owner, TraceValue? before, TraceValue? after)
    {
        public string Path => path;

        public Row? Owner => owner;

        public TraceValue? Before => before;

        public TraceValue? After => after;

        /// <summary>The texts that stand for an object which has a row already.</summary>
        public string? BeforeAs { get; set; }

        public string? AfterAs { get; set; }

        public bool IsCompared { get; init; }

        public bool Differs =>
            IsCompared
            && (
                before is null
                || after is null
                || before.Identity != after.Identity
                    && !ValuePaths.IsUnrecorded(before)
                    && !ValuePaths.IsUnrecorded(after)
                || ValuePaths.DifferInThemselves(before, after)
            );

        /// <summary>Whether it or one of its parts differs.</summary>
        public bool HasChanged { get; set; }
    }
}
