using RecursionWeaver.Cli.Output;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Cli.Folders;

internal static class FileListing
{
    /// <summary>
    /// The files in and below a folder, relative to it and the shallowest first. Links are followed, unless they lead
    /// back to a folder on the way there.
    /// </summary>
    public static List<string> Of(string root)
    {
        var files = new List<string>();
        var pending = new Stack<string[]>([
            [root],
        ]);
        while (pending.TryPop(out var way))
        {
            files.AddRange(Directory.EnumerateFiles(way[^1]).Where(file => File.Exists(RealPath.Of(file))));
            foreach (var inner in Directory.EnumerateDirectories(way[^1]))
            {
                var leadsBack = Array.Exists(way, earlier => RealPath.IsWithin(earlier, inner));
                if (!leadsBack && Path.GetFileName(inner) != TraceLocation.DefaultFolder)
                {
                    pending.Push([.. way, inner]);
                }
            }
        }

        return
        [
            .. files
                .Select(file => Path.GetRelativePath(root, file))
                .Where(file => file != OutputFolder.ManifestName)
                .OrderBy(file => file.Count(letter => letter == Path.DirectorySeparatorChar))
                .ThenBy(file => file, StringComparer.Ordinal),
        ];
    }
}
