using System.Globalization;

namespace RecursionWeaver.Metadata;

internal enum TermKind : byte
{
    /// <summary>A value that depends on the path taken, such as a loop's variable. Its text is its name, if any.</summary>
    Unknown,
    Number,

    /// <summary>Null, a string, a type or another constant that is not a number.</summary>
    Literal,
    This,

    /// <summary>A parameter, as it was on entry.</summary>
    Parameter,

    /// <summary>A field or a property of its part, or with no part a static one.</summary>
    Member,

    /// <summary>A variable that a lambda or local function shares with the method around it.</summary>
    Captured,
    Length,

    /// <summary>Its first part, indexed by the others.</summary>
    Element,

    /// <summary>One of the items of its part, as <c>foreach</c> gives them.</summary>
    Item,
    Operator,
    Call,
    New,

    /// <summary>A field, of whichever object.</summary>
    Field,

    /// <summary>All that can be reached from its part, or with no part from any argument.</summary>
    Contents,

    /// <summary>Something that no sample shows, such as the clock. Its text names the member that reads it.</summary>
    Outside,
}

/// <summary>A field, by the names that it and its declaring type have in metadata.</summary>
internal sealed record Field(string Type, string Name)
{
    public string SourceName => SourceNames.OfField(Name);

    public override string ToString() =>
        SourceNames.OfType(Type) is { Length: > 0 } type ? $"{type}.{SourceName}" : SourceName;
}

/// <summary>An expression that the weaver read from the IL: where a value comes from. Its text is only for showing.</summary>
internal sealed record Term(TermKind Kind, string Text, params Term[] Parts)
{
    /// <summary>The text of a new object that a <c>with</c> expression makes from its part.</summary>
    public const string Copy = "with";

    public static readonly Term Unknown = new(TermKind.Unknown, "");
    public static readonly Term Null = new(TermKind.Literal, "null");
    public static readonly Term This = new(TermKind.This, "this");
    public static readonly Term Everything = new(TermKind.Contents, "");

    public Op Op { get; init; }

    public double? Number { get; init; }

    public Field? Field { get; init; }

    /// <summary>What else its value depends on: for a call, what the callee reads.</summary>
    public Term[] Sources { get; init; } = [];

    /// <summary>Whether <see cref="Sources"/> spell out all that it depends on, so that its parts are only for showing.</summary>
    public bool IsSpelledOut { get; init; }

    /// <summary>While the weaver works: the call or the variable that it stands for.</summary>
    public object? Origin { get; init; }

    public bool IsComparison => Op.IsComparison() && Parts.Length == 2;

    public bool IsRoot => Kind is TermKind.This or TermKind.Parameter or TermKind.Captured;

    /// <summary>Whether its text has no part that is left out as unknown.</summary>
    public bool CanBeQuoted => !ToString().Contains('…');

    /// <summary>The parameter, <c>this</c> or static member that a chain of members and items starts from.</summary>
    public Term Root => IsLink || Op == Op.As ? Parts[0].Root : this;

    /// <summary>Whether it leads from its first part to something that this holds.</summary>
    public bool IsLink =>
        Kind is TermKind.Member or TermKind.Element or TermKind.Item or TermKind.Length && Parts.Length > 0;

    /// <summary>The value itself, past a cast, and past a getter or helper that only computes one expression.</summary>
    public Term Meaning =>
        IsSpelledOut && Kind != TermKind.Unknown && Sources is [var only] ? only.Meaning
        : Op == Op.As ? Parts[0].Meaning
        : this;

    /// <summary>The terms that its value is made from.</summary>
    public IEnumerable<Term> Inputs => IsSpelledOut ? Sources : Parts.Concat(Sources);

    /// <summary>The name of its value in a sample, such as <c>this.reader.position</c>, if it can have one.</summary>
    public string? Path =>
        Meaning switch
        {
            { IsRoot: true } root => root.Text,
            { Kind: TermKind.Member, Parts: [{ Path: { } owner }] } member =>
                $"{owner}.{member.Field?.SourceName ?? member.Text}",
            { Kind: TermKind.Member, Parts: [], Field: { } shared } => NameOfStatic(shared),
            _ => null,
        };

