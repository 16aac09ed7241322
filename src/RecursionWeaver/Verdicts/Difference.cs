using RecursionWeaver.Decoding;

namespace RecursionWeaver.Verdicts;

/// <summary>A value that is not the same in two calls, or that could not be compared.</summary>
internal sealed record Change(Reading Before, Reading After, Use Use)
{
    public bool IsGrowth => Before.Kind == After.Kind && After.Number > Before.Number;
}

/// <summary>How two calls of one method differ, in what has a say in the ways out.</summary>
internal sealed class Difference
{
    private const int LevelsOfNewObjects = 3;

    /// <param name="runaway">The runaway.</param>
    /// <param name="earlier">One call.</param>
    /// <param name="later">A call within it.</param>
    /// <param name="mayBeNew">Whether the object at a path may have been made in the recursion.</param>
    public Difference(Runaway runaway, PathCall earlier, PathCall later, Func<string, bool> mayBeNew)
    {
        var (then, now, opened) = (earlier.State, later.State, new HashSet<(string, string, Use)>());
        var pending = new Stack<(Reading? Before, Reading After, Use Use, int NewLevels)>(
            now.Roots.Select(root => (then.Find(root.Path), root, runaway.Relevance.OfRoot(later.Method, root), 0))
        );
        while (pending.Count > 0)
        {
            var (before, after, use, levels) = pending.Pop();
            if (before is null || use == Use.None || levels >= LevelsOfNewObjects)
            {
                IsPartial |= before is null && after.Field is not null && use.HasFlag(Use.Tested);
                continue;
            }

            var isOther = before.Identity != after.Identity;
            var isUnread = after.IsCut && (after.Kind == ReadingKind.Object || !later.IsSampled);
            var isComparable =
                before.Kind == after.Kind
                && (after.Kind != ReadingKind.Hidden || (after.Owner.Length > 0 && !use.HasFlag(Use.Tested)))
                && !(isOther && (then.HoldsAhead(after) || !mayBeNew(after.Path)))
                && !(
                    (isOther || (after.Identity == 0 && after.Depth < 2))
                    && now.First(after).IsCut
                    && isUnread
                    && levels < 2
                    && use.HasFlag(Use.Tested)
                );
            var (first, second) = (then.First(before), now.First(after));
            var isResized = !first.Number.Equals(second.Number);
            isComparable &= isOther || !use.HasFlag(Use.Tested | Use.Opened) || !HasMovedInside(first, second);
            if (!isComparable || isResized || (first.Hash != second.Hash && first.IsCut == second.IsCut))
            {
                Changes.Add(new(before, after, use));
            }

            NewObject ??= isOther && isComparable ? after : null;
            if (isComparable && opened.Add((first.Path, second.Path, use)))
            {
                // Of a collection that has grown, what counts is what was added last.
                foreach (
                    var part in now.Inside(after)
                        .Where(part =>
                            !isResized
                            || (use.HasFlag(Use.Tested) && part.Path.EndsWith("^1]", StringComparison.Ordinal))
                        )
                )
                {
                    var twin = then.Find(part.Path.Substring(second.Path.Length).Insert(0, first.Path));
                    twin = twin?.Field == part.Field ? twin : Shadowed(then, first, part);
                    pending.Push((twin, part, runaway.Relevance.OfPart(part, use), levels + (isOther ? 1 : 0)));
                }
            }
        }
    }

    public List<Change> Changes { get; } = [];

    /// <summary>Whether the earlier sample lacks a field that is tested, as the first of a method's samples may.</summary>
    public bool IsPartial { get; }

    /// <summary>The first object that is another in the later call, and was compared by its fields.</summary>
    public Reading? NewObject { get; }

    /// <summary>Of an object of .NET that is not opened. Its hash is 0 in a sample that did not come to it.</summary>
    private static bool HasMovedInside(Reading then, Reading now) =>
        (then, now) is ({ Ends: not 0 }, { Kind: ReadingKind.Object, Ends: not 0 }) && then.Ends != now.Ends;

    /// <summary>A class and its base may each have a field of one name, and those share a path.</summary>
    private static Reading? Shadowed(StateSample sample, Reading owner, Reading part) =>
        sample.Inside(owner).FirstOrDefault(one => one.Field is not null && one.Field == part.Field);
}
