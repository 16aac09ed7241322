using System.Reflection;
using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Values;

/// <summary>One thing that an object holds. An item of a collection has no field.</summary>
internal readonly record struct Part(Field? Field, object? Value, bool IsOwn = false, bool IsHidden = false);

/// <summary>Looks into objects for a verdict, without running the program's code.</summary>
internal static class Contents
{
    private const int LongestLabel = 30;

    public static bool IsPlain(object? value) =>
        value is null or string or decimal or DateTime or TimeSpan or Guid or Type or Enum
        || value.GetType().IsPrimitive;

    public static Type TypeOf(object value) => value is StackValue held ? held.Type : value.GetType();

    /// <summary>Past the collections that only hold another.</summary>
    public static object Unwrapped(object value)
    {
        for (var left = 4; left > 0 && TypeShape.Of(value.GetType()) is { Kind: ShapeKind.Wrapper } shape; left--)
        {
            value = shape.Unwrap(value) ?? value;
        }

        return value;
    }

    public static IEnumerable<Part> Of(object value, Redaction? redaction = null)
    {
        var shape = TypeShape.Of(TypeOf(value = Unwrapped(value)));
        return value is Delegate callback ? [new(null, callback.Target)]
            : shape.Kind is ShapeKind.List or ShapeKind.Map
                ? shape
                    .Entries(value)
                    .Select(entry => new Part(null, entry.Value, IsHidden: redaction?.HidesKey(entry.Key) == true))
            : shape.StateOf(value, redaction);
    }

    /// <summary>Enough to look the object up, such as <c>Category { Id: 901 }</c>.</summary>
    /// <param name="value">The value.</param>
    /// <param name="redaction">What to leave out.</param>
    /// <param name="withText">False for types, members, numbers and GUIDs only.</param>
    public static string Label(object? value, Redaction redaction, bool withText)
    {
        if (HasPlainLabel(value))
        {
            return PlainLabel(value, withText) ?? "";
        }

        var shape = TypeShape.Of(TypeOf(value!));
        var type = ValueText.ShortType(TypeNames.Of(TypeOf(value!)));
        var fields =
            from part in shape.Kind == ShapeKind.Composite ? shape.StateOf(value!, redaction) : []
            where part is { IsHidden: false, Value: not (null or bool or "") } && HasPlainLabel(part.Value)
            where !part.Field!.SourceName.Contains('<')
            let shown = PlainLabel(part.Value, withText)
            let rank = part.Value is MemberInfo ? 1 : RankOf(part.Field!.SourceName.Trim('_').ToUpperInvariant())
            where shown is not null && (rank < 2 || part.Value is not string)
            orderby rank
            select $"{part.Field!.SourceName}: {shown}";
        return shape.Count(value!) is { } count ? $"{type.Replace("[]", "")}[{count}]"
            : string.Join(", ", fields.Take(2)) is { Length: > 0 } text ? $"{type} {{ {text} }}"
            : type;
    }

    /// <summary>Names choose what is shown of an object, and never what is decided.</summary>
    private static int RankOf(string name) =>
        name is "ID" or "KEY" ? 0
        : name is "NAME" or "TITLE" or "CODE" || name.EndsWith("ID", StringComparison.Ordinal) ? 1
        : 2;

    private static bool HasPlainLabel(object? value) =>
        IsPlain(value) || (value is MemberInfo && FrameworkTypes.Contains(value.GetType()));

    private static string? PlainLabel(object? value, bool withText) =>
        value switch
        {
            null => "null",
            bool flag => flag ? "true" : "false",
            string or char => withText ? SafeText.Quote(SafeText.Shorten(value.ToString()!, LongestLabel)) : null,
            DateTime or TimeSpan => withText ? FrameworkTypes.Format(value, LongestLabel) : null,
            Type type => SafeText.Shorten(ValueText.ShortType(TypeNames.Of(type)), 2 * LongestLabel),
            MemberInfo member => SafeText.Shorten(
                $"{member.DeclaringType?.Name}.{member.Name}".TrimStart('.'),
                2 * LongestLabel
            ),
            Enum => $"{value.GetType().Name}.{value}",
            _ => Convert.ToString(value, System.Globalization.CultureInfo.InvariantCulture),
        };
}
