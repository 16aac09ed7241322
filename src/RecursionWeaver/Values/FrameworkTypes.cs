using System.Text;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Values;

/// <summary>The framework types whose members are known to run none of the user's code.</summary>
internal static class FrameworkTypes
{
    /// <summary>To reach the start of a builder's text, all of its pieces have to be passed.</summary>
    private const int LongestBuilder = 1 << 20;

    private static readonly HashSet<string> Collections =
    [
        "List`1",
        "LinkedList`1",
        "Queue`1",
        "Stack`1",
        "HashSet`1",
        "SortedSet`1",
        "Dictionary`2",
        "SortedList`2",
        "SortedDictionary`2",
        "OrderedDictionary`2",
        "ConcurrentDictionary`2",
        "ConcurrentQueue`1",
        "ConcurrentStack`1",
        "ImmutableList`1",
        "ImmutableHashSet`1",
        "ImmutableSortedSet`1",
        "ImmutableStack`1",
        "ImmutableQueue`1",
        "ImmutableDictionary`2",
        "ImmutableSortedDictionary`2",
        "FrozenSet`1",
        "FrozenDictionary`2",
        "ArraySegment`1",
        "BitArray",
    ];

    /// <summary>These have wrappers and views among their subtypes, so only the exact type is safe.</summary>
    private static readonly HashSet<string> ExactCollections = ["ArrayList", "Hashtable", "Queue", "Stack"];

    private static readonly Dictionary<string, string?> Formats = new()
    {
        ["DateTime"] = "O",
        ["DateTimeOffset"] = "O",
        ["DateOnly"] = "O",
        ["TimeOnly"] = "O",
        ["TimeSpan"] = "c",
        ["Guid"] = "D",
        ["BigInteger"] = null,
        ["Int128"] = null,
        ["UInt128"] = null,
        ["Half"] = null,
        ["Complex"] = null,
    };

    /// <summary>Collections that only hold another one, and the field that holds it.</summary>
    private static readonly Dictionary<string, string> Wrappers = new()
    {
        ["ImmutableArray`1"] = "array",
        ["ReadOnlyCollection`1"] = "list",
        ["Collection`1"] = "items",
        ["ReadOnlyDictionary`2"] = "m_dictionary",
        ["ReadOnlySet`1"] = "_set",
    };

    /// <summary>By the key that signed the assembly, since anyone may name one <c>System.Something</c>.</summary>
    public static bool Contains(Type type) =>
        type.Namespace?.Split('.')[0] == "System"
        && type.Assembly.FullName is { } name
        && name.Split('.', ',')[0] is "System" or "mscorlib"
        && FrameworkKeys.Contains(name.Substring(name.LastIndexOf('=') + 1));

    public static bool IsCollection(Type type, bool exact) =>
        Contains(type) && (Collections.Contains(type.Name) || (exact && ExactCollections.Contains(type.Name)));

    /// <summary>Whether it is a collection that can change, and that could be counted only slowly or under a lock.</summary>
    public static bool IsUncounted(Type type) =>
        type.Name is "ConcurrentQueue`1" or "ConcurrentStack`1" or "ConcurrentBag`1" && Contains(type);

    /// <summary>A key and its value, in that order.</summary>
    public static bool IsPair(Type type) => Contains(type) && type.Name is "KeyValuePair`2" or "DictionaryEntry";

    public static string? WrappedField(Type type) =>
        Contains(type) && Wrappers.TryGetValue(type.Name, out var field) ? field : null;

    public static bool IsFormatted(Type type) =>
        type == typeof(StringBuilder)
        || (Contains(type) && (Formats.ContainsKey(type.Name) || type.Name == "RuntimeType"));

    /// <summary>Framework classes are shown by identity alone, except these few, which are plain data.</summary>
    public static bool ShowsFields(Type type) =>
        !Contains(type)
        || type.IsValueType
        || type.Name.StartsWith("Tuple`", StringComparison.Ordinal)
        || type.Name is "StrongBox`1" or "LinkedListNode`1";

    public static bool IsKeyed(Type collection) =>
        typeof(System.Collections.IDictionary).IsAssignableFrom(collection) || collection.Name.Contains("Set`");

    /// <summary>The item that was added last to one of the framework's lists or stacks, if that is quick to find.</summary>
    public static object? LastAdded(object collection) =>
        (Contains(collection.GetType()) ? collection.GetType().Name : "", collection) switch
        {
            ("List`1" or "ArrayList", System.Collections.IList { Count: > 0 } list) => list[list.Count - 1],
            ("Stack`1" or "Stack", System.Collections.IEnumerable stack) => stack.Cast<object?>().FirstOrDefault(),
            _ => null,
        };

    /// <summary>Whether a sample looks at a private field of a framework class: one of input that is read, or of a tree.</summary>
    public static bool IsState(Type type, System.Reflection.FieldInfo field) =>
        (typeof(Exception).IsAssignableFrom(type) && field.FieldType == typeof(Exception))
        || typeof(EventArgs).IsAssignableFrom(type)
        || (typeof(Stream).IsAssignableFrom(type) && field.FieldType != typeof(byte[]))
        || typeof(TextReader).IsAssignableFrom(type)
        || typeof(System.Collections.IEnumerator).IsAssignableFrom(type)
        || type.Name is "BinaryReader" or "Lazy`1"
        || type.Name.EndsWith("StreamStrategy", StringComparison.Ordinal)
        || type.Namespace is "System.Xml.Linq" or "System.Linq.Expressions" or "System.Text.Json.Nodes"
        || (
            type.Namespace == "System.Xml"
            && !type.Name.Contains("Writer")
            && type.Name is not ("XmlNamespaceManager" or "NameTable")
        );

    public static string Format(object value, int maxLength) =>
        value switch
        {
            StringBuilder { Length: > LongestBuilder } text => FormattableString.Invariant(
                $"({text.Length} characters)"
            ),
            StringBuilder text => text.ToString(0, Math.Min(text.Length, maxLength + 1)),
            Type type => TypeNames.Of(type),
            _ when BigIntegerWords(value) is > 32 and var words => $"(a number of about {words * 32} bits)",
            _ => ((IFormattable)value).ToString(
                Formats[value.GetType().Name],
                System.Globalization.CultureInfo.InvariantCulture
            ),
        };

    /// <summary>A <c>LinkedList</c> keeps its nodes in a ring, which <c>Next</c> does not follow back to the first.</summary>
    public static bool ClosesRing(object from, object to) =>
        from.GetType() is { Name: "LinkedListNode`1" } node
        && Contains(node)
        && FieldAccess.Named(node, "list")?.Invoke(from) is { } list
        && FieldAccess.Named(list.GetType(), "head")?.Invoke(list) == to;

    /// <summary>Printing a big integer takes quadratic time.</summary>
    private static int BigIntegerWords(object value) =>
        value.GetType().Name == "BigInteger"
        && FieldAccess.Named(value.GetType(), "_bits")?.Invoke(value) is Array words
            ? words.Length
            : 0;
}
