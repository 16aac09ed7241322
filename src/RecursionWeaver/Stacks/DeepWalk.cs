#if NET
using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace RecursionWeaver.Stacks;

/// <summary>
/// Walks a stack that is mostly one cycle. <c>StackTrace</c> makes two objects of each frame, which takes as long as the
/// walk. So this asks the internal class behind it for bare handles, and names only a few thousand of them.
/// </summary>
internal static class DeepWalk
{
    private const int LongestTurn = 512;
    private const int FewestKept = 4000;

    /// <returns>Null on a runtime whose internals differ.</returns>
    [UnconditionalSuppressMessage("Trimming", "IL2057", Justification = "Where it is missing, StackTrace serves.")]
    [UnconditionalSuppressMessage("Trimming", "IL2072", Justification = "The same.")]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "The same.")]
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "The same.")]
    public static StackWalk? Here()
    {
        const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        var type = typeof(object).Assembly.GetType("System.Diagnostics.StackFrameHelper");
        if (
            type?.GetConstructor(Any, Type.EmptyTypes) is null
            || type.GetMethod("InitializeSourceInfo", Any, [typeof(bool), typeof(Exception)]) is not { } walk
            || type.GetMethod("GetMethodBase", Any, [typeof(int)]) is not { } name
            || type.GetField("rgMethodHandle", Any) is not { } handles
            || (walk.ReturnType, name.ReturnType) != (typeof(void), typeof(MethodBase))
        )
        {
            return null;
        }

        var helper = Activator.CreateInstance(type, nonPublic: true);
        walk.CreateDelegate<Action<bool, Exception?>>(helper)(false, null);
        return handles.GetValue(helper) is nint[] { Length: > 0 } frames
            ? Shortened(frames, name.CreateDelegate<Func<int, MethodBase?>>(helper))
            : null;
    }

    /// <summary>Leaves out whole turns, but so few that their cycle still has most of the frames.</summary>
    public static StackWalk Shortened(nint[] frames, Func<int, MethodBase?> methodAt)
    {
        var known = new Dictionary<nint, WalkedFrame>();
        WalkedFrame At(int index) =>
            known.TryGetValue(frames[index], out var frame) ? frame : known[frames[index]] = new(methodAt(index));

        var (start, length, turn) = RunThroughMiddle(frames);
        var kept = Math.Max(FewestKept, 3 * (frames.Length - length));
        var times = Math.Max(0, length - kept) / turn;
        var from = start + (Math.Min(kept, length) / 2);
        var to = from + (times * turn);
        var rest = Enumerable.Range(0, from).Concat(Enumerable.Range(to, frames.Length - to)).Select(At);

        // The walk sees its own frames, which StackTrace hides.
        return new(rest.SkipWhile(frame => frame.Method?.DeclaringType?.Namespace == "System.Diagnostics"))
        {
            LeftOut = ([.. Enumerable.Range(from, times > 0 ? turn : 0).Select(At)], times),
        };
    }

    /// <summary>The stretch that repeats with the shortest turn and has over half of the frames, or an empty one.</summary>
    private static (int Start, int Length, int Turn) RunThroughMiddle(nint[] frames)
    {
        var middle = frames.Length / 2;
        for (var turn = 1; turn <= LongestTurn && turn < middle; turn++)
        {
            var end = middle + turn + frames.AsSpan(middle).CommonPrefixLength(frames.AsSpan(middle + turn));
            var start = middle;
            while (start > 0 && frames[start - 1] == frames[start - 1 + turn])
            {
                start--;
            }

            if (end - start > middle)
            {
                return (start, end - start, turn);
            }
        }

        return (0, 0, 1);
    }
}
#endif
