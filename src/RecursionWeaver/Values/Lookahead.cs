using System.Runtime.CompilerServices;
using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Values;

/// <summary>
/// Finds the fields that led a refused recursion from one object to the next, and follows those further. What lies ahead
/// was there before the recursion came to it, so it shows whether the data is deep or has a cycle.
/// </summary>
internal sealed class Lookahead : IEqualityComparer<object>
{
    private const int MostObjects = 200_000;
    private const int MostSearched = 3000;
    private const int LongestLink = 8;
    private const int CallsCompared = 7;
    private const int MostTried = 12;
    private const int MostCostly = 2;

    private static readonly Lookahead ByReference = new();

    /// <param name="path">The open calls, outermost first.</param>
    /// <param name="cycle">The full names of the methods that repeat.</param>
    public static List<Chain> Of(IReadOnlyList<PathCall> path, ICollection<string> cycle)
    {
        var candidates =
            from method in Enumerable
                .Range(0, path.Count)
                .Where(index => path[index].Sample?.Objects?.Count > 0 && cycle.Contains(path[index].Method.Name))
                .GroupBy(index => path[index].Method)
            let calls = method.Reverse().Take(CallsCompared).Reverse().ToList()
            where calls.Count > 2
            from name in path[calls.Last()].Sample!.Objects!.Keys
            let objects = calls.ConvertAll(index =>
                path[index].Sample!.Objects!.TryGetValue(name, out var held) ? held.Target : null
            )
            where !objects.Contains(null) && objects.Distinct(ByReference!).Count() > 1
            orderby name.Count(letter => letter is '.' or '[')
            select (method.Key, name, objects, Since: path.Skip(calls[0]).Count(call => call.Method == method.Key));
        var (chains, costly) = (new List<Chain>(), 0);
        var read = new HashSet<Field?>(
            path.Select(call => call.Method)
                .Distinct()
                .Where(method => cycle.Contains(method.Name))
                .SelectMany(method => method.Facts.Terms)
                .Select(term => term.Field)
        );
        foreach (var (method, name, objects, since) in candidates.Take(MostTried))
        {
            var ways = objects
                .Zip(objects.Skip(1), (from, to) => Way(from!, to!, read))
                .TakeWhile(way => way is not null)
                .ToList();
            if (ways.Count == objects.Count - 1)
            {
                var steps = ways.SelectMany(way => way!).ToList();
                var links = steps.Select(step => step.Link).OfType<Field>().Distinct().ToArray();

                // The very last objects are often those of a side branch, which soon ends.
                var (cycleFound, size, depth) = Walk(objects[0]!, [.. links]);
                var hops = ways.Max(way => way!.Count);
                var ahead = (depth / hops) - since;

                // An enumerator holds the item that it gave last, which it may have made just then.
                if (cycleFound is null && ahead < Chain.LeastAhead && steps.Exists(step => step.IsOfEnumerator))
                {
                    continue;
                }

                chains.Add(
                    new(method.Name, name, NameOf(objects.Last()!), links, ahead, size / hops, cycleFound is not null)
                );

                // A short walk costs little. A long one may follow links that the recursion does not.
                var isLong = cycleFound is null && ahead > LongestLink;
                if (
                    (isLong && links.Any(read.Contains))
                    || ((isLong || cycleFound is not null) && ++costly == MostCostly)
                )
                {
                    break;
                }
            }
        }

        return chains;
    }

    /// <summary>Generated code leaves no calls to examine, so all is followed from the object that it had come to.</summary>
    public static Chain OfGenerated(string method, object data)
    {
        var (cycle, size, depth) = Walk(data, null);
        return new(method, "", NameOf(data), cycle ?? [], depth - 1, size, cycle is not null);
    }

    bool IEqualityComparer<object>.Equals(object? x, object? y) => x == y;

    int IEqualityComparer<object>.GetHashCode(object value) => RuntimeHelpers.GetHashCode(value);

    private static string NameOf(object value) => ValueText.ShortType(TypeNames.Of(value.GetType()));

