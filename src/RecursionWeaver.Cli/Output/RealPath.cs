namespace RecursionWeaver.Cli.Output;

internal static class RealPath
{
    private const int MostLinks = 40;

    /// <summary>The path with every link in it followed. It need not exist.</summary>
    public static string Of(string path)
    {
        var links = 0;
        return Follow(Path.GetFullPath(path), ref links);
    }

    public static bool IsWithin(string path, string folder) =>
        Path.GetRelativePath(Of(folder), Of(path)) is var relative
        && !Path.IsPathRooted(relative)
        && relative.Split(Path.DirectorySeparatorChar)[0] != "..";

    /// <summary>Goes from the root down, since <c>..</c> in a link starts from where the link really is.</summary>
    private static string Follow(string path, ref int links)
    {
        var real = Path.GetPathRoot(path)!;
        foreach (
            var part in path[real.Length..]
                .Split(
                    [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar],
                    StringSplitOptions.RemoveEmptyEntries
                )
        )
        {
            var next = Path.TrimEndingDirectorySeparator(Path.GetFullPath(Path.Combine(real, part)));
            real =
                new FileInfo(next).LinkTarget is { } target && links++ < MostLinks
                    ? Follow(Path.Combine(real, target), ref links)
                    : next;
        }

        return real;
    }
}
