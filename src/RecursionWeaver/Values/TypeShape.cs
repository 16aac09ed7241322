using System.Collections;
using System.Collections.Concurrent;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using RecursionWeaver.Decoding;
using RecursionWeaver.Format;
using RecursionWeaver.Hosting;
using RecursionWeaver.Metadata;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Values;

/// <summary>How the values of one type are captured without running the user's code.</summary>
internal sealed class TypeShape
{
    /// <summary>Weak, so that a plug-in's types can be unloaded.</summary>
    private static readonly ConditionalWeakTable<Type, TypeShape> Known = new();

    /// <summary>
    /// For where the runtime is itself part of a plug-in. In a weak table, the shape of a type that stays loaded would
    /// stay too, and the runtime with it.
    /// </summary>
    private static readonly ConcurrentDictionary<Type, TypeShape>? KnownToPlugIn = Lifetime.IsCollectible
        ? new()
        : null;

    private readonly FieldInfo[] fields = [];
    private readonly Func<object, object?>?[] readers;
    private readonly CollectionAccess? collection;
    private readonly Func<object, object?>? unwrap;
    private readonly bool isPair;
    private FieldInfo[]? numbers;
    private (Field Field, string[] Names, Func<object, object?> Read)[]? innards;
    private (Field Field, bool IsOwn)[]? keys;
    private Tuple<Redaction, bool[]>? hidden;

    private TypeShape(Type type)
    {
        IsValueType = type.IsValueType;
        var lineage = Lineage(type).ToList();
        if (type.IsEnum || FrameworkTypes.IsFormatted(type))
        {
            Kind = type.IsEnum ? ShapeKind.Enum : ShapeKind.Formatted;
        }
        else if ((type.IsArray ? type : CollectionBehind(type, lineage)) is { } known)
        {
            Kind = typeof(IDictionary).IsAssignableFrom(type) ? ShapeKind.Map : ShapeKind.List;
            collection = new CollectionAccess(known);
        }
        else if ((unwrap = WrappedFieldOf(lineage)) is not null)
        {
            Kind = ShapeKind.Wrapper;
        }
        else if (FrameworkTypes.ShowsFields(type) && !typeof(Delegate).IsAssignableFrom(type))
        {
            Kind = ShapeKind.Composite;
            var declared = lineage.Where(FrameworkTypes.ShowsFields).Reverse().SelectMany(FieldAccess.DeclaredBy);
            fields = [.. declared.Where(FieldAccess.CanRead).Take(TypeDescription.MaxMembers)];
            isPair = fields.Length == 2 && FrameworkTypes.IsPair(type);
        }

        readers = new Func<object, object?>?[fields.Length];
        Id = ProcessDefinitions.Add(Describe(type));
        Task = TaskAccess.Of(type);
    }

    private TypeShape(string name)
    {
        readers = [];
        Id = ProcessDefinitions.Add(new TypeDescription(name, [], []));
    }

    public int Id { get; }

    public ShapeKind Kind { get; }

    public TaskAccess? Task { get; }

    public bool IsValueType { get; }

    public int FieldCount => fields.Length;

    public static TypeShape Of(Type type) => KnownToPlugIn?.GetOrAdd(type, Create) ?? Known.GetValue(type, Create);

    public static TypeShape Of<T>() => Cached<T>.Shape ??= Of(typeof(T));

    public static long NumberOf(object member) =>
        Convert.GetTypeCode(member) == TypeCode.UInt64
            ? (long)Convert.ToUInt64(member, CultureInfo.InvariantCulture)
            : Convert.ToInt64(member, CultureInfo.InvariantCulture);

    public object? Field(object instance, int index) =>
        (readers[index] ??= FieldAccess.Reader(fields[index]))(instance);

    /// <summary>Its fields and their values. Of the framework's readers and streams, the private ones too.</summary>
    /// <remarks>Of a collection, only the fields that a class of the program adds to it.</remarks>
    /// <param name="instance">The object.</param>
    /// <param name="redaction">What to mark as hidden, if anything.</param>
    public IEnumerable<Part> StateOf(object instance, Redaction? redaction)
    {
        static Field KeyOf(FieldInfo field) => new(field.DeclaringType!.Name, field.Name);
        static bool IsAdded(FieldInfo field) => !FrameworkTypes.Contains(field.DeclaringType!);

        if (Kind == ShapeKind.Composite)
        {
            // The compiler's own fields, such as a closure's link to the next, are in no summary.
            keys ??= Array.ConvertAll(
                fields,
                field =>
                    (
                        KeyOf(field),
                        !FrameworkTypes.Contains(field.DeclaringType!)
                            && !field.Name.Contains("<>")
                            && SourceNames.StateMachineOwner(field.DeclaringType!.Name) is null
                    )
            );
            var withheld = redaction is null ? null : HiddenBy(redaction, instance);
            return keys.Select(
                (key, index) => new Part(key.Field, Field(instance, index), key.IsOwn, withheld?[index] == true)
            );
        }

        innards ??=
        [
            .. Lineage(instance.GetType())
                .SelectMany(FieldAccess.DeclaredBy)
                .Where(field => collection is null ? FrameworkTypes.IsState(instance.GetType(), field) : IsAdded(field))
                .Where(FieldAccess.CanRead)
                .Select(field => (KeyOf(field), NamesOf(field), FieldAccess.Reader(field))),
        ];
        return innards.Select(one => new Part(
            one.Field,
            one.Read(instance),
            IsOwn: collection is not null,
            IsHidden: redaction is not null && one.Names.Any(redaction.Hides)
        ));
    }