    /// <summary>A collection may refuse to be read, as one does that was never set up or that another thread changes.</summary>
    private static IEnumerable<Part> PartsOf(object value)
    {
        IEnumerator<Part>? parts = null;
        bool MoveNext()
        {
            try
            {
                return (parts ??= Contents.Of(value).GetEnumerator()).MoveNext();
            }
            catch (Exception exception) when (exception is not ThreadAbortException)
            {
                return false;
            }
        }

        try
        {
            while (MoveNext())
            {
                yield return parts!.Current;
            }
        }
        finally
        {
            parts?.Dispose();
        }
    }

    /// <summary>An iterator copies each parameter to another field as it starts.</summary>
    private static Field Started(Field field) =>
        field.Name.StartsWith("<>3__", StringComparison.Ordinal)
            ? field with
            {
                Name = field.Name.Substring(5),
            }
            : field;

    /// <summary>The locals of an iterator are set as it runs, so they lead to nothing that lies ahead.</summary>
    private static bool IsLocal(Field? field) =>
        field?.Name is ['<', ..] name && (name.Contains(">5__") || name.Contains(">s__") || name.Contains(">7__"));

    /// <summary>The shortest way from one object to another, by the fields that are read where there is a choice. An item has no link.</summary>
    private static List<(Field? Link, bool IsOfEnumerator)>? Way(object from, object to, HashSet<Field?> read)
    {
        var reached = new List<(object Value, Field? Link, int Before, int Hops)> { (from, null, -1, 0) };
        var seen = new HashSet<object>(ByReference) { from };
        for (
            var next = 0;
            next < reached.Count && reached.Count < MostSearched && reached[next].Hops < LongestLink;
            next++
        )
        {
            foreach (
                var part in PartsOf(reached[next].Value)
                    .Take(MostSearched / 10)
                    .OrderBy(one => one.Field is not null && !read.Contains(one.Field))
            )
            {
                if (Contents.IsPlain(part.Value) || IsLocal(part.Field) || !seen.Add(part.Value!))
                {
                    continue;
                }

                reached.Add((part.Value!, part.Field, next, reached[next].Hops + 1));
                if (part.Value == to)
                {
                    var way = new List<(Field?, bool)>();
                    for (var at = reached.Count - 1; at > 0; at = reached[at].Before)
                    {
                        way.Insert(
                            0,
                            (reached[at].Link, reached[reached[at].Before].Value is System.Collections.IEnumerator)
                        );
                    }

                    return way;
                }
            }
        }

        return null;
    }

    /// <param name="first">The object to start from.</param>
    /// <param name="links">The fields to follow, or null for all.</param>
    private static (Field[]? Cycle, int Objects, int Depth) Walk(object first, HashSet<Field>? links)
    {
        var levelOf = new Dictionary<object, int>(ByReference) { [first] = 0 };
        var path = new List<(object Value, Field? Link, IEnumerator<Part> Parts)>
        {
            (first, null, PartsOf(first).GetEnumerator()),
        };
        var (cycle, depth) = ((Field[]?)null, 1);
        for (var left = 20 * MostObjects; path.Count > 0 && levelOf.Count < MostObjects && left > 0; left--)
        {
            var (value, _, parts) = path[path.Count - 1];
            if (!parts.MoveNext())
            {
                levelOf[value] = -1;
                path.RemoveAt(path.Count - 1);
            }
            else if (
                parts.Current is { Value: { } next, Field: var link }
                && !Contents.IsPlain(next)
                && !FrameworkTypes.ClosesRing(value, next)
                && (link is null || links is null || links.Contains(link) || links.Contains(Started(link)))
            )
            {
                if (!levelOf.TryGetValue(next, out var level))
                {
                    levelOf[next] = path.Count;
                    path.Add((next, link, PartsOf(next).GetEnumerator()));
                    depth = Math.Max(depth, path.Count);
                }
                else if (level >= 0)
                {
                    cycle ??=
                    [
                        .. path.Skip(level + 1).Select(step => step.Link).Append(link).OfType<Field>().Distinct(),
                    ];
                }
            }
        }

        return (cycle, levelOf.Count, depth);
    }
}
