using RecursionWeaver.Counting;
using RecursionWeaver.Metadata;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Guards;

/// <summary>The calls that led to a refusal.</summary>
internal static class CallPath
{
    /// <returns>Outermost first, ending with the refused call.</returns>
    public static List<StackEntry> Of(StackWalk stack, SteppedCall? innermost, MethodDescription refused)
    {
        var last = StackEntry.AtStart(refused);
        var entries = stack.Frames.Select(new FrameNames().Of).OfType<StackEntry>().ToList();

        // The refused call is added below, whether or not it has a frame yet.
        if (entries.FirstOrDefault()?.Key == last.Key)
        {
            entries.RemoveAt(0);
        }

        if (innermost is not null && refused.Shape != MethodShape.Plain)
        {
            entries = Chain(innermost, entries.FindAll(entry => entry.Woven is { Shape: not MethodShape.Plain }));
        }

        entries.Reverse();
        entries.Add(last);
        return entries;
    }

    /// <summary>The callers of an async method or an iterator need not be on the stack. Those that are have a line.</summary>
    private static List<StackEntry> Chain(SteppedCall innermost, List<StackEntry> onStack)
    {
        var (known, matched) = (new Dictionary<WovenMethod, StackEntry>(), 0);
        StackEntry EntryOf(SteppedCall call)
        {
            if (!known.TryGetValue(call.Method, out var entry))
            {
                known[call.Method] = entry = StackEntry.AtOnlyCall(call.Method.Description);
            }

            return matched < onStack.Count && onStack[matched].Key == entry.Key ? onStack[matched++] : entry;
        }

        return [.. innermost.Chain().Select(EntryOf)];
    }
}
