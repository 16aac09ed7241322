using RecursionWeaver.Decoding;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis.Calls;

/// <summary>Names the parts of recorded values as C# would, as in <c>result[11].End</c>, and compares them.</summary>
internal static class ValuePaths
{
    /// <summary>The place of a part within its owner, as in <c>[11]</c> or <c>.End</c>, and the part.</summary>
    public static IEnumerable<(string Step, TraceValue Value)> Parts(TraceValue value) =>
        value
            .Items.Select((item, index) => ($"[{index}]", item))
            .Concat(value.Entries.Select(entry => ($"[{entry.Key}]", entry.Value)))
            .Concat(value.Fields.Select(field => ($".{SafeText.Escape(field.Name)}", field.Value)));

    /// <summary>Whether two values differ in themselves, whatever their parts and their identities.</summary>
    public static bool DifferInThemselves(TraceValue one, TraceValue other) =>
        AreUnlike(one, other) || HaveOtherCounts(one, other);

    public static bool IsUnrecorded(TraceValue value) => value is { Kind: ValueKind.Unavailable, IsCut: true };

    /// <summary>
    /// Where two values differ, in the order of their parts, each as <c>path: one → other</c>. The two sides never read the
    /// same. Parts that were recorded on one side only are not compared.
    /// </summary>
    public static IEnumerable<string> Differences(IEnumerable<(string Name, TraceValue One, TraceValue Other)> pairs)
    {
        var seen = new HashSet<(TraceValue, TraceValue)>();
        var firstPaths = new Dictionary<TraceValue, string>();
        string Met(TraceValue value, string path) =>
            firstPaths.TryAdd(value, path) ? "an object of its own" : $"the same object as {firstPaths[value]}";

        var pending = new Stack<(string Path, TraceValue One, TraceValue Other)>(
            pairs.Select(pair => (SafeText.Escape(pair.Name), pair.One, pair.Other)).Reverse()
        );
        while (pending.TryPop(out var next))
        {
            var (path, left, right) = next;
            if (!seen.Add((left, right)))
            {
                continue;
            }

            if (AreUnlike(left, right))
            {
                yield return $"{path}: {Contrast(left, right)}";
                continue;
            }

            if (
                IsOpened(left)
                && IsOpened(right)
                && (Met(left, path), Met(right, path)) is var (was, now)
                && was != now
            )
            {
                yield return $"{path}: {was} → {now}";
            }

            if (HaveOtherCounts(left, right))
            {
                yield return $"{path}.{(left.TypeName is [.., ']'] ? "Length" : "Count")}: {left.Count} → {right.Count}";
            }

            var parts = Parts(left).Zip(Parts(right), (a, b) => ($"{path}{a.Step}", a.Value, b.Value));
            var keys = left
                .Entries.Zip(right.Entries)
                .Select((pair, index) => ($"{path}.Keys[{index}]", pair.First.Key, pair.Second.Key));
            foreach (var part in keys.Concat(parts).Reverse())
            {
                pending.Push(part);
            }
        }
    }

    private static bool IsOpened(TraceValue value) =>
        value.Kind is ValueKind.Composite or ValueKind.List or ValueKind.Map;

    private static bool HaveOtherCounts(TraceValue one, TraceValue other) =>
        (one.Count, other.Count) is ({ } first, { } second) && first != second;

    /// <summary>An object may have been opened on one side only, so objects are alike if their types are.</summary>
    private static bool AreUnlike(TraceValue one, TraceValue other)
    {
        static bool IsObject(TraceValue value) => value.Kind == ValueKind.Reference || IsOpened(value);

        return !IsUnrecorded(one)
            && !IsUnrecorded(other)
            && (
                one.TypeName != other.TypeName
                || (one.Kind != other.Kind && !(IsObject(one) && IsObject(other)))
                || (!Equals(one.Value, other.Value) && !AgreeAsFarAsKept(one, other))
                || (one.Value is double or float or decimal && $"{one}" != $"{other}")
            );
    }

    private static bool AgreeAsFarAsKept(TraceValue one, TraceValue other) =>
        (one.Value, other.Value) is (string first, string second)
        && one is { Kind: ValueKind.Text }
        && one.Count == other.Count
        && first.AsSpan().CommonPrefixLength(second) == Math.Min(first.Length, second.Length);

    private static string Contrast(TraceValue one, TraceValue other)
    {
        const int Context = 20;
        if (
            (one.Value, other.Value) is (string first, string second)
            && first.AsSpan().CommonPrefixLength(second) is > 2 * Context and var same
            && first != second
        )
        {
            string From(string text) => SafeText.Quote($"…{SafeText.Shorten(text[(same - Context)..], 3 * Context)}");
            return $"{From(first)} → {From(second)}, from character {SafeText.Number(same)}";
        }

        if (
            (one.Value, other.Value) is (string left, string right)
            && left.AsSpan().CommonPrefixLength(right) is var at
            && at < Math.Min(left.Length, right.Length)
            && !(char.IsAscii(left[at]) && char.IsAscii(right[at]))
        )
        {
            return $"{one} → {other}, where U+{(int)left[at]:X4} becomes U+{(int)right[at]:X4}";
        }

        static string TypeOf(TraceValue value) =>
            SafeText.Escape(value.TypeName ?? value.Value?.GetType().Name ?? $"{value.Kind}");

        static string Whole(TraceValue value) => ValueText.Of(value, ValueText.Whole);

        return $"{one}" != $"{other}" ? $"{one} → {other}"
            : TypeOf(one) != TypeOf(other) ? $"{one} ({TypeOf(one)}) → {other} ({TypeOf(other)})"
            : $"{Whole(one)} → {Whole(other)}";
    }
}
