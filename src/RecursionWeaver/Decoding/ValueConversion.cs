using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Reflection;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Decoding;

/// <summary>
/// Turns a recorded value into a type that the caller names. The file can choose only among the types that derive from
/// that one, or from those of its fields. The recursion here is bounded by the depth of a snapshot.
/// </summary>
[RequiresDynamicCode("Creates arrays and collections of the requested type.")]
[UnconditionalSuppressMessage("Trimming", "IL2026", Justification = Trimmed)]
[UnconditionalSuppressMessage("Trimming", "IL2055", Justification = Trimmed)]
[UnconditionalSuppressMessage("Trimming", "IL2067", Justification = Trimmed)]
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = Trimmed)]
[UnconditionalSuppressMessage("Trimming", "IL2072", Justification = Trimmed)]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = Trimmed)]
internal sealed class ValueConversion(Type requested)
{
    private const string Trimmed = "What has been trimmed away is reported as missing.";
    private const BindingFlags OwnFields =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    /// <summary>An object that the snapshot met twice is made once.</summary>
    private readonly Dictionary<TraceValue, object> made = [];

    public object? To(Type type, TraceValue value)
    {
        var optional = Nullable.GetUnderlyingType(type);
        if (value.Kind == ValueKind.Null && (optional is not null || !type.IsValueType))
        {
            return null;
        }

        try
        {
            return value.IsCut ? throw Refused(type, value, BoundOf(value))
                : made.TryGetValue(value, out var known) && type.IsInstanceOfType(known) ? known
                : ToWhole(optional ?? type, value);
        }
        catch (Exception exception) when (exception is FormatException or OverflowException)
        {
            throw Refused(type, value, exception.Message.TrimEnd('.'));
        }
    }

    private static string BoundOf(TraceValue value) =>
        (value.Kind, value.Items.Count + value.Entries.Count) switch
        {
            (ValueKind.Reference, _) => "SnapshotDepth cut it short",
            (ValueKind.List or ValueKind.Map, var kept) =>
                $"it was cut short after {kept} of its {value.Count} items, by SnapshotItems or, if that is more than {kept}, by SnapshotBytes",
            (ValueKind.Text, _) =>
                $"it was cut short after {((string)value.Value!).Length} characters. A snapshot has a longer string only where that is itself an argument or a result, and fits SnapshotBytes",
            _ => "SnapshotBytes cut it short",
        };

