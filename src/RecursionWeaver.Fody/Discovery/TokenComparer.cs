using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Compares members by identity, but hashes their tokens: the first identity hash of an object is a slow call into
/// the runtime. Writing a module changes its tokens, so this serves only until then.
/// </summary>
internal sealed class TokenComparer : IEqualityComparer<MethodReference>
{
    public static readonly TokenComparer Instance = new();

    public bool Equals(MethodReference x, MethodReference y) => ReferenceEquals(x, y);

    public int GetHashCode(MethodReference method) =>
        method.MetadataToken.RID == 0 ? method.Name.GetHashCode() : method.MetadataToken.ToInt32();
}
