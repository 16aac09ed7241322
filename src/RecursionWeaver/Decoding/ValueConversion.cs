using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace RecursionWeaver.Decoding;

/// <summary>Turns a recorded value into a type that the caller names. The file has no say in what is created.</summary>
[RequiresDynamicCode("Creates arrays of the requested type.")]
internal static class ValueConversion
{
    public static object? To(Type type, TraceValue value)
    {
        var optional = Nullable.GetUnderlyingType(type);
        if (value.Kind == ValueKind.Null && (optional is not null || !type.IsValueType))
        {
            return null;
        }

        try
        {
            return value.IsCut ? throw Refused(type, value, "it was cut short") : ToWhole(optional ?? type, value);
        }
        catch (Exception exception) when (exception is FormatException or OverflowException)
        {
            throw Refused(type, value, exception.Message.TrimEnd('.'));
        }
    }

    private static object ToWhole(Type type, TraceValue value)
    {
        var invariant = CultureInfo.InvariantCulture;
        return (value.Kind, value.Value) switch
        {
            (ValueKind.List, _) => ToList(type, value),
            (ValueKind.Reference, _) => throw Refused(type, value, "its content needs Capture=\"Snapshot\""),
            (_, null) => throw Refused(type, value, $"it is {value.Kind}"),
            (_, var plain) when type.IsInstanceOfType(plain) => plain,
            (ValueKind.Enum or ValueKind.Primitive, var number) when type.IsEnum => Enum.ToObject(type, number),
            (_, string text) when type == typeof(Guid) => Guid.Parse(text),
            (_, string text) when type == typeof(TimeSpan) => TimeSpan.Parse(text, invariant),
            (_, string text) when type == typeof(DateTimeOffset) => DateTimeOffset.Parse(text, invariant),
            (_, string text) when type == typeof(DateTime) => DateTime.Parse(
                text,
                invariant,
                DateTimeStyles.RoundtripKind
            ),
            (_, var plain) => Convert.ChangeType(plain, type, invariant),
        };
    }

    [UnconditionalSuppressMessage("Trimming", "IL2067", Justification = "Only List<T> is created.")]
    private static object ToList(Type type, TraceValue value)
    {
        var element = type.IsArray ? type.GetElementType() : type.GenericTypeArguments.FirstOrDefault();
        var items = Array.CreateInstance(element ?? throw Refused(type, value, "it is a list"), value.Items.Count);
        for (var index = 0; index < items.Length; index++)
        {
            items.SetValue(To(element, value.Items[index]), index);
        }

        return type.IsInstanceOfType(items) ? items
            : type.IsGenericType && type.GetGenericTypeDefinition() == typeof(List<>)
                ? (IList)Activator.CreateInstance(type, items)!
            : throw Refused(type, value, "a list converts to an array, a List<T> or one of their interfaces");
    }

    private static InvalidCastException Refused(Type type, TraceValue value, string reason) =>
        new($"{value} cannot be read as {type.Name}: {reason}.");
}
