using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace RecursionWeaver.Cli.Folders;

internal static class AssemblyReferences
{
    public static List<string> Of(string path)
    {
        try
        {
            using var image = new PEReader(File.OpenRead(path));
            var metadata = image.GetMetadataReader();
            return
            [
                .. metadata.AssemblyReferences.Select(one =>
                    metadata.GetString(metadata.GetAssemblyReference(one).Name)
                ),
            ];
        }
        catch (Exception exception) when (exception is BadImageFormatException or InvalidOperationException)
        {
            // Weaving reports such a file.
            return [];
        }
    }
}
