using System.Runtime.CompilerServices;
using RecursionWeaver.Decoding;
using RecursionWeaver.Values;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Guards;

/// <summary>
/// Tells cyclic data from deep data, for a recursion in generated code. That code leaves no calls to examine, so the
/// objects themselves are walked, from the one that it had come to.
/// </summary>
internal sealed class DataShape : IEqualityComparer<object>
{
    private const int MostObjects = 500_000;

    /// <param name="data">The object whose getter was refused.</param>
    /// <param name="levels">About how deep the recursion is.</param>
    public static Verdict Judge(object data, int levels)
    {
        var type = ValueText.ShortType(TypeNames.Of(data.GetType()));
        var (cycle, objects, depth) = Walk(data);
        return cycle is null
                ? new(
                    Verdict.TooDeep,
                    $"Generated code is walking a chain of {type} objects, which has no cycle and goes on for {(objects < MostObjects ? "" : "over ")}{Text.SafeText.Counted(depth - 1, "more level")}.",
                    "The code ends, and the input is deep. Use a thread with a larger stack, flatten the data, or give the mapper or serializer a limit on depth."
                )
            : objects < levels
                ? new(
                    Verdict.NoProgress,
                    $"The data has a cycle, which generated code follows round and round: {string.Join(" → ", cycle.Take(8).Select(link => $"`{link}`"))} leads back to the same object.",
                    "Tell the mapper or serializer to preserve references, or to ignore the member that points back."
                )
            : new(
                null,
                $"Generated code is walking {type} objects, which are many and also have a cycle, so this may be a bug or deep input.",
                "Tell the mapper or serializer to preserve references. If it still fails, the input is deep."
            );
    }

    bool IEqualityComparer<object>.Equals(object? x, object? y) => x == y;

    int IEqualityComparer<object>.GetHashCode(object value) => RuntimeHelpers.GetHashCode(value);

    private static (List<string>? Cycle, int Objects, int Depth) Walk(object first)
    {
        var levelOf = new Dictionary<object, int>(new DataShape()) { [first] = 0 };
        var path = new List<(object Value, string Link, IEnumerator<(string Link, object? Value)> Parts)>
        {
            (first, "", Parts(first).GetEnumerator()),
        };
        var (cycle, depth) = ((List<string>?)null, 1);
        while (path.Count > 0 && levelOf.Count < MostObjects)
        {
            var (value, _, parts) = path[path.Count - 1];
            if (!parts.MoveNext())
            {
                levelOf[value] = -1;
                path.RemoveAt(path.Count - 1);
            }
            else if (parts.Current is (var link, { } next and not (string or ValueType)))
            {
                if (!levelOf.TryGetValue(next, out var level))
                {
                    levelOf[next] = path.Count;
                    path.Add((next, link, Parts(next).GetEnumerator()));
                    depth = Math.Max(depth, path.Count);
                }
                else if (level >= 0)
                {
                    cycle ??=
                    [
                        .. path.Skip(level + 1).Select(step => step.Link).Append(link).Where(name => name.Length > 0),
                    ];
                }
            }
        }

        return (cycle, levelOf.Count, depth);
    }

    private static IEnumerable<(string Link, object? Value)> Parts(object value)
    {
        var shape = TypeShape.Of(value.GetType());
        var type = ValueText.ShortType(TypeNames.Of(value.GetType()));
        return shape.Kind switch
        {
            ShapeKind.List or ShapeKind.Map => shape.Entries(value).Select(entry => ("", entry.Value)),
            ShapeKind.Wrapper => [("", shape.Unwrap(value))],
            _ => shape.StateOf(value, null).Select(field => ($"{type}.{field.Name}", field.Value)),
        };
    }
}