    private object ToWhole(Type type, TraceValue value)
    {
        var invariant = CultureInfo.InvariantCulture;
        return (value.Kind, value.Value) switch
        {
            (ValueKind.List, _) => ToList(type, value),
            (ValueKind.Map, _) => ToMap(type, value),
            (ValueKind.Composite, _) => ToObject(TypeOf(value, type), value),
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

    private object ToList(Type type, TraceValue value)
    {
        var element =
            (type.IsArray ? type.GetElementType() : ArgumentsOf(type, typeof(IEnumerable<>))?[0])
            ?? throw Refused(type, value, "it is a list");
        var items = Array.CreateInstance(element, value.Items.Count);
        var own =
            type.IsInstanceOfType(items) ? null
            : type.IsInterface ? typeof(HashSet<>).MakeGenericType(element)
            : type;
        var list = own == typeof(List<>).MakeGenericType(element) ? (IList)Activator.CreateInstance(own)! : null;
        made[value] = list ?? items;
        for (var index = 0; index < items.Length; index++)
        {
            items.SetValue(To(element, value.Items[index]), index);
            list?.Add(items.GetValue(index));
        }

        // A stack is recorded from its top, and is filled from its bottom.
        if (own?.Name is "Stack`1" or "ConcurrentStack`1")
        {
            Array.Reverse(items);
        }

        return own is null || list is not null ? made[value]
            : type.IsAssignableFrom(own)
            && own.GetConstructor([typeof(IEnumerable<>).MakeGenericType(element)]) is { } constructor
                ? made[value] = constructor.Invoke([items])
            : throw Refused(
                type,
                value,
                "a list converts to an array, or to a collection whose constructor takes its items"
            );
    }

    private object ToMap(Type type, TraceValue value)
    {
        var parts =
            ArgumentsOf(type, typeof(IDictionary<,>))
            ?? ArgumentsOf(type, typeof(IReadOnlyDictionary<,>))
            ?? throw Refused(type, value, "it is a dictionary");
        var own = type.IsInterface ? typeof(Dictionary<,>).MakeGenericType(parts) : type;
        if (!type.IsAssignableFrom(own) || own.GetConstructor([])?.Invoke([]) is not IDictionary map)
        {
            throw Refused(type, value, "a dictionary converts to one that can be made empty and then filled");
        }

        made[value] = map;
        foreach (var entry in value.Entries)
        {
            map[To(parts[0], entry.Key)!] = To(parts[1], entry.Value);
        }

        return map;
    }

    private object ToObject(Type type, TraceValue value)
    {
#if NET
        var instance = made[value] = System.Runtime.CompilerServices.RuntimeHelpers.GetUninitializedObject(type);
#else
        var instance = made[value] = System.Runtime.Serialization.FormatterServices.GetUninitializedObject(type);
#endif

        // Its fields may hold another process's handles.
#pragma warning disable CA1816
        GC.SuppressFinalize(instance);
#pragma warning restore CA1816
        var recorded = value.Fields.ToList();
        foreach (
            var field in Lineage(type)
                .Reverse()
                .SelectMany(one => one.GetFields(OwnFields).OrderBy(each => each.MetadataToken))
        )
        {
            var name = SourceNames.OfField(field.Name);
            var at = recorded.FindIndex(one => string.Equals(one.Name, name, StringComparison.Ordinal));
            at =
                at >= 0
                    ? at
                    : recorded.FindIndex(one => string.Equals(one.Name, name, StringComparison.OrdinalIgnoreCase));
            field.SetValue(
                instance,
                To(
                    field.FieldType,
                    at >= 0 ? recorded[at].Value : throw Refused(type, value, $"its field {name} was not recorded")
                )
            );
            recorded.RemoveAt(at);
        }

        return instance;
    }

    /// <summary>The type of that name among the declared one and those that derive from it.</summary>
    private Type TypeOf(TraceValue value, Type declared)
    {
        var name = $".{value.TypeName?.Split('<')[0]}";
        bool IsNamed(Type type) =>
            $".{string.Join(".", Enclosing(type).Reverse().Select(one => SourceNames.OfType(one.Name)))}" is var own
            && name.EndsWith(own, StringComparison.Ordinal);

        var derived = new[] { declared.Assembly, requested.Assembly }
            .Distinct()
            .Where(_ => declared != typeof(object))
            .SelectMany(assembly => assembly.GetTypes())
            .Select(type =>
                type.IsGenericTypeDefinition
                && type.GetGenericArguments().Length == declared.GenericTypeArguments.Length
                && IsNamed(type)
                    ? type.MakeGenericType(declared.GenericTypeArguments)
                    : type
            );
        return declared.IsValueType
            ? declared
            : derived
                .Prepend(declared)
                .FirstOrDefault(type =>
                    !type.IsAbstract
                    && !type.ContainsGenericParameters
                    && declared.IsAssignableFrom(type)
                    && IsNamed(type)
                )
            ?? throw Refused(declared, value, "no class of that name derives from it");
    }

    private static Type[]? ArgumentsOf(Type type, Type generic) =>
        type.GetInterfaces()
            .Prepend(type)
            .FirstOrDefault(one => one.IsGenericType && one.GetGenericTypeDefinition() == generic)
            ?.GenericTypeArguments;

    private static IEnumerable<Type> Lineage(Type? type) => type is null ? [] : Lineage(type.BaseType).Prepend(type);

    private static IEnumerable<Type> Enclosing(Type? type) =>
        type is null ? [] : Enclosing(type.DeclaringType).Prepend(type);

    private static InvalidCastException Refused(Type type, TraceValue value, string reason) =>
        new($"{value} cannot be read as {type.Name}: {reason}.");
}
