namespace RecursionWeaver.Analysis;

/// <summary>Finds the settings file that covers a source file.</summary>
internal static class SettingsFile
{
    private const string FileName = "FodyWeavers.xml";

    /// <returns>Null where the method's source is not on this machine.</returns>
    public static string? For(string? source)
    {
        try
        {
            // A trace may come from anyone, and looking at a network path would contact its host.
            if (source is null or ['/' or '\\', '/' or '\\' or '?', ..] || !File.Exists(source))
            {
                return null;
            }

            string? project = null;
            for (var folder = Path.GetDirectoryName(source); folder?.Length > 0; folder = Path.GetDirectoryName(folder))
            {
                if (Path.Combine(folder, FileName) is var file && File.Exists(file))
                {
                    return file;
                }

                project ??= Directory.GetFiles(folder, "*.*proj").Length > 0 ? folder : null;
            }

            return $"a new file {Path.Combine(project ?? Path.GetDirectoryName(source)!, FileName)}, "
                + "which holds <Weavers><RecursionWeaver /></Weavers>";
        }
        catch (SystemException)
        {
            return null;
        }
    }
}
