using Mono.Cecil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>What is known of a member of a library.</summary>
internal readonly record struct LibraryMember(Behaviour Behaviour, Op Op = Op.None)
{
    public bool Has(Behaviour all) => (Behaviour & all) == all;
}

/// <summary>The table of what .NET's own members do. Any other member of a library may do anything.</summary>
internal static class Library
{
    private const Behaviour Mutates = Behaviour.Changes | Behaviour.ChangesReceiver;
    private const Behaviour Inspects = Behaviour.ReadsContents;
    private const Behaviour Consumes = Behaviour.Unknown | Behaviour.ChangesReceiver;

    private static readonly LibraryMember Unknown = new(Behaviour.Unknown);

    private static readonly HashSet<string> Values = Set(
        "String Char Boolean Byte SByte Int16 UInt16 Int32 UInt32 Int64 UInt64 Int128 UInt128 IntPtr UIntPtr Single Double "
            + "Decimal BigInteger Complex Math MathF Convert BitConverter Enum Index Range TimeSpan DateTime DateTimeOffset "
            + "DateOnly TimeOnly Guid Uri Version Nullable Nullable`1 Tuple ValueTuple KeyValuePair KeyValuePair`2 Path "
            + "DictionaryEntry HashCode StringComparer Span`1 ReadOnlySpan`1 Memory`1 ReadOnlyMemory`1 MemoryExtensions "
            + "DefaultInterpolatedStringHandler RuntimeHelpers Exception Type Delegate MulticastDelegate AssemblyName "
            + "ResolveEventArgs PropertyChangedEventArgs CultureInfo Encoding Rune"
    );

    /// <summary>The members of those types that are not pure.</summary>
    private static readonly HashSet<string> Impure = Set(
        "CreateVersion7 GetTempFileName GetRandomFileName DynamicInvoke "
            + "InvokeMember EnsureSufficientExecutionStack "
            + "TryEnsureSufficientExecutionStack"
    );

    private static readonly HashSet<string> Fills = Set("CopyTo TryCopyTo Fill Clear Reverse Sort TryFormat");

    private static readonly HashSet<string> Comparisons = Set(
        "Equals GetHashCode ToString CompareTo Compare Format Concat Join AppendFormatted Combine op_Equality op_Inequality"
    );

    private static readonly HashSet<string> Finds = Set("Contains ContainsKey TryGetValue GetValueOrDefault IndexOf");
    private static readonly HashSet<string> Puts = Set(
        "Add TryAdd AddOrUpdate AddRange AddFirst AddLast Insert InsertRange Push Enqueue UnionWith set_Item Set"
    );
    private static readonly HashSet<string> Removes = Set(
        "Remove TryRemove RemoveAt RemoveAll RemoveRange RemoveFirst RemoveLast Pop TryPop Dequeue TryDequeue Clear "
            + "ExceptWith IntersectWith TryTake Take"
    );

    /// <summary>Members of collections and queries that only hand items on, and do not look into them.</summary>
    private static readonly HashSet<string> Passing = Set(
        ".ctor Get Address GetLength GetUpperBound Peek TryPeek Empty AsEnumerable AsReadOnly GetRange Slice Dispose Any All "
            + "Count Where Select SelectMany First FirstOrDefault Last LastOrDefault Single SingleOrDefault ElementAt Skip "
            + "Take Cast OfType Append Prepend ToList ToArray Sum Exists Find FindAll ForEach Deconstruct"
    );

