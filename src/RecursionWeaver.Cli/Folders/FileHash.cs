using System.Security.Cryptography;

namespace RecursionWeaver.Cli.Folders;

internal static class FileHash
{
    public static string Of(string path)
    {
        using var stream = File.OpenRead(path);
        return Convert.ToHexString(SHA256.HashData(stream));
    }

    public static bool AreSame(string one, string other) =>
        File.Exists(one)
        && File.Exists(other)
        && File.ReadAllBytes(one).AsSpan().SequenceEqual(File.ReadAllBytes(other));
}
