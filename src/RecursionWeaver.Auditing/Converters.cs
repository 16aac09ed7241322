using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Facts;

namespace RecursionWeaver.Auditing;

/// <summary>A serializer finds a converter by itself, so no call leads back to one. Its own type on every path is a cycle all the same.</summary>
internal static class Converters
{
    public static IEnumerable<Step> HandingBack(AnalysedProgram program, RecursiveGroups groups) =>
        from one in Study
            .Of(
                program.Methods.FindAll(method =>
                    method.Definition.IsVirtual && Library.ConvertedBy(method.Definition.DeclaringType) is not null
                ),
                program,
                groups
            )
            .Facts
        let site = Array.FindIndex(
            FactBytes.Read(one.Value.Bytes).Sites,
            site => site.Has(CallTraits.ForOwnType | CallTraits.Unconditional)
        )
        where site >= 0
        select new Step(one.Key, one.Value.Sites[site], one.Key, Certainty.Loose);
}
