using System.Reflection;
using System.Text;

namespace RecursionWeaver.Metadata;

/// <summary>
/// The resource in which a woven assembly describes its methods: a version, a count, two offsets for each method,
/// then the distinct options and the descriptions. Woven assemblies outlive releases, so every version of
/// this layout stays readable. Version 2 adds MaxStack to the options, and the facts after each description.
/// Version 3 adds the lines of the calls after those. Version 4 has the newer layout of facts.
/// Version 5 adds where each line of a traced method begins.
/// </summary>
internal sealed class MethodTable
{
    public const string ResourcePrefix = "RecursionWeaver.Methods.";
    private const int Version = 5;
    private const int HeaderSize = 8;
    private const int RowSize = 8;
    private const int LikelySizeOfLines = 64;

    private static readonly UTF8Encoding Lenient = new(false, throwOnInvalidBytes: false);

    private readonly byte[] bytes;

    public MethodTable(Stream resource)
    {
        using var reader = new BinaryReader(resource);
        bytes = reader.ReadBytes((int)resource.Length);
        if (TableVersion > Version)
        {
            throw new NotSupportedException("This assembly was woven for a newer RecursionWeaver.dll.");
        }
    }

    public int Count => BitConverter.ToInt32(bytes, 4);

    private int TableVersion => BitConverter.ToInt32(bytes, 0);

    /// <summary>The names of an assembly's tables. One that is not woven has none.</summary>
    public static IEnumerable<string> ResourcesOf(Assembly assembly) =>
        (assembly.IsDynamic ? [] : assembly.GetManifestResourceNames()).Where(name =>
            name.StartsWith(ResourcePrefix, StringComparison.Ordinal)
        );

    public static byte[] Build(IReadOnlyList<(MethodDescription Description, MethodOptions, CallLines)> methods)
    {
        var contentStart = HeaderSize + (methods.Count * RowSize);
        var likelySize = methods.Sum(method => method.Description.LikelySize + method.Description.FactBytes.Count);
        var content = new MemoryStream(contentStart + likelySize + (methods.Count * LikelySizeOfLines))
        {
            Position = contentStart,
        };
        using var writer = new BinaryWriter(content, Lenient);
        var optionOffsets = new Dictionary<MethodOptions, int>();
        List<int> header = [Version, methods.Count];
        foreach (var (description, options, lines) in methods)
        {
            if (!optionOffsets.TryGetValue(options, out var optionOffset))
            {
                optionOffsets[options] = optionOffset = (int)content.Position;
                options.Write(writer);
            }

            header.Add((int)content.Position);
            header.Add(optionOffset);
            description.Write(writer);
            writer.Write(description.FactBytes.Count);
            writer.Write(description.FactBytes.Array ?? []);
            lines.Write(writer);
        }

        content.Position = 0;
        header.ForEach(writer.Write);
        return content.ToArray();
    }

    public MethodDescription Description(int index) => ReadDescription(Follow(index, 0));

    public CallLines? Lines(int index)
    {
        var reader = Follow(index, 0);
        ReadDescription(reader);
        return TableVersion >= 3 ? CallLines.Read(reader, hasStarts: TableVersion >= 5) : null;
    }

    public MethodOptions Options(int index) => MethodOptions.Read(Follow(index, 4), hasMaxStack: TableVersion >= 2);

    private MethodDescription ReadDescription(BinaryReader reader)
    {
        var method = MethodDescription.Read(reader);

        // A copy, since a description outlives a plug-in that is unloaded, and must not hold its whole table.
        method.FactBytes = new ArraySegment<byte>(reader.ReadBytes(TableVersion >= 2 ? reader.ReadInt32() : 0));
        return method;
    }

    private BinaryReader Follow(int index, int column) =>
        new(
            new MemoryStream(bytes) { Position = BitConverter.ToInt32(bytes, HeaderSize + (index * RowSize) + column) }
        );
}