    /// <summary>For an object of .NET that is not looked into, as a priority queue is not. It shows whether that has changed.</summary>
    public int HashOfNumbers(object instance)
    {
        numbers ??=
        [
            .. Lineage(instance.GetType())
                .Where(FrameworkTypes.Contains)
                .SelectMany(FieldAccess.DeclaredBy)
                .Where(field => field.FieldType == typeof(int) || field.FieldType == typeof(long)),
        ];
        return numbers.Aggregate(1, (hash, field) => Reading.Mixed(hash, field.GetValue(instance)!.GetHashCode()));
    }

    public bool CanEnumerate(object instance) => collection!.CanEnumerate(instance);

    /// <summary>The items of a list, or the keys and values of a map.</summary>
    public IEnumerable<(object? Key, object? Value)> Entries(object instance)
    {
        var items =
            !CanEnumerate(instance) ? null
            : Kind == ShapeKind.Map ? ((IDictionary)instance).GetEnumerator()
            : ((IEnumerable)instance).GetEnumerator();
        using (items as IDisposable)
        {
            while (items?.MoveNext() == true)
            {
                yield return Kind == ShapeKind.Map && items is IDictionaryEnumerator entry
                    ? (entry.Key, entry.Value)
                    : (null, items.Current);
            }
        }
    }

    public object? Unwrap(object instance) => unwrap!(instance);

    /// <summary>Which fields are withheld.</summary>
    public bool[] HiddenBy(Redaction redaction, object instance)
    {
        if (isPair && redaction.HidesKey(Field(instance, 0)))
        {
            return [false, true];
        }

        var known = hidden;
        if (known?.Item1 != redaction)
        {
            hidden = known = Tuple.Create(
                redaction,
                Array.ConvertAll(fields, field => NamesOf(field).Any(redaction.Hides))
            );
        }

        return known.Item2;
    }

    public int? Count(object instance) =>
        Kind switch
        {
            ShapeKind.List or ShapeKind.Map => collection!.Count(instance),
            ShapeKind.Wrapper
                when Unwrap(instance) is { } inner && Of(inner.GetType()) is { Kind: not ShapeKind.Wrapper } shape =>
                shape.Count(inner),
            _ => null,
        };

    private static TypeShape Create(Type type)
    {
        try
        {
            return new TypeShape(type);
        }
        catch (Exception exception) when (exception is not ThreadAbortException)
        {
            // The type of one of its fields may be in an assembly that the program never needs, and does not have.
            return new TypeShape(type.Name);
        }
    }

    private static IEnumerable<Type> Lineage(Type type)
    {
        for (var level = type; level is not null; level = level.BaseType)
        {
            yield return level;
        }
    }

    /// <summary>The framework's own subtypes may be views that call a comparer. Frozen ones are not.</summary>
    private static Type? CollectionBehind(Type type, List<Type> lineage) =>
        FrameworkTypes.Contains(type) && type.Namespace != "System.Collections.Frozen"
            ? (FrameworkTypes.IsCollection(type, exact: true) ? type : null)
        : lineage.Find(level => FrameworkTypes.IsCollection(level, exact: false)) is { } known
        && (FrameworkTypes.Contains(type) || !FieldAccess.RedefinesEnumeration(type))
            ? known
        : null;

    private static Func<object, object?>? WrappedFieldOf(List<Type> lineage) =>
        lineage.Find(level => FrameworkTypes.WrappedField(level) is not null) is { } wrapper
            ? FieldAccess.Named(wrapper, FrameworkTypes.WrappedField(wrapper)!)
            : null;

    /// <summary>The names by which it may be redacted.</summary>
    private static string[] NamesOf(FieldInfo field) => [NameOf(field), .. FieldAccess.TupleNames(field)];

    private static string NameOf(FieldInfo field) => SourceNames.OfField(field.Name);

    private TypeDescription Describe(Type type)
    {
        if (Kind != ShapeKind.Enum)
        {
            return new TypeDescription(TypeNames.Of(type), Array.ConvertAll(fields, NameOf), []);
        }

        string[] names = [.. Enum.GetNames(type).Take(TypeDescription.MaxMembers)];
        return new TypeDescription(
            TypeNames.Of(type),
            names,
            Array.ConvertAll(names, n => NumberOf(Enum.Parse(type, n)))
        );
    }

    private static class Cached<T>
    {
        public static TypeShape? Shape;
    }
}
