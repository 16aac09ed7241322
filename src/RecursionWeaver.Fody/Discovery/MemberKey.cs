using System.Runtime.CompilerServices;
using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Stands for a member by its token. Cecil makes a new object for each mention of a generic type's member, which a key
/// should not keep alive. Writing a module changes its tokens, so this serves only until then.
/// </summary>
internal readonly record struct MemberKey
{
    private readonly object holder;
    private readonly int token;

    public MemberKey(MemberReference member) =>
        (holder, token) = (member.MetadataToken.RID == 0 ? member : member.Module, member.MetadataToken.ToInt32());

    public bool Equals(MemberKey other) => token == other.token && holder == other.holder;

    public override int GetHashCode() => token + RuntimeHelpers.GetHashCode(holder);
}
