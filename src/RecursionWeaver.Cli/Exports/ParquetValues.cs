using System.Globalization;
using System.Runtime.CompilerServices;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Cli.Parquet;
using RecursionWeaver.Decoding;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Exports;

/// <summary>The columns that hold a call's values: its arguments and its result as text, and each argument in its own type.</summary>
internal sealed class ParquetValues(ParquetFile file)
{
    private const int Remembered = 1024;

    private readonly Column arguments = file.Add("arguments", ColumnType.Text);
    private readonly Column result = file.Add("result", ColumnType.Text);
    private readonly Dictionary<(string Name, ColumnType Type), Column> typed = [];
    private readonly HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<TracedMethod, Slot[]> slots = [];

    /// <summary>The values that were decoded last, by the hash of their bytes.</summary>
    private readonly (byte[]? Bytes, TraceValue Value, string Text)[] decoded = new (byte[]?, TraceValue, string)[
        Remembered
    ];
    private char[] text = new char[256];
    private int length;
    private (TracedMethod? Method, Slot[] Slots) latest;

    public void Add(in CallView call)
    {
        var method = call.Method;
        if (latest.Method != method)
        {
            latest = (method, slots.TryGetValue(method, out var known) ? known : slots[method] = SlotsOf(method));
        }

        if (method.HasSnapshots || !RawValues.Reader(call.Entry).AtValue)
        {
            AddDecoded(CallValues.AtEntry(method.Description, call.Entry, method.Definitions), method);
        }
        else
        {
            AddPlain(call);
        }

        if (method.Description.HasResult && RawValues.At(call.Exit, 0) is { Count: > 0 } returned)
        {
            length = 0;
            Append(returned, method, slot: null);
            result.Cells.AddText(file.Row, text.AsSpan(0, length));
        }
    }

    private static Slot[] SlotsOf(TracedMethod traced)
    {
        var method = traced.Description;
        var declared = method
            .Parameters.Select(one =>
                one.IsHidden ? new Slot(null, null) : new Slot(one.Name, $"{SafeText.Escape(one.Name)}: ")
            )
            .ToList();
        return method.HasReceiver
            ? [new(null, declared.Exists(slot => slot.Name is not null) ? null : "this: "), .. declared]
            : [.. declared];
    }

    /// <summary>In a snapshot, a value may refer to an object in an earlier one, so they are decoded together.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AddDecoded(CallValues entry, TracedMethod method)
    {
        arguments.Cells.AddText(file.Row, TreeText.Arguments(method.Description, entry));
        foreach (var (slot, argument) in latest.Slots.Where(slot => slot.Name is not null).Zip(entry.Arguments))
        {
            AddTyped(slot, argument.Value);
        }
    }

    private void AddPlain(in CallView call)
    {
        length = 0;
        var values = RawValues.Reader(call.Entry);
        foreach (var slot in latest.Slots)
        {
            if (values.Value() is { Count: > 0 } value && slot.Label is not null)
            {
                Append(length > 0 ? ", " : "");
                Append(slot.Label);
                Append(value, call.Method, slot.Name is null ? null : slot);
            }
        }

        arguments.Cells.AddText(file.Row, text.AsSpan(0, length));
    }

    private Span<char> Room(int letters)
    {
        if (length + letters > text.Length)
        {
            Array.Resize(ref text, 2 * (length + letters));
        }

        return text.AsSpan(length);
    }

    private void Append(string part)
    {
        part.CopyTo(Room(part.Length));
        length += part.Length;
    }

    private void Append(ArraySegment<byte> bytes, TracedMethod method, Slot? slot)
    {
        if (RawValues.TryGetInteger(bytes, 0, out var number))
        {
            number.TryFormat(Room(20), out var digits, provider: CultureInfo.InvariantCulture);
            length += digits;
            CellsOf(slot, ColumnType.Int64)?.Add(file.Row, number);
        }
        else
        {
            AppendDecoded(bytes, method, slot);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AppendDecoded(ArraySegment<byte> bytes, TracedMethod method, Slot? slot)
    {
        ref var known = ref decoded[RawValues.Hash(bytes) % Remembered];
        if (!bytes.AsSpan().SequenceEqual(known.Bytes))
        {
            var value = ValueDecoder.Decode(bytes, method.Definitions)[0];
            known = (bytes.ToArray(), value, value.ToString());
        }

        Append(known.Text);
        AddTyped(slot, known.Value);
    }

    /// <summary>A text that was cut short stays null, since it would compare as another.</summary>
    private void AddTyped(Slot? slot, TraceValue value)
    {
        switch (value.Value)
        {
            case null when value.Count is { } count:
                CellsOf(slot?.Count, ColumnType.Int64)?.Add(file.Row, (long)count);
                break;
            case not null when value.Kind == ValueKind.Enum:
                CellsOf(slot, ColumnType.Text)?.AddText(file.Row, value.EnumName ?? $"{value.Value}");
                break;
            case bool flag:
                CellsOf(slot, ColumnType.Boolean)?.Add(file.Row, flag);
                break;
            case int or long or (ulong and <= (ulong)long.MaxValue):
                CellsOf(slot, ColumnType.Int64)?.Add(file.Row, Convert.ToInt64(value.Value, null));
                break;
            case float single:
                CellsOf(slot, ColumnType.Double)
                    ?.Add(file.Row, double.Parse($"{single}", CultureInfo.InvariantCulture));
                break;
            case double or decimal:
                CellsOf(slot, ColumnType.Double)?.Add(file.Row, Convert.ToDouble(value.Value, null));
                break;
            case string or char or ulong when !value.IsCut:
                CellsOf(slot, ColumnType.Text)?.AddText(file.Row, value.Value.ToString());
                break;
        }
    }

    /// <returns>Null where the row has that cell already, as with two parameters named <c>_</c>.</returns>
    private Cells? CellsOf(Slot? slot, ColumnType type) =>
        slot is not null
        && (slot.Columns[(int)type] ??= ColumnFor(slot.Name!, type)).Cells is var cells
        && !cells.Has(file.Row)
            ? cells
            : null;

    private Column ColumnFor(string argument, ColumnType type)
    {
        if (!typed.TryGetValue((argument, type), out var column))
        {
            var plain = $"arg_{SafeText.Escape(argument)}";
            var name = Enumerable
                .Range(1, int.MaxValue)
                .Select(number => number == 1 ? plain : $"{plain}_{number}")
                .First(names.Add);
            typed[(argument, type)] = column = file.Add(name, type);
        }

        return column;
    }

    /// <summary>One of the values of an entry.</summary>
    /// <param name="name">That of an argument which the author declared.</param>
    /// <param name="label">What stands before it in the text, if it is shown.</param>
    private sealed class Slot(string? name, string? label)
    {
        public string? Name => name;

        public string? Label => label;

        public Column?[] Columns { get; } = new Column?[Enum.GetValues<ColumnType>().Length];

        /// <summary>Stands for the number of its items.</summary>
        public Slot Count => field ??= new($"{name}_count", null);
    }
}
