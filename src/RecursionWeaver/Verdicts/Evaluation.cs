using System.Globalization;
using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>Works out a term from what was recorded of a call's entry, as far as that goes.</summary>
internal static class Evaluation
{
    public static double? Number(this PathCall call, Term term) =>
        term switch
        {
            { Kind: TermKind.Number } => term.Number,
            { Kind: TermKind.Operator, Parts: [var left, var right] } => Apply(
                term.Text,
                call.Number(left),
                call.Number(right)
            ),
            { Kind: TermKind.Operator, Text: "-", Parts: [var only] } => -call.Number(only),
            { Kind: TermKind.Call, Text: "Abs", Parts: [var only] } => call.Number(only) is { } value
                ? Math.Abs(value)
                : null,
            { Kind: TermKind.Length, Parts: [var items] } => call.Value(items)?.Count
                ?? call.Sampled(items, SampleKind.Count),
            _ => NumberIn(call.Value(term)) ?? call.Sampled(term, SampleKind.Number),
        };

    public static double? NumberIn(TraceValue? value) =>
        value?.Value switch
        {
            char letter => letter,
            string or null => null,
            var number => Convert.ToDouble(number, CultureInfo.InvariantCulture),
        };

    public static TraceValue? Value(this PathCall call, Term term) =>
        term switch
        {
            { Kind: TermKind.Parameter or TermKind.This } => call.Variable(term.Text),
            { Kind: TermKind.Captured } => Field(call.Variable("this"), term.Text)
                ?? Field(call.Variable("captured"), term.Text),
            { Kind: TermKind.Member, Parts: [var owner] } => Field(call.Value(owner), term.Text),
            _ => null,
        };

    public static TraceValue? Variable(this PathCall call, string name) =>
        call.Entry.State.Find(variable => variable.Name == name)?.Value;

    /// <summary>Whether equal records of the value mean an equal value, or the same object.</summary>
    public static bool IsKnown(TraceValue value) =>
        value switch
        {
            { Kind: ValueKind.Redacted }
            or { Kind: ValueKind.Unavailable, TypeName: not null }
            or { IsCut: true, Identity: 0 } => false,
            { Kind: ValueKind.Formatted, Value: string text } => text.IndexOf('…') < 0,
            { Kind: ValueKind.Reference, Identity: 0 } => false,
            { Kind: ValueKind.Composite, Identity: 0 } => value.Fields.All(field => IsKnown(field.Value)),
            _ => true,
        };

    public static string Text(double number) => number.ToString("R", CultureInfo.InvariantCulture);

    private static TraceValue? Field(TraceValue? owner, string name) =>
        owner?.Fields.FirstOrDefault(field => StateSample.AreAlike(field.Name, name))?.Value;

    private static double? Sampled(this PathCall call, Term term, SampleKind kind) =>
        call.State is { } state && PathOf(term) is { } path
            ? state.Find(path, kind)
                ?? (
                    term.Root.Kind == TermKind.Captured
                        ? state.Find($"captured{path.Substring("this".Length)}", kind)
                        : null
                )
            : null;

    private static string? PathOf(Term term) =>
        term switch
        {
            { Kind: TermKind.Parameter or TermKind.This } => term.Text,
            { Kind: TermKind.Captured } => $"this.{term.Text}",
            { Kind: TermKind.Member, Parts: [var owner] } when PathOf(owner) is { } path => $"{path}.{term.Text}",
            _ => null,
        };

    private static double? Apply(string symbol, double? left, double? right) =>
        symbol switch
        {
            "+" => left + right,
            "-" => left - right,
            "*" => left * right,
            "%" when right != 0 => left % right,
            _ => null,
        };
}
