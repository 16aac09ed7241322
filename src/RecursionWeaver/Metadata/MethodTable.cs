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
        using var rows = new BinaryWriter(new MemoryStream());
        using var content = new BinaryWriter(new MemoryStream(), Lenient);
        var optionOffsets = new Dictionary<MethodOptions, int>();
        int Offset() => HeaderSize + (methods.Count * RowSize) + (int)content.BaseStream.Position;

        rows.Write(Version);
        rows.Write(methods.Count);
        foreach (var (description, options) in methods)
        {
            if (!optionOffsets.TryGetValue(options, out var optionOffset))
            {
                optionOffsets[options] = optionOffset = Offset();
                options.Write(content);
            }

            rows.Write(Offset());
            rows.Write(optionOffset);
            description.Write(content);
        }

        ((MemoryStream)content.BaseStream).WriteTo(rows.BaseStream);
        return ((MemoryStream)rows.BaseStream).ToArray();
    }

    public MethodDescription Description(int index) => MethodDescription.Read(Follow(index, 0));

    public MethodOptions Options(int index) => MethodOptions.Read(Follow(index, 4));

    private BinaryReader Follow(int index, int column) =>
        new(
            new MemoryStream(bytes) { Position = BitConverter.ToInt32(bytes, HeaderSize + (index * RowSize) + column) }
        );
}
