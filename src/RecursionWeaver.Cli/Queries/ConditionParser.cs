using System.Globalization;
using System.Text.RegularExpressions;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Queries;

/// <summary>
/// Reads a condition. It is C#, but for times such as <c>5ms</c> and texts in single quotes. The compiler cannot do this,
/// since traces are also read where there is no SDK.
/// </summary>
internal sealed partial class ConditionParser(string text)
{
    /// <summary>This bounds the recursion over a condition.</summary>
    private const int Longest = 1000;

    /// <summary>The operators, those that bind most loosely first.</summary>
    private static readonly string[][] Operators =
    [
        ["||"],
        ["&&"],
        ["==", "!=", "<", "<=", ">", ">="],
    ];

    private static readonly Dictionary<string, decimal> NanosecondsIn = new()
    {
        ["ns"] = 1,
        ["us"] = 1e3m,
        ["µs"] = 1e3m,
        ["ms"] = 1e6m,
        ["s"] = 1e9m,
        ["min"] = 60e9m,
    };

    private Match next = Token().Match(text);
    private int taken;

    public Syntax Parse()
    {
        var whole =
            text.Length <= Longest
                ? Joined(level: 0)
                : throw new BadInputException($"--where is longer than {Longest} characters.");
        return !next.Success ? whole
            : next.Value == "=" ? throw Fault(next.Index, "write == to compare.")
            : throw Fault(
                next.Index,
                "this is not understood. Compare with == != < <= > >=, and join comparisons with && or ||."
            );
    }

    public BadInputException Fault(int position, string problem) =>
        new(
            position >= text.Length
                ? $"--where, at the end of '{text}': {problem}"
                : $"--where, at column {position + 1} ('{SafeText.Shorten(text[position..], 20)}'): {problem}"
        );

    [GeneratedRegex(
        """
            @"(?<verbatim>(?:[^"]|"")*)"
            | "(?<text>(?:[^"\\]|\\.)*)" | '(?<text>(?:[^'\\]|\\.)*)'
            | 0[xX](?<hex>[0-9a-fA-F]{1,16})\b
            | (?<number>-?\s*(?:[0-9][0-9_]*(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
              (?:\ ?(?<unit>ns|us|µs|ms|s|min)|(?i:ul|[ulfdm]))?\b
            | @?(?<word>[\p{L}_]\w*)
            | == | != | <= | >= | && | \|\| | \?\. | \?\[ | \S
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Token();

    private int Position => next.Success ? next.Index : text.Length;

    private Match Take()
    {
        var token = next;
        (taken, next) = (token.Index + token.Length, token.NextMatch());
        return token;
    }

    private bool TryTake(string symbol) => next.Value == symbol && Take().Success;

    private void Expect(string symbol) => _ = TryTake(symbol) ? 0 : throw Fault(Position, $"a {symbol} is missing.");

    private Syntax Since(int start, Syntax part) => part with { Start = start, Text = text[start..taken] };

    private Syntax Joined(int level)
    {
        Syntax Side() => level + 1 < Operators.Length ? Joined(level + 1) : Operand();

        var (start, left) = (Position, Side());
        while (Operators[level].Contains(next.Value))
        {
            left = Since(start, new Syntax.Pair(left, Take().Value, Side()));
        }

        return left;
    }

    private Syntax Operand()
    {
        var start = Position;
        if (TryTake("!"))
        {
            return Since(start, new Syntax.Not(Operand()));
        }

        var (value, passesNull) = (TryTake("(") ? Enclosed(")") : Since(start, Single()), false);
        while (next.Value is "." or "?." or "[" or "?[")
        {
            var step = Take().Value;
            passesNull |= step[0] == '?';
            var key =
                step[^1] == '[' ? Enclosed("]")
                : next.Groups["word"].Success ? Since(Position, new Syntax.Name(Take().Groups["word"].Value))
                : throw Fault(Position, "the name of a field is missing.");
            value = Since(start, new Syntax.Part(value, key, step[^1] == '[', passesNull));
        }

        return value;
    }

    private Syntax Enclosed(string end)
    {
        var inner = Joined(level: 0);
        Expect(end);
        return inner;
    }

    private Syntax Single()
    {
        var start = Position;
        var token = next.Success ? Take() : throw Fault(start, "a value is missing.");
        string? Group(string name) => token.Groups[name] is { Success: true } group ? group.Value : null;
        try
        {
            return token.Value switch
            {
                "null" => new Syntax.Literal(null),
                "true" or "false" => new Syntax.Literal(token.Value == "true"),
                "\"" or "'" => throw Fault(start, "this text does not end."),
                _ when Group("word") is { } word => new Syntax.Name(word),
                _ when Group("verbatim") is { } plain => new Syntax.Literal(plain.Replace("\"\"", "\"")),
                _ when Group("text") is { } escaped => new Syntax.Literal(
                    Regex.Unescape(escaped) is var one && token.Value[0] == '\'' && one.Length == 1
                        ? one[0]
                        : (object)one
                ),
                _ when Group("hex") is { } hex => new Syntax.Literal(Number($"{Convert.ToUInt64(hex, 16)}", null)),
                _ when Group("number") is { } digits => new Syntax.Literal(
                    Number(digits, Group("unit")),
                    Group("unit") is not null
                ),
                _ => throw Fault(start, "a value is missing."),
            };
        }
        catch (RegexParseException)
        {
            throw Fault(start, @"this text has a \ that is no escape. Write \\, or put @ before its quotes.");
        }
        catch (OverflowException)
        {
            throw Fault(start, "this time is too long.");
        }
    }

    private static object Number(string digits, string? unit)
    {
        var (plain, culture) = (
            string.Concat(digits.Where(letter => letter != '_' && !char.IsWhiteSpace(letter))),
            CultureInfo.InvariantCulture
        );
        return unit is not null ? (long)(decimal.Parse(plain, NumberStyles.Float, culture) * NanosecondsIn[unit])
            : long.TryParse(plain, culture, out var integer) ? integer
            : decimal.TryParse(plain, NumberStyles.Number, culture, out var exact) ? exact
            : (object)double.Parse(plain, culture);
    }
}
