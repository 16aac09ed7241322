using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace RecursionWeaver.Cli.Folders;

internal static class AssemblyReferences
{
    public static List<string> Of(string path) =>
        Read(path, metadata =>
            metadata.AssemblyReferences.Select(one => metadata.GetString(metadata.GetAssemblyReference(one).Name))
        );

    /// <summary>The members of other assemblies' types that it uses, other than those of generic types.</summary>
    public static List<(string Type, string Name)> Members(string path) =>
        Read(path, metadata =>
            from member in metadata.MemberReferences.Select(metadata.GetMemberReference)
            where member.Parent.Kind == HandleKind.TypeReference
            let type = metadata.GetTypeReference((TypeReferenceHandle)member.Parent)
            select (metadata.GetString(type.Name), metadata.GetString(member.Name))
        );

    private static List<T> Read<T>(string path, Func<MetadataReader, IEnumerable<T>> read)
    {
        try
        {
            using var image = new PEReader(File.OpenRead(path));
            return [.. read(image.GetMetadataReader())];
        }
        catch (Exception exception) when (exception is BadImageFormatException or InvalidOperationException)
        {
            // Weaving reports such a file.
            return [];
        }
    }
}
