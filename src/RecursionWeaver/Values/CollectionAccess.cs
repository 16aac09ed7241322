using System.Collections;

namespace RecursionWeaver.Values;

/// <summary>Reads one of the framework's collections with no lock, in a time that does not depend on its size.</summary>
internal sealed class CollectionAccess
{
    private const int MostPassed = 4096;

    private readonly Func<object, int?> count;

    /// <summary>How many slots or nodes an enumerator may pass before it gives an item.</summary>
    private readonly Func<object, int?> passed;

    /// <param name="type">An array, or the framework's class that the collection is or derives from.</param>
    public CollectionAccess(Type type)
    {
        var name = type.IsArray ? "" : type.Name;
        count = name switch
        {
            // Its own Count takes every lock that it has.
            "ConcurrentDictionary`2" => Inside(type, ["tables", "countPerLock"], counts => (counts as int[])?.Sum()),
            "ConcurrentStack`1" or "ConcurrentQueue`1" => _ => null,
            _ when typeof(ICollection).IsAssignableFrom(type) => items => ((ICollection)items).Count,
            _ when FieldAccess.Count(type) is { } property => items => property(items) as int?,
            _ => _ => null,
        };
        passed = name switch
        {
            "Dictionary`2" => Inside(type, ["freeCount"], free => free as int?),
            "HashSet`1" => Inside(type, ["freeCount"], free => free as int?, otherwise: count),
            "Hashtable" => Inside(type, ["buckets"], buckets => (buckets as Array)?.Length),
            "ConcurrentDictionary`2" => Inside(type, ["tables", "buckets"], buckets => (buckets as Array)?.Length),
            "ImmutableQueue`1" => Inside(type, ["backwards"], stack =>
                (stack as IEnumerable)?.Cast<object>().Take(MostPassed + 1).Count()
            ),

            // To enumerate this one locks it, and freezes its segments.
            "ConcurrentQueue`1" => _ => null,
            _ when type.IsArray && FieldAccess.BoxingRunsCode(type.GetElementType()!) => _ => null,
            _ => _ => 0,
        };
    }

    public int? Count(object collection) => count(collection);

    public bool CanEnumerate(object collection) => passed(collection) <= MostPassed;

    /// <summary>Follows private fields, whose prefix differs between runtimes.</summary>
    private static Func<object, int?> Inside(
        Type type,
        string[] path,
        Func<object?, int?> measure,
        Func<object, int?>? otherwise = null
    )
    {
        var fields = new List<System.Reflection.FieldInfo>();
        foreach (var name in path)
        {
            var field = FieldAccess.DeclaredBy(type).FirstOrDefault(one => one.Name.Split('_').Last() == name);
            if (field is null)
            {
                return otherwise ?? (_ => null);
            }

            fields.Add(field);
            type = field.FieldType;
        }

        return collection =>
        {
            object? value = collection;
            for (var index = 0; index < fields.Count && value is not null; index++)
            {
                value = fields[index].GetValue(value);
            }

            return measure(value);
        };
    }
}
