using System.Text;

namespace RecursionWeaver.Metadata;

/// <summary>
/// The resource in which a woven assembly describes its methods: a version, a count, two offsets for each method,
/// then the distinct options and the descriptions. Woven assemblies outlive releases, so this layout is permanent.
/// </summary>
internal sealed class MethodTable
{
    public const string ResourcePrefix = "RecursionWeaver.Methods.";
    private const int Version = 1;
    private const int HeaderSize = 8;
    private const int RowSize = 8;

    private static readonly UTF8Encoding Lenient = new(false, throwOnInvalidBytes: false);

    private readonly byte[] bytes;

    public MethodTable(Stream resource)
    {
        using var reader = new BinaryReader(resource);
        bytes = reader.ReadBytes((int)resource.Length);
        if (BitConverter.ToInt32(bytes, 0) != Version)
        {
            throw new NotSupportedException("This assembly was woven for a newer RecursionWeaver.dll.");
        }
    }

    public int Count => BitConverter.ToInt32(bytes, 4);

    public static byte[] Build(IReadOnlyList<(MethodDescription Description, MethodOptions Options)> methods)
    {
        var contentStart = HeaderSize + (methods.Count * RowSize);
        var content = new MemoryStream(contentStart + methods.Sum(method => method.Description.LikelySize))
        {
            Position = contentStart,
        };
        using var writer = new BinaryWriter(content, Lenient);
        var optionOffsets = new Dictionary<MethodOptions, int>();
        List<int> header = [Version, methods.Count];
        foreach (var (description, options) in methods)
        {
            if (!optionOffsets.TryGetValue(options, out var optionOffset))
            {
                optionOffsets[options] = optionOffset = (int)content.Position;
                options.Write(writer);
            }

            header.Add((int)content.Position);
            header.Add(optionOffset);
            description.Write(writer);
        }

        content.Position = 0;
        header.ForEach(writer.Write);
        return content.ToArray();
    }

    public MethodDescription Description(int index) => MethodDescription.Read(Follow(index, 0));

    public MethodOptions Options(int index) => MethodOptions.Read(Follow(index, 4));

    private BinaryReader Follow(int index, int column) =>
        new(
            new MemoryStream(bytes) { Position = BitConverter.ToInt32(bytes, HeaderSize + (index * RowSize) + column) }
        );
}