    /// <summary>Namespaces, types and members whose answers depend only on their operands, though they may change those.</summary>
    private static readonly HashSet<string> SelfContained = Set(
        "System.Reflection System.Reflection.Emit System.Linq.Expressions System.Dynamic Microsoft.CSharp.RuntimeBinder "
            + "System.Xml.Linq System.Xml.Schema System.CodeDom System.Text.RegularExpressions System.Text.Json "
            + "System.Text.Json.Nodes System.Text.Json.Serialization System.Text.Json.Serialization.Metadata "
            + "System.Globalization System.Numerics System.Resources System.ComponentModel System.Buffers "
            + "System.ComponentModel.DataAnnotations System.Buffers.Binary System.Runtime.ExceptionServices "
            + "System.Runtime.Serialization "
            + "XmlQualifiedName XmlNamespaceManager XmlNode XmlElement XmlAttribute XmlDocument XmlNodeList XmlConvert "
            + "XmlNamedNodeMap XmlAttributeCollection XmlWriter IndentedTextWriter Attribute "
            + "FormattableString IFormattable IConvertible "
            + "ICloneable AppendInterpolatedStringHandler MemoryMarshal CollectionsMarshal LazyInitializer Lock "
            + "RuntimeInformation OSPlatform OperatingSystem TimeZoneInfo WebUtility ArraySegment`1 RuntimeTypeHandle "
            + "Point PointF Size SizeF Rectangle RectangleF Color AppDomain FileStream.get_SafeFileHandle "
            + "Environment.get_NewLine Environment.get_OSVersion Environment.get_CurrentManagedThreadId "
            + "Environment.get_ProcessorCount Thread.get_CurrentThread Thread.get_ManagedThreadId "
            + "FileSystemInfo.get_Name FileSystemInfo.get_FullName"
    );

    public static LibraryMember Of(MethodReference callee)
    {
        var (type, name) = (callee.DeclaringType, callee.Name);
        if (type.IsArray)
        {
            return OfCollection(name);
        }

        if (!type.IsFramework())
        {
            return Unknown;
        }

        var space = (type.GetElementType().DeclaringType ?? type).Namespace;
        return (space, type.Name, name) switch
        {
            (_, _, "GetEnumerator" or "GetAsyncEnumerator") => new(CallsBack(type), Op.Enumerate),
            (_, _, "MoveNext" or "MoveNextAsync") => new(Consumes, Op.MoveNext),
            (_, _, "get_Current") or (_, "IDisposable" or "IAsyncDisposable", _) => default,
            (_, "Object", ".ctor" or "GetType" or "ReferenceEquals") => default,
            (_, "DateTime" or "DateTimeOffset", "get_Now" or "get_UtcNow" or "get_Today") or (_, "Guid", "NewGuid") =>
                new(Behaviour.Changes | Behaviour.ReadsOutside),
            ("System.IO", _, "Exists" or "get_Exists") => new(Behaviour.Unknown, Op.Probe),
            (_, "Math" or "MathF", "Abs") => new(Behaviour.Pure, Op.Abs),
            ("System", _, "Slice" or "Substring" or "AsSpan") => new(Behaviour.Pure, Op.Slice),
            (_, "Object" or "ValueType" or "IComparable" or "IComparable`1" or "IEquatable`1", _) => new(
                Inspects | Behaviour.CallsBack
            ),
            (_, var owner, _) when Values.Contains(owner) => Impure.Contains(name) ? Unknown
            : Fills.Contains(name) ? new(Behaviour.Changes)
            : name is "Parse" ? new(Behaviour.Throws)
            : Comparisons.Contains(name) ? new(Inspects)
            : default,
            ("System", _, ".ctor") when type.Name != "Random" => default,
            ("System.Linq", _, _) => new(Behaviour.CallsBack | (Passing.Contains(name) ? 0 : Inspects)),
            ("System.Collections.Immutable" or "System.Collections.Frozen", not "Builder", _) => new(
                Inspects,
                Finds.Contains(name) ? Op.Find : Op.None
            ),
            (_, "BlockingCollection`1", _) => new(Consumes),

            // A cache gives the same answer whether it was filled before or not.
            (_, "ConcurrentDictionary`2", "GetOrAdd") => new(Behaviour.Changes | Inspects, Op.Put),
            (_, "Array", _) => OfCollection(name),
            _ when space.StartsWith("System.Collections", StringComparison.Ordinal) => OfCollection(name, type),
            (_, "StringBuilder", "ToString" or "get_Length" or "get_Chars" or ".ctor") => default,
            (_, "StringWriter", "GetStringBuilder" or "ToString") => new(Inspects),
            (_, "StringBuilder", _) => new(Mutates, Op.Put),
            (_, "Console" or "TextWriter" or "StringWriter" or "Debug", "Write" or "WriteLine") => new(
                Behaviour.Changes
            ),
            (_, "Console", "Read" or "ReadLine" or "ReadKey") => new(Behaviour.Unknown, Op.MoveNext),
            (_, "Interlocked" or "Volatile", _) => new(Behaviour.Changes),
            (_, "Task" or "Task`1" or "ValueTask" or "ValueTask`1" or "Thread", "Delay" or "Sleep" or "Yield") => new(
                Behaviour.Changes | Behaviour.Throws
            ),
            (_, "Task" or "Task`1" or "ValueTask" or "ValueTask`1" or "Lazy`1" or "Monitor", _)
            or ("System.Runtime.CompilerServices", _, _) => new(Behaviour.Changes | Behaviour.Throws),
            (
                "System.IO",
                "TextReader"
                    or "StringReader"
                    or "StreamReader"
                    or "Stream"
                    or "MemoryStream"
                    or "BinaryReader",
                _
            ) => name is "Peek" or "get_Position" or "get_Length" or "ToArray" or "GetBuffer"
                ? new(Inspects | Behaviour.CallsBack)
            : name is "Dispose" or "Close" or "Flush" ? new(Behaviour.Changes | Behaviour.Throws | Behaviour.CallsBack)
            : new(Consumes, Op.MoveNext),
            ("System.Reflection", _, "GetValue" or "Invoke" or "SetValue")
            or (_, "Activator" or "IServiceProvider", _) => new(Behaviour.Changes | Behaviour.Throws | Inspects),
            (_, "CancellationTokenSource", "Cancel") => new(Mutates | Behaviour.Throws),
            (_, "CancellationToken" or "CancellationTokenSource" or "WeakReference" or "WeakReference`1", _)
            or (_, "Environment", "GetEnvironmentVariable") => new(Behaviour.Unknown, Op.Probe),
            _ when IsSelfContained(space, type.Name, name) => new(
                Behaviour.Changes
                    | Behaviour.Throws
                    | (name.StartsWith("get_", StringComparison.Ordinal) ? 0 : Inspects)
            ),
            ("System", _, _)
                when type.Name.StartsWith("Tuple`", StringComparison.Ordinal)
                    || type.Name.StartsWith("ValueTuple`", StringComparison.Ordinal) => new(Inspects),
            _ => Unknown,
        };
    }

