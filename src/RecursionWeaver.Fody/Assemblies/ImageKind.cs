namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>Says what a file is when it is not a whole managed assembly. Cecil would only say "bad image".</summary>
internal static class ImageKind
{
    private const uint Elf = 0x464C457F;
    private const uint MachO = 0xFEEDFACF;
    private const uint UniversalMachO = 0xBEBAFECA;

    /// <summary>The first eight bytes of the marker in a .NET host. The eight before it locate the bundle, if any.</summary>
    private const ulong BundleMarker = 0x3820_616A_B902_128B;

    public static void EnsureManaged(byte[] image)
    {
        var isPortableExecutable = image.Length >= 2 && image[0] == 'M' && image[1] == 'Z';
        if (isPortableExecutable && HasRuntimeHeader(image))
        {
            return;
        }

        if (IsBundle(image))
        {
            throw new UnweavableException(
                "is a single-file bundle; weave the output of a publish without PublishSingleFile"
            );
        }

        throw isPortableExecutable || (image.Length >= 4 && Read32(image, 0) is Elf or MachO or UniversalMachO)
            ? new UnweavableException("is native code, with no IL to weave", Unweavable.Native)
            : new UnweavableException(image.Length == 0 ? "is empty" : "is not a .NET assembly");
    }

    /// <summary>Where the metadata starts in a managed image.</summary>
    public static int MetadataOffset(byte[] image)
    {
        var runtimeHeader = FileOffset(image, Read32(image, RuntimeHeaderEntry(image)));
        return (int)FileOffset(image, Read32(image, runtimeHeader + 8));
    }

    /// <summary>Copies how much stack and heap a program asks for. Each of the four sizes is a word.</summary>
    public static void CopyMemorySizes(byte[] from, byte[] to)
    {
        for (var index = 0; index < 4; index++)
        {
            long At(byte[] image) => OptionalHeader(image) + 72 + (index * (Is64Bit(image) ? 8 : 4));
            Array.Copy(from, At(from), to, At(to), Is64Bit(from) && Is64Bit(to) ? 8 : 4);
        }
    }

    /// <summary>The offsets here and below are those of the PE format.</summary>
    private static long OptionalHeader(byte[] image) => Read32(image, 0x3C) + 24;

    private static bool Is64Bit(byte[] image) => Read16(image, OptionalHeader(image)) == 0x20B;

    private static long RuntimeHeaderEntry(byte[] image) => OptionalHeader(image) + (Is64Bit(image) ? 224 : 208);

    private static List<(long Address, long Offset, long Size)> Sections(byte[] image)
    {
        const int SectionHeaderSize = 40;
        var header = OptionalHeader(image);
        return
        [
            .. Enumerable
                .Range(0, (int)Read16(image, header - 18))
                .Select(index => header + Read16(image, header - 4) + (index * SectionHeaderSize))
                .Select(at => (Read32(image, at + 12), Read32(image, at + 20), Read32(image, at + 16))),
        ];
    }

    private static long FileOffset(byte[] image, long address)
    {
        var section = Sections(image).FindLast(section => section.Address <= address);
        return address - section.Address + section.Offset;
    }

    private static bool HasRuntimeHeader(byte[] image)
    {
        Sections(image).ForEach(section => EnsureWithin(image, section.Offset, section.Size));
        return Read32(image, RuntimeHeaderEntry(image)) != 0;
    }

    private static long Read16(byte[] image, long offset) =>
        BitConverter.ToUInt16(image, EnsureWithin(image, offset, 2));

    private static long Read32(byte[] image, long offset) =>
        BitConverter.ToUInt32(image, EnsureWithin(image, offset, 4));

    private static int EnsureWithin(byte[] image, long offset, long size) =>
        offset + size <= image.Length
            ? (int)offset
            : throw new UnweavableException($"is truncated: its headers describe more than its {image.Length} bytes");

    private static bool IsBundle(byte[] image)
    {
        for (var at = sizeof(long); at + sizeof(ulong) <= image.Length; at++)
        {
            if (image[at] == (BundleMarker & 0xFF) && BitConverter.ToUInt64(image, at) == BundleMarker)
            {
                return BitConverter.ToInt64(image, at - sizeof(long)) != 0;
            }
        }

        return false;
    }
}
