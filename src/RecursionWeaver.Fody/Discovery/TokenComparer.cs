using System.Runtime.CompilerServices;
using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Compares members by their tokens. Cecil makes a new object for each mention of a generic type's member, and the first
/// identity hash of an object is slow. Writing a module changes its tokens, so this serves only until then.
/// </summary>
internal sealed class TokenComparer : IEqualityComparer<MethodReference>
{
    public static readonly TokenComparer Instance = new();

    public bool Equals(MethodReference x, MethodReference y) =>
        ReferenceEquals(x, y)
        || (x.MetadataToken.RID != 0 && x.MetadataToken == y.MetadataToken && x.Module == y.Module);

    public int GetHashCode(MethodReference method) =>
        method.MetadataToken.RID == 0
            ? RuntimeHelpers.GetHashCode(method)
            : method.MetadataToken.ToInt32() + RuntimeHelpers.GetHashCode(method.Module);
}