    /// <summary>Whether it puts another value into the variable that it is given first.</summary>
    public static bool ReplacesArgument(MethodReference callee) =>
        (callee.DeclaringType.Name, callee.Name)
            is
                ("Array", "Resize")
                or
                ("Volatile", "Write")
                or
                ("Interlocked", "Increment" or "Decrement" or "Add" or "Exchange")
        && callee.DeclaringType.IsFramework();

    /// <summary>The type that a converter of .NET's serializer is for, if the class is such a converter.</summary>
    public static TypeReference? ConvertedBy(TypeDefinition type) =>
        type.BaseType is GenericInstanceType { GenericArguments: [var converted] } parent
        && parent.IsFramework("System.Text.Json.Serialization", "JsonConverter`1")
            ? converted
            : null;

    private static bool IsSelfContained(string space, string type, string member) =>
        SelfContained.Contains(space)
        || SelfContained.Contains(type)
        || type.EndsWith("Exception", StringComparison.Ordinal)
        || SelfContained.Contains($"{type}.{member}");

    private static HashSet<string> Set(string names) => [.. names.Split(' ')];

    private static Behaviour CallsBack(TypeReference? type) =>
        type?.Name is ['I', >= 'A' and <= 'Z', ..] ? Behaviour.CallsBack : Behaviour.Pure;

    private static LibraryMember OfCollection(string name, TypeReference? type = null) =>
        Finds.Contains(name) ? new(Inspects | CallsBack(type), Op.Find)
        : Puts.Contains(name) ? new(Mutates | Inspects, Op.Put)
        : Removes.Contains(name) ? new(Mutates, Op.Remove)
        : name.StartsWith("get_", StringComparison.Ordinal) || Passing.Contains(name) ? new(CallsBack(type))
        : Comparisons.Contains(name) ? new(Inspects | Behaviour.CallsBack)
        : new(Mutates | Inspects);
}
