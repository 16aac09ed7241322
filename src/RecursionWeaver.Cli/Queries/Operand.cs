using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;

namespace RecursionWeaver.Cli.Queries;

/// <summary>One side of a comparison, for one call.</summary>
internal delegate Operand OperandOf(in CallView call);

/// <summary>A value in a condition. Integers, which most conditions test, need no object.</summary>
/// <param name="Integer">The value, where there is no other.</param>
/// <param name="Value">Any other value.</param>
internal readonly record struct Operand(long Integer, TraceValue? Value)
{
    /// <summary>The call has no such thing, as with a member of null, or an argument of another method.</summary>
    public static readonly Operand Absent = Of(new TraceValue(ValueKind.Unavailable));

    /// <summary>There was such a value, but the trace does not hold it.</summary>
    public static readonly Operand Unrecorded = Of(new TraceValue(ValueKind.Unavailable));

    public static readonly Operand Null = Of(new TraceValue(ValueKind.Null));

    public bool IsAbsent => Value == Absent.Value;

    public bool IsKnown => Value?.Kind is not (ValueKind.Unavailable or ValueKind.Redacted);

    public static Operand Of(TraceValue value) => new(0, value);

    public static Operand OfConstant(object? constant) =>
        constant switch
        {
            null => Null,
            TraceValue value => Of(value),
            int or uint or long => new(Convert.ToInt64(constant, null), null),
            string text => Of(new TraceValue(ValueKind.Text, text) { Count = text.Length }),
            _ => Of(new TraceValue(ValueKind.Primitive, constant)),
        };

    public static bool IsLength(string member) => member is "Count" or "Length";

    public Operand Member(string name) =>
        Value switch
        {
            { Count: { } count } when IsLength(name) => new(count, null),
            { Kind: ValueKind.Composite } owner => owner.Fields.FirstOrDefault(field => field.Name == name) is { } found
                ? Of(found.Value)
                : Lacking,
            { Kind: ValueKind.List or ValueKind.Map } when IsLength(name) => Unrecorded,
            _ => Inside,
        };

    public Operand Item(Operand key) =>
        (Value, key.AsInteger) switch
        {
            _ when !key.IsKnown => key,
            ({ Count: { } count, Kind: ValueKind.List or ValueKind.Text }, { } index)
                when index < 0 || index >= count => Absent,
            ({ Kind: ValueKind.List } list, { } index) => index >= 0 && index < list.Items.Count
                ? Of(list.Items[(int)index])
                : Lacking,
            ({ Kind: ValueKind.Text, Value: string text }, { } index) => index < text.Length
                ? OfConstant(text[(int)index])
                : Lacking,
            ({ Kind: ValueKind.Map } map, _) => map
                .Entries.FirstOrDefault(entry => Comparison.AreEqual(Of(entry.Key), key) == true)
                .Value
                is { } found
                ? Of(found)
                : Lacking,
            _ => Inside,
        };

    private long? AsInteger =>
        Value is null ? Integer
        : Value.Value is int or long ? Convert.ToInt64(Value.Value, null)
        : null;

    /// <summary>A part that is not among those recorded.</summary>
    private Operand Lacking => Value!.IsCut ? Unrecorded : Absent;

    /// <summary>A part of a value that has none in the trace.</summary>
    private Operand Inside =>
        Value is not null && !IsAbsent && (!IsKnown || !ValueGraph.IsWhole(Value)) ? Unrecorded : Absent;
}
