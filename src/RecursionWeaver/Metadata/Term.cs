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
}

/// <summary>An expression that the weaver read from the IL: where a value comes from.</summary>
internal sealed class Term(TermKind kind, string text, params Term[] parts)
{
    public const int DeepestStored = 5;

    public static readonly Term Unknown = new(TermKind.Unknown, "");
    public static readonly Term Null = new(TermKind.Literal, "null");
    public static readonly Term This = new(TermKind.This, "this");

    public TermKind Kind => kind;

    public string Text => text;

    public Term[] Parts => parts;

    /// <summary>Bounded, since a term that the weaver builds may share its parts many times over.</summary>
    public int Depth { get; } = 1 + Deepest(parts);

    public double? Number =>
        kind == TermKind.Number
        && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            ? value
            : null;

    public bool IsComparison => kind == TermKind.Operator && text is "==" or "!=" or "<" or "<=" or ">" or ">=";

    /// <summary>The parameter, <c>this</c> or static member that a chain of members and items starts from.</summary>
    public Term Root =>
        kind is TermKind.Member or TermKind.Element or TermKind.Item or TermKind.Length && parts.Length > 0
            ? parts[0].Root
            : this;

    public static Term Of(double number) => new(TermKind.Number, number.ToString("R", CultureInfo.InvariantCulture));

    public static Term Read(BinaryReader reader, int depth = 0) =>
        depth > DeepestStored
            ? throw new InvalidDataException("an expression is nested too deeply")
            : new(
                (TermKind)reader.ReadByte(),
                reader.ReadString(),
                MethodFacts.ReadList(reader, () => Read(reader, depth + 1))
            );

    public static void Write(BinaryWriter writer, Term term)
    {
        writer.Write((byte)term.Kind);
        writer.Write(term.Text);
        MethodFacts.WriteList(writer, term.Parts, Write);
    }

    /// <summary>This term and all inside it.</summary>
    public IEnumerable<Term> All() => parts.SelectMany(part => part.All()).Prepend(this);

    public bool IsSame(Term other)
    {
        var isAlike =
            kind == other.Kind && kind != TermKind.Unknown && text == other.Text && parts.Length == other.Parts.Length;
        for (var index = 0; this != other && isAlike && index < parts.Length; index++)
        {
            isAlike = parts[index].IsSame(other.Parts[index]);
        }

        return this == other || isAlike;
    }

    public bool Mentions(Term other) => All().Any(other.IsSame);

    public Term Negated() =>
        (kind == TermKind.Operator ? text : "") switch
        {
            "==" => new(kind, "!=", parts),
            "!=" => new(kind, "==", parts),
            "<" => new(kind, ">=", parts),
            ">=" => new(kind, "<", parts),
            ">" => new(kind, "<=", parts),
            "<=" => new(kind, ">", parts),
            "!" when parts.Length == 1 => parts[0],
            _ => new(TermKind.Operator, "!", this),
        };

    /// <summary>The expression as C# would spell it.</summary>
    public override string ToString() =>
        (kind, parts.Length) switch
        {
            (TermKind.Unknown, _) => text.Length > 0 ? text : "…",
            (TermKind.Member, 1) => parts[0].Kind == TermKind.This ? text : $"{Inner(0)}.{text}",
            (TermKind.Length, 1) => $"{Inner(0)}.{text}",
            (TermKind.Element, > 0) => $"{Inner(0)}[{Listed(1)}]",
            (TermKind.Item, 1) => text.Length > 0 ? text : $"an item of {parts[0]}",
            (TermKind.Operator, 1) => $"{text}{Inner(0)}",
            (TermKind.Operator, 2) => IsComparison ? $"{parts[0]} {text} {parts[1]}" : $"{Inner(0)} {text} {Inner(1)}",
            (TermKind.Call, > 0) when text is ['.', ..] =>
                $"{(parts[0].Kind == TermKind.This ? text.Substring(1) : Inner(0) + text)}({Listed(1)})",
            (TermKind.Call, _) => $"{text}({Listed(0)})",
            (TermKind.New, _) => $"new {text}({Listed(0)})",
            _ => text,
        };

    private static int Deepest(Term[] terms)
    {
        var deepest = 0;
        foreach (var term in terms)
        {
            deepest = Math.Max(deepest, term.Depth);
        }

        return deepest;
    }

    private string Inner(int index) =>
        parts[index] is { Kind: TermKind.Operator, Parts.Length: 2 } part ? $"({part})" : $"{parts[index]}";

    private string Listed(int first) => string.Join(", ", parts.Skip(first));
}
