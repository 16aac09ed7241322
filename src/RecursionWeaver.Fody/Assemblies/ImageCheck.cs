namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>Says what a file is when it is not a whole managed assembly. Cecil would only say "bad image".</summary>
internal static class ImageCheck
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

    /// <summary>The offsets are those of the PE format.</summary>
    private static bool HasRuntimeHeader(byte[] image)
    {
        const int SectionHeaderSize = 40;
        var header = Read32(image, 0x3C);
        var optionalHeader = header + 24;
        var (sectionCount, sections) = (Read16(image, header + 6), optionalHeader + Read16(image, header + 20));
        for (var index = 0; index < sectionCount; index++)
        {
            var section = sections + (index * SectionHeaderSize);
            EnsureWithin(image, offset: Read32(image, section + 20), size: Read32(image, section + 16));
        }

        var is64Bit = Read16(image, optionalHeader) == 0x20B;
        return Read32(image, optionalHeader + (is64Bit ? 224 : 208)) != 0;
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
