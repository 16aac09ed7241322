using System.Collections;
using System.Collections.Concurrent;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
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
    private readonly Func<object, object?>? count;
    private readonly Func<object, object?>? unwrap;
    private FieldInfo[]? innards;
    private Tuple<Redaction, bool[]>? hidden;

    private TypeShape(Type type)
    {
        IsValueType = type.IsValueType;
        var lineage = Lineage(type).ToList();
        var plain = lineage.TakeWhile(level =>
            FrameworkTypes.Contains(level) || !FieldAccess.RedefinesEnumeration(level)
        );
        if (type.IsEnum || FrameworkTypes.IsFormatted(type))
        {
            Kind = type.IsEnum ? ShapeKind.Enum : ShapeKind.Formatted;
        }
        else if (type.IsArray || IsCollection(type, plain))
        {
            Kind = typeof(IDictionary).IsAssignableFrom(type) ? ShapeKind.Map : ShapeKind.List;
            count = typeof(ICollection).IsAssignableFrom(type) ? null : FieldAccess.Count(type);
        }
        else if ((unwrap = WrappedFieldOf(lineage)) is not null)
        {
            Kind = ShapeKind.Wrapper;
        }
        else if (FrameworkTypes.ShowsFields(type) && !typeof(Delegate).IsAssignableFrom(type))
        {
            Kind = ShapeKind.Composite;
            var declared = lineage.Where(FrameworkTypes.ShowsFields).Reverse().SelectMany(FieldAccess.DeclaredBy);
            fields = [.. declared.Where(field => !field.FieldType.IsPointer).Take(TypeDescription.MaxMembers)];
        }

        readers = new Func<object, object?>?[fields.Length];
        Id = ProcessDefinitions.Add(Describe(type));
    }

    private TypeShape(string name)
    {
        readers = [];
        Id = ProcessDefinitions.Add(new TypeDescription(name, [], []));
    }

    public int Id { get; }

    public ShapeKind Kind { get; }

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
    public IEnumerable<(string Name, object? Value)> StateOf(object instance) =>
        Kind == ShapeKind.Composite
            ? fields.Select((field, index) => (NameOf(field), Field(instance, index)))
            : (
                innards ??= FrameworkTypes.HoldsPosition(instance.GetType())
                    ?
                    [
                        .. Lineage(instance.GetType())
                            .SelectMany(FieldAccess.DeclaredBy)
                            .Where(field => !field.FieldType.IsPointer),
                    ]
                    : []
            ).Select(field => (NameOf(field), (object?)field.GetValue(instance)));

    public object? Unwrap(object instance) => unwrap!(instance);

    /// <summary>Which fields are withheld.</summary>
    public bool[] HiddenBy(Redaction redaction)
    {
        var known = hidden;
        if (known?.Item1 != redaction)
        {
            hidden = known = Tuple.Create(redaction, Array.ConvertAll(fields, field => redaction.Hides(NameOf(field))));
        }

        return known.Item2;
    }

    public int? Count(object instance) =>
        Kind switch
        {
            ShapeKind.List or ShapeKind.Map => instance is ICollection sized
                ? sized.Count
                : count?.Invoke(instance) as int?,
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
    private static bool IsCollection(Type type, IEnumerable<Type> plainLineage) =>
        FrameworkTypes.Contains(type) && type.Namespace != "System.Collections.Frozen"
            ? FrameworkTypes.IsCollection(type, exact: true)
            : plainLineage.Any(level => FrameworkTypes.IsCollection(level, exact: false));

    private static Func<object, object?>? WrappedFieldOf(List<Type> lineage) =>
        lineage.Find(level => FrameworkTypes.WrappedField(level) is not null) is { } wrapper
            ? FieldAccess.Named(wrapper, FrameworkTypes.WrappedField(wrapper)!)
            : null;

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