    /// <summary>Whether it is the item of its first part at its second, or the piece that starts there.</summary>
    public bool IsIndexing =>
        this is { Kind: TermKind.Element, Parts.Length: 2 } or { Op: Op.Slice, Parts.Length: >= 2 };

    public static string NameOfStatic(Field shared) => $"{SourceNames.OfType(shared.Type)}:{shared.SourceName}";

    public static Term Of(double number) =>
        new(TermKind.Number, number.ToString("R", CultureInfo.InvariantCulture)) { Number = number };

    public static Term Of(Op op, params Term[] operands) => new(TermKind.Operator, op.Symbol(), operands) { Op = op };

    public static Term Of(Field field) => new(TermKind.Field, field.SourceName) { Field = field };

    public bool Equals(Term? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => System.Runtime.CompilerServices.RuntimeHelpers.GetHashCode(this);

    /// <summary>This term and all that is written inside it.</summary>
    public IEnumerable<Term> All() => Parts.SelectMany(part => part.All()).Prepend(this);

    /// <summary>This term and all that its value is made from.</summary>
    public IEnumerable<Term> AllInputs() => Inputs.SelectMany(input => input.AllInputs()).Prepend(this);

    /// <summary>So that the first of them is the next to be popped.</summary>
    public void PushInputs(Stack<Term> pending)
    {
        for (var index = Sources.Length - 1; index >= (IsSpelledOut ? 0 : -Parts.Length); index--)
        {
            pending.Push(index >= 0 ? Sources[index] : Parts[Parts.Length + index]);
        }
    }

    public bool IsSame(Term other)
    {
        var isAlike =
            Kind == other.Kind && Kind != TermKind.Unknown && Text == other.Text && Parts.Length == other.Parts.Length;
        for (var index = 0; this != other && isAlike && index < Parts.Length; index++)
        {
            isAlike = Parts[index].IsSame(other.Parts[index]);
        }

        return this == other || (isAlike && Field == other.Field);
    }

    public bool Mentions(Term other) => All().Any(other.IsSame);

    public Term Negated() =>
        IsComparison ? this with { Op = Op.Opposite(), Text = Op.Opposite().Symbol() }
        : Op == Op.Not ? Parts[0]
        : Number is { } number ? Of(number == 0 ? 1 : 0)
        : Of(Op.Not, this);

    /// <summary>The expression as C# would spell it.</summary>
    public override string ToString() =>
        (Kind, Parts.Length) switch
        {
            (TermKind.Unknown, _) => Text.Length > 0 ? Text : "…",
            (TermKind.Member, 1) => Parts[0].Kind == TermKind.This ? Text : $"{Inner(0)}.{Text}",
            (TermKind.Length, 1) => $"{Inner(0)}.{Text}",
            (TermKind.Element, > 0) => $"{Inner(0)}[{Listed(1)}]",
            (TermKind.Item, 1) => Text.Length > 0 ? Text : $"an item of {Parts[0]}",
            (TermKind.Operator, 1) => $"{Text}{Inner(0)}",
            (TermKind.Operator, 2) => IsComparison ? $"{Parts[0]} {Text} {Parts[1]}" : $"{Inner(0)} {Text} {Inner(1)}",
            (TermKind.Call, > 0) when Text is ['.', ..] =>
                $"{(Parts[0].Kind == TermKind.This ? Text.Substring(1) : Inner(0) + Text)}({Listed(1)})",
            (TermKind.Call, _) => $"{Text}({Listed(0)})",
            (TermKind.New, 0) when Text is [.., ']'] => $"new {Text} {{ … }}",
            (TermKind.New, 1) when Text == Copy => $"{Inner(0)} with {{ … }}",
            (TermKind.New, _) => $"new {Text}({Listed(0)})",
            _ => Text,
        };

    private string Inner(int index) =>
        Parts[index] is ({ Kind: TermKind.Operator, Parts.Length: 2 } or { Op: Op.As }) and var part
            ? $"({part})"
            : $"{Parts[index]}";

    private string Listed(int first) => string.Join(", ", Parts.Skip(first));
}
