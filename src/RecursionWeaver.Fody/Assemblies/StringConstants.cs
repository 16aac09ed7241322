using System.Text;

namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>Reads the bytes of constants from an image's Constant table (ECMA-335, II.22.9 and II.24.2).</summary>
internal sealed class StringConstants(byte[] image)
{
    private const int ConstantTable = 0x0B;
    private const byte StringType = 0x0E;

    private readonly int[] rows = new int[64];

    /// <summary>The UTF-16 bytes of each string constant, by the token of its field, parameter or property.</summary>
    public Dictionary<uint, byte[]> Read()
    {
        var (tables, blobs) = (Stream("#~") ?? Stream("#-") ?? 0, Stream("#Blob") ?? 0);
        var (heaps, present, at) = (image[tables + 6], BitConverter.ToUInt64(image, tables + 8), tables + 24);
        for (var table = 0; table < rows.Length; table++)
        {
            rows[table] = (present & (1UL << table)) == 0 ? 0 : Number((at += 4) - 4, 4);
        }

        int Heap(int bit) => (heaps & bit) == 0 ? 2 : 4;
        var (text, guid, blob) = (Heap(1), Heap(2), Heap(4));
        var (type, field, method, parameter) = (Index(2, 2, 1, 0x1B), Index(0, 4), Index(0, 6), Index(0, 8));
        int[] rowSizes =
        [
            2 + text + (3 * guid),
            Index(2, 0, 0x1A, 0x23, 1) + (2 * text),
            4 + (2 * text) + type + field + method,
            field,
            2 + text + blob,
            method,
            8 + text + blob + parameter,
            parameter,
            4 + text,
            Index(0, 2) + type,
            Index(3, 2, 1, 0x1A, 6, 0x1B) + text + blob,
        ];
        at += rowSizes.Select((size, table) => size * rows[table]).Sum();

        var (found, parent) = (new Dictionary<uint, byte[]>(), Index(2, 4, 8, 0x17));
        uint[] parentTables = [0x04, 0x08, 0x17];
        for (var row = 0; row < rows[ConstantTable]; row++, at += 2 + parent + blob)
        {
            if (image[at] == StringType && (uint)Number(at + 2, parent) is var owner)
            {
                found[(parentTables[owner & 3] << 24) | (owner >> 2)] = Blob(blobs + Number(at + 2 + parent, blob));
            }
        }

        return found;
    }

    private int Number(int at, int size) =>
        size == 2 ? BitConverter.ToUInt16(image, at) : BitConverter.ToInt32(image, at);

    private int Index(int tagBits, params int[] tables) =>
        tables.Max(table => rows[table]) < 1 << (16 - tagBits) ? 2 : 4;

    private byte[] Blob(int at)
    {
        var prefix =
            image[at] < 0x80 ? 1
            : image[at] < 0xC0 ? 2
            : 4;
        var length = image[at] & (prefix == 1 ? 0x7F : 0x3F);
        for (var next = 1; next < prefix; next++)
        {
            length = (length << 8) | image[at + next];
        }

        return [.. new ArraySegment<byte>(image, at + prefix, length)];
    }

    private int? Stream(string name)
    {
        var root = ImageKind.MetadataOffset(image);
        var at = root + 16 + Number(root + 12, 4) + 4;
        for (var left = Number(at - 2, 2); left > 0; left--)
        {
            var length = Array.IndexOf(image, (byte)0, at + 8) - (at + 8);
            if (Encoding.ASCII.GetString(image, at + 8, length) == name)
            {
                return root + Number(at, 4);
            }

            at += 8 + ((length + 4) & ~3);
        }

        return null;
    }
}
