namespace RecursionWeaver.Cli.Folders;

internal static class RealPath
{
    private const int MostLinks = 40;

    /// <summary>The path with every link in it followed. It need not exist.</summary>
    public static string Of(string path)
    {
        var real = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        for (var links = 0; links < MostLinks && InnermostLink(real) is { } link; links++)
        {
            var target = Path.GetFullPath(link.LinkTarget!, link.DirectoryName!);
            real = Path.TrimEndingDirectorySeparator(
                Path.GetFullPath(Path.GetRelativePath(link.FullName, real), target)
            );
        }

        return real;
    }

    public static bool IsWithin(string path, string folder) =>
        Path.GetRelativePath(Of(folder), Of(path)) is var relative
        && !Path.IsPathRooted(relative)
        && relative.Split(Path.DirectorySeparatorChar)[0] != "..";

    private static FileInfo? InnermostLink(string? path)
    {
        for (; path is not null; path = Path.GetDirectoryName(path))
        {
            if (new FileInfo(path) is { LinkTarget: not null } link)
            {
                return link;
            }
        }

        return null;
    }
}
