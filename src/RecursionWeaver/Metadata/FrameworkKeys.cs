namespace RecursionWeaver.Metadata;

internal static class FrameworkKeys
{
    /// <summary>Whether a public key token is one of those that .NET's own assemblies are signed with.</summary>
    public static bool Contains(string token) =>
        token is "b77a5c561934e089" or "b03f5f7f11d50a3a" or "7cec85d7bea7798e" or "cc7b13ffcd2ddd51";
}
