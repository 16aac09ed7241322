using System.Collections;
using System.Globalization;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;
using RecursionWeaver.Format;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis;

/// <summary>
/// Finds the smallest wrong call: one whose recursive calls are all right. Only calls that ended are judged.
/// </summary>
public static class Isolator
{
    /// <summary>Judges each call of the root's method with a check.</summary>
    /// <returns>The call, or <see langword="null"/> if all are right.</returns>
    public static WrongCall? WithCheck(CallNode root, Func<CallNode, bool> isRight) =>
        Smallest(root, isRight) is var (call, isLeaf, twin)
            ? WrongCall.OfOutcome(call, isLeaf, null, null, twin)
            : null;

    /// <summary>
    /// Compares the result of each call of the root's method with a reference implementation's: a primitive, string,
    /// enum or sequence of those. Where the reference throws, the call is right if it threw too.
    /// </summary>
    /// <returns>The call, or <see langword="null"/> if all are right.</returns>
    /// <exception cref="InvalidOperationException">The results were not captured fully enough to compare.</exception>
    public static WrongCall? WithReference(CallNode root, Func<CallNode, object?> reference)
    {
        var expectations = new Dictionary<CallNode, (string Text, object? Value)>();
        bool IsRight(CallNode call)
        {
            object? expected;
            try
            {
                expected = reference(call);
            }
            catch (Exception exception) when (exception is not (KeyNotFoundException or InvalidCastException))
            {
                expectations[call] = (exception.GetType().Name, null);
                return call.Error is not null;
            }

            if (call.Error is null && Matches(call.Result ?? throw NotCaptured(call.CallText), expected))
            {
                return true;
            }

            expectations[call] = (SafeText.Shorten(Describe(expected), 100), expected);
            return false;
        }

        return Smallest(root, IsRight) is var (wrong, isLeaf, twin)
            ? WrongCall.OfOutcome(wrong, isLeaf, expectations[wrong].Text, expectations[wrong].Value, twin)
            : null;
    }

    private static (CallNode Call, bool IsLeaf, CallNode? Twin)? Smallest(CallNode root, Func<CallNode, bool> isRight)
    {
        ArgumentNullException.ThrowIfNull(root);
        var open = new Stack<(long CallsBefore, bool HasWrongChild)>();
        (CallNode Call, long Size)? best = null;
        var (calls, rightLeaves) = (0L, new Dictionary<string, CallNode>());
        foreach (var next in Trees.Walk([root]).Where(next => next.Call.Method == root.Method))
        {
            if (!next.IsExit)
            {
                open.Push((calls++, false));
                continue;
            }

            var (callsBefore, hasWrongChild) = open.Pop();
            if (next.Call.Outcome is not (CallOutcome.Returned or CallOutcome.Threw))
            {
                continue;
            }

            if (isRight(next.Call))
            {
                _ =
                    calls - callsBefore == 1
                    && next.Call.Result is { } result
                    && ValueGraph.IsWhole(result)
                    && rightLeaves.TryAdd($"{result}", next.Call);
                continue;
            }

            if (!hasWrongChild && (best is null || calls - callsBefore < best.Value.Size))
            {
                best = (next.Call, calls - callsBefore);
            }

            if (open.TryPop(out var parent))
            {
                open.Push(parent with { HasWrongChild = true });
            }
        }

        return best is var (call, size) ? (call, size == 1, rightLeaves.GetValueOrDefault($"{call.Result}")) : null;
    }

    /// <summary>Recursion here is bounded by the depth of a snapshot.</summary>
    private static bool Matches(TraceValue actual, object? expected, int nesting = 0) =>
        (actual, expected) switch
        {
            ({ Kind: ValueKind.Null }, _) or (_, null) => actual.Kind == ValueKind.Null && expected is null,
            ({ Kind: ValueKind.Map or ValueKind.Composite }, _) => throw new InvalidOperationException(
                $"{actual} cannot be compared with a reference's result. Use WithCheck."
            ),
            _ when !ValueGraph.IsWhole(actual) || nesting > TraceFormat.MaxValueNesting => throw NotCaptured(
                $"{actual}"
            ),
            ({ Kind: ValueKind.List }, IEnumerable items) => ItemsMatch(actual.Items, [.. items], nesting + 1),
            (_, Enum member) => Equals(actual.Value, Values.TypeShape.NumberOf(member)),
            ({ Value: decimal number }, decimal other) => number == other,
            _ => Convert.ToString(actual.Value, CultureInfo.InvariantCulture)
                == Convert.ToString(expected, CultureInfo.InvariantCulture),
        };

    private static bool ItemsMatch(IReadOnlyList<TraceValue> actual, List<object?> expected, int nesting) =>
        actual.Count == expected.Count && actual.Zip(expected).All(pair => Matches(pair.First, pair.Second, nesting));

    private static string Describe(object? expected) =>
        expected switch
        {
            null => "null",
            bool flag => flag ? "true" : "false",
            string text => SafeText.Quote(text),
            IEnumerable items => $"[{string.Join(", ", items.Cast<object?>().Take(20).Select(DescribeItem))}]",
            _ => SafeText.Escape(Convert.ToString(expected, CultureInfo.InvariantCulture) ?? ""),
        };

    private static string DescribeItem(object? item) => item is IEnumerable and not string ? "[…]" : Describe(item);

    private static InvalidOperationException NotCaptured(string what) =>
        new($"The result of {what} was not captured whole. Set Capture=\"Snapshot\", or raise its bounds.");
}
