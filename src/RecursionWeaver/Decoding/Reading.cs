using System.Globalization;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Decoding;

/// <summary>Traces store these numbers.</summary>
internal enum ReadingKind : byte
{
    Null,
    Number,
    Text,
    Object,

    /// <summary>A collection whose items have an order.</summary>
    List,

    /// <summary>A set or a dictionary.</summary>
    Set,
    Type,

    /// <summary>How far one of .NET's readers, streams or enumerators has come.</summary>
    Position,

    /// <summary>A value that is redacted, or that cannot be read.</summary>
    Hidden,
}

/// <summary>One value behind a call's arguments. It holds no string of the program's, unless as a label.</summary>
/// <param name="Path">The way to it from an argument, such as <c>this.reader.position</c>.</param>
/// <param name="Kind">What it is.</param>
/// <param name="Number">A number's value, a text's or a collection's length, or how deeply a generic type is nested.</param>
internal sealed record Reading(string Path, ReadingKind Kind, double Number = 0)
{
    private const int EndLength = 16;

    /// <summary>Up to here, a double prints every whole number with all its digits.</summary>
    private const long Exact = 999_999_999_999_999;

    /// <summary>The program's field that holds it. Null for an argument, an item, and what is inside .NET's own types.</summary>
    public Field? Field { get; init; }

    public int Identity { get; init; }

    /// <summary>Of a text, of an object's type, or of the plain items of a collection.</summary>
    public int Hash { get; init; }

    /// <summary>The hash of the beginning and the end of a text, or of the numbers inside an object of .NET that is not opened.</summary>
    public int Ends { get; init; }

    /// <summary>Whether it holds more than was read.</summary>
    public bool IsCut { get; init; }

    /// <summary>How it is shown, where that is not as its number.</summary>
    public string Label { get; init; } = "";

    public bool HasLength => Kind is ReadingKind.Text or ReadingKind.List or ReadingKind.Set;

    /// <summary>The path of what holds it. Empty for an argument.</summary>
    public string Owner => Path.Substring(0, Math.Max(0, Path.LastIndexOfAny(['.', '['])));

    /// <summary>How many links lead to it from an argument.</summary>
    public int Depth => Path.Count(letter => letter is '.' or '[');

    /// <summary>Equal for the same object, and for equal values.</summary>
    public (int, double, int) Key => Identity != 0 ? (Identity, 0, 0) : (0, Number, Hash);

    public static Reading OfText(string path, string text, int length) =>
        new(path, ReadingKind.Text, length)
        {
            Hash = HashOf(text),
            Ends = text.Length < 2 * EndLength ? 0 : HashOf(text.Remove(EndLength, text.Length - (2 * EndLength))),
            IsCut = text.Length < length,
        };

    public static Reading OfType(string path, string name) =>
        new(path, ReadingKind.Type, name.Count(letter => letter is '<' or '['))
        {
            Hash = HashOf(name),
            IsCut = name.Contains('…'),
            Label = Text.SafeText.Shorten(ValueText.ShortType(name), 60),
        };

    /// <summary>A double does not hold every long, so the hash has the rest.</summary>
    public static Reading OfNumber(string path, object number) =>
        new(
            path,
            ReadingKind.Number,
            number is char letter ? letter : Convert.ToDouble(number, CultureInfo.InvariantCulture)
        )
        {
            Hash = number switch
            {
                long whole when whole != (int)whole => (int)whole,
                ulong whole when whole > int.MaxValue => (int)whole,
                _ => 0,
            },
            Label = number switch
            {
                bool flag => flag ? "true" : "false",
                long and (> Exact or < -Exact) or ulong and > Exact => Convert.ToString(
                    number,
                    CultureInfo.InvariantCulture
                )!,
                _ => "",
            },
        };

    /// <summary>What a call's entry recorded of a value, and of its fields.</summary>
    public static IEnumerable<Reading> Of(string path, TraceValue value, int levels = 2) =>
        value
            .Fields.Where(_ => levels > 0 && value.Identity == 0)
            .SelectMany(field => Of($"{path}.{field.Name}", field.Value, levels - 1))
            .Prepend(Alone(path, value, levels));

    /// <summary>The same in every process, unlike a string's own.</summary>
    public static int HashOf(string text)
    {
        var hash = 17;
        foreach (var letter in text)
        {
            hash = Mixed(hash, letter);
        }

        return hash;
    }

    public static int Mixed(int hash, int next) => unchecked((hash ^ next) * 16_777_619) + (hash >> 15);

    public override string ToString() =>
        Label.Length > 0
            ? Label
            : Kind switch
            {
                ReadingKind.Null => "null",
                ReadingKind.Number or ReadingKind.Position => Number.ToString("R", CultureInfo.InvariantCulture),
                ReadingKind.Text => $"({Text.SafeText.Counted((long)Number, "character")})",
                _ => "_",
            };

    private static Reading Alone(string path, TraceValue value, int levels) =>
        value switch
        {
            { Kind: ValueKind.Null } => new(path, ReadingKind.Null),
            { Kind: ValueKind.Primitive or ValueKind.Enum, Value: { } number } => OfNumber(path, number) with
            {
                Label = value.Kind == ValueKind.Enum || number is char or bool or long or ulong ? value.ToString() : "",
            },
            { Kind: ValueKind.Text, Value: string text } => OfText(path, text, value.Count ?? text.Length) with
            {
                Label = ValueText.Of(value, width: 40),
            },
            { TypeName: "System.DateTime", Value: string text }
                when DateTime.TryParse(
                    text,
                    CultureInfo.InvariantCulture,
                    DateTimeStyles.RoundtripKind,
                    out var date
                ) => OfNumber(path, date.Ticks) with
                {
                    Label = value.ToString(),
                },
            { TypeName: "System.RuntimeType" or "System.Type", Value: string name } => OfType(path, name),
            { Kind: ValueKind.Formatted, Value: string text, Identity: 0 } => new(path, ReadingKind.Object)
            {
                Hash = HashOf(text),
                IsCut = value.IsCut,
                Label = value.ToString(),
            },
            { Kind: ValueKind.Unavailable, TypeName: null, IsCut: false } => new(path, ReadingKind.Null)
            {
                Label = "_",
            },
            { Kind: ValueKind.Redacted or ValueKind.Unavailable } => new(path, ReadingKind.Hidden)
            {
                Label = value.ToString(),
            },
            _ => new(path, value.Count is null ? ReadingKind.Object : ReadingKind.List, value.Count ?? 0)
            {
                Identity = value.Identity,
                IsCut =
                    value.Identity != 0
                    || value.IsCut
                    || (value.Count is null && (levels == 0 || value.Fields.Count == 0)),
                Label = ValueText.Of(value, width: 40),
            },
        };
}
