using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Values;

/// <summary>
/// Takes samples of the state behind a call's arguments, breadth first and without running the program's code. It
/// keeps numbers, lengths and identities, and never a string's content.
/// </summary>
internal sealed class StateReader
{
    private const int MostRead = 500;
    private const int MostKept = 100;
    private const int LongestPath = 100;
    private const int ItemsFollowed = 8;
    private const int MostHashedBytes = 16 * 1024;
    private const int MostRemembered = 20_000;

    private readonly Dictionary<int, int> firstSeen = [];
    private readonly Dictionary<MethodDescription, HashSet<SampledValue>> previous = [];
    private int depth;

    public void Forget()
    {
        firstSeen.Clear();
        previous.Clear();
    }

    public StateSample Read(
        MethodDescription method,
        int depth,
        IEnumerable<(string Name, object? Value)> roots,
        Redaction redaction
    )
    {
        if (firstSeen.Count > MostRemembered)
        {
            Forget();
        }

        var (found, seen) = (new List<SampledValue>(), new HashSet<int>());
        var pending = new Queue<(string Path, object? Value)>(roots);
        for (this.depth = depth; pending.Count > 0 && found.Count < MostRead;)
        {
            var (path, value) = pending.Dequeue();
            try
            {
                foreach (
                    var part in path.Length <= LongestPath && Measure(path, value, found, seen)
                        ? Parts(path, value!, redaction)
                        : []
                )
                {
                    pending.Enqueue(part);
                }
            }
            catch (Exception exception) when (exception is not ThreadAbortException)
            {
                // Another thread changed a collection, or reflection was refused.
            }
        }

        return new StateSample(Choose(method, found));
    }

    private static string Owner(string path) => path.Substring(0, Math.Max(0, path.LastIndexOf('.')));

    /// <summary>What a program has written so far grows whether or not it gets anywhere.</summary>
    private static bool IsOutput(Type type) =>
        typeof(TextWriter).IsAssignableFrom(type) || type.Name.EndsWith("Writer", StringComparison.Ordinal);

    private static int Nesting(Type type)
    {
        var nesting = 0;
        for (; type.IsGenericType || type.HasElementType; nesting++)
        {
            var parts = type.HasElementType ? [type.GetElementType()!] : type.GetGenericArguments();
            type = Array.Find(parts, part => part.IsGenericType || part.HasElementType) ?? parts[0];
        }

        return nesting;
    }

    private static double HashOf(Array primitives)
    {
        var bytes = new byte[Buffer.ByteLength(primitives)];
        Buffer.BlockCopy(primitives, 0, bytes, 0, bytes.Length);
        return bytes.Aggregate("".GetHashCode(), (hash, next) => (hash ^ next) * 16_777_619);
    }

    private static IEnumerable<(string, object?)> Parts(string path, object value, Redaction redaction)
    {
        var shape = TypeShape.Of(value.GetType());
        if (shape.Kind is ShapeKind.List or ShapeKind.Map)
        {
            // Items are followed only to learn which objects exist already.
            return shape
                .Entries(value)
                .Take(ItemsFollowed)
                .Select(entry => redaction.HidesKey(entry.Key) ? null : entry.Value)
                .Where(item => item is not (null or ValueType or string))
                .Select((item, index) => ($"{path}[{index}]", item));
        }

        return shape.Kind == ShapeKind.Wrapper
            ? [(path, shape.Unwrap(value))]
            : shape.StateOf(value, redaction).Select(field => ($"{path}.{field.Name}", field.Value));
    }

    /// <returns>Whether the value has parts that are still to be looked at.</returns>
    private bool Measure(string path, object? value, List<SampledValue> found, HashSet<int> seen)
    {
        if (value is string text)
        {
            found.AddRange([
                new(path, SampleKind.Count, text.Length),
                new(path, SampleKind.Hash, text.Length <= MostHashedBytes ? text.GetHashCode() : 0),
            ]);
            return false;
        }

        if (value is null or IntPtr or UIntPtr or Delegate)
        {
            return false;
        }

        if (value.GetType() is { IsPrimitive: true } or { IsEnum: true } || value is decimal)
        {
            found.Add(
                new(path, SampleKind.Number, value is char letter ? letter : ((IConvertible)value).ToDouble(null))
            );
            return false;
        }

        if (ObjectWalker.IdentityOf(value) is not 0 and var identity)
        {
            var first = firstSeen.TryGetValue(identity, out var known) ? known : firstSeen[identity] = depth;
            found.Add(new(path, SampleKind.Object, identity, Math.Abs(depth - first)));
            if (!seen.Add(identity) && path.Contains('.'))
            {
                return false;
            }
        }

        var shape = TypeShape.Of(value.GetType());
        if ((value is Type type && shape.Kind == ShapeKind.Formatted ? Nesting(type) : shape.Count(value)) is { } count)
        {
            found.Add(new(path, SampleKind.Count, count));
        }

        if (value is Array array && array.GetType().GetElementType()!.IsPrimitive)
        {
            found.AddRange(array.LongLength <= MostHashedBytes / 8 ? [new(path, SampleKind.Hash, HashOf(array))] : []);
            return false;
        }

        return !IsOutput(value.GetType());
    }

    /// <summary>What has changed since the method's last sample comes first, then what stands beside that.</summary>
    private SampledValue[] Choose(MethodDescription method, List<SampledValue> found)
    {
        var before = previous.TryGetValue(method, out var known) ? known : null;
        previous[method] = [.. found.Select(value => value with { Age = 0 })];
        bool HasChanged(SampledValue value) => before?.Contains(value with { Age = 0 }) == false;

        // The first item of an argument is kept, since interpreters pass their own arguments so.
        var named = found.FindAll(value =>
            value.Path.LastIndexOf('[') is var item
            && (
                item < 0
                || (
                    value.Kind == SampleKind.Number
                    && value.Path[item + 1] == '0'
                    && value.Path.IndexOfAny(['.', '[']) == item
                )
            )
        );
        var owners = new HashSet<string>(
            named
                .Where(value => value.Kind == SampleKind.Number && HasChanged(value))
                .Select(value => Owner(value.Path))
        );
        int Rank(SampledValue value) =>
            value.Path.Count(letter => letter == '.') <= 1 && named.Count < MostKept ? 0
            : HasChanged(value) ? 1
            : owners.Contains(Owner(value.Path)) ? 2
            : 3;
        return [.. named.OrderBy(Rank).Take(MostKept)];
    }
}
