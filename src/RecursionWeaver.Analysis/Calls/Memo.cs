using RecursionWeaver.Metadata;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Analysis.Calls;

/// <summary>A table in which a method stores, under a key, what its recursive calls have given.</summary>
/// <param name="Table">The table.</param>
/// <param name="Line">That of the store.</param>
/// <param name="Position">Its place among the values of an entry, or -1 if it is no argument.</param>
internal sealed record Memo(Term Table, int Line, int Position)
{
    public static Memo? Of(MethodDescription method)
    {
        var stores =
            from site in method.Facts.Sites
            from effect in site.LaterEffects
            where effect.Target.Meaning.Kind == TermKind.Element || effect.Stored is { Op: Op.Put, Parts.Length: 3 }
            select effect;
        if (!method.HasResult || stores.FirstOrDefault() is not { } store)
        {
            return null;
        }

        var table = Relevance.Holder(store.Target);
        var changes = method.Facts.Sites.SelectMany(site => site.Effects.Concat(site.LaterEffects));
        return changes.All(effect => effect.Line == store.Line || Relevance.Holder(effect.Target).IsSame(table))
            ? new(table, store.Line, table.Kind == TermKind.Parameter ? method.PlaceOf(table.Text) : -1)
            : null;
    }

    /// <summary>The hash of a call's arguments without the table, which fills as the calls go on.</summary>
    public ulong HashOfOthers(ArraySegment<byte> entry)
    {
        var (hash, values) = (0UL, RawValues.Reader(entry));
        for (var index = 0; values.AtValue; index++)
        {
            var value = values.Value();
            hash = (31 * hash) + (index == Position ? (ulong)RawValues.IdentityOf(value) : RawValues.Hash(value));
        }

        return hash;
    }
}
