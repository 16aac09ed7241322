using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>Works out a term from what was read of a call's entry, as far as that goes.</summary>
internal static class Evaluation
{
    public static double? Number(this PathCall call, Term term) =>
        term.Meaning switch
        {
            { Kind: TermKind.Number } constant => constant.Number,
            { Op: Op.Add, Parts: [var left, var right] } => call.Number(left) + call.Number(right),
            { Op: Op.Subtract, Parts: [var left, var right] } => call.Number(left) - call.Number(right),
            { Op: Op.Multiply, Parts: [var left, var right] } => call.Number(left) * call.Number(right),
            { Op: Op.Negate, Parts: [var only] } => -call.Number(only),
            { Op: Op.Convert, Parts: [var only] } => call.Number(only),
            { Op: Op.Abs, Parts: [var only] } => call.Number(only) is { } value ? Math.Abs(value) : null,
            { Kind: TermKind.Length, Parts: [var items] } => call.Length(items),
            var other => call.Reading(other) is { Kind: ReadingKind.Number } read ? read.Number : null,
        };

    /// <summary>A <c>Memory</c> of .NET is read as its private fields, and is as long as its span.</summary>
    public static double? Length(this PathCall call, Term items) =>
        call.Reading(items) is { HasLength: true } read ? read.Number
        : items is { Text: "Span", Field: null, Parts: [var memory] } ? call.Length(memory)
        : call.State.Find($"{items.Path}._length") is { Kind: ReadingKind.Number, Field: null } length ? length.Number
        : null;

    public static Reading? Reading(this PathCall call, Term term) =>
        term.Kind == TermKind.Field ? Array.Find(call.State.Readings, reading => reading.Field == term.Field)
        : term.Path is { } path ? call.State.Find(path)
        : null;
}
