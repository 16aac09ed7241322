namespace RecursionWeaver.Fixing.Edits;

/// <summary>A slip that was copied from one method to another of its file, and needs the same edit in both.</summary>
internal static class TwinMethods
{
    /// <param name="edits">Those of the other kinds, in all members.</param>
    public static IEnumerable<Edit> From(IEnumerable<Edit> edits) =>
        from edit in edits
        where edit.Field is null
        group edit by (edit.Member.File.Path, ShapeOf(edit)) into alike
        let both = alike.Take(3).ToList()
        where both is [var one, var other] && one.Member != other.Member
        select both[0] with
        {
            Twin = both[1],
            Cost = both.Max(one => one.Cost),
        };

    /// <summary>Each method may have its own name where the other has its.</summary>
    private static string ShapeOf(Edit edit) =>
        string.Join(
            '\0',
            edit.Changes.Select(change =>
                $"{edit.Member.File.Text[change.Span.Start..change.Span.End]}\0{change.NewText!.Replace(edit.Member.Name, "\0", StringComparison.Ordinal)}"
            )
        );
}
