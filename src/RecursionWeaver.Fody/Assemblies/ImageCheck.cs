namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>Says what a file is when it is not a whole managed assembly. Cecil would only say "bad image".</summary>
internal static class ImageCheck
{
    /// <summary>
    /// The first bytes of the marker in a .NET host. The eight bytes before it locate the bundle, if any.
    /// </summary>
    private static readonly byte[] BundleMarker =
    [
        0x8b,
        0x12,
        0x02,
        0xb9,
        0x6a,
        0x61,
        0x20,
        0x38,
        0x72,
        0x7b,
        0x93,
        0x02,
    ];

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

        var isNative =
            isPortableExecutable
            || (image.Length >= 4 && BitConverter.ToUInt32(image, 0) is 0x464C457F or 0xFEEDFACF or 0xBEBAFECA);
        throw isNative
            ? new UnweavableException("is native code, with no IL to weave", Unweavable.Native)
            : new UnweavableException(image.Length == 0 ? "is empty" : "is not a .NET assembly");
    }

    private static bool HasRuntimeHeader(byte[] image)
    {
        long Read(long offset, int size) =>
            offset >= 0 && offset + size <= image.Length
                ? size == 2
                    ? BitConverter.ToUInt16(image, (int)offset)
                    : BitConverter.ToUInt32(image, (int)offset)
                : throw Truncated(image);

        const int SectionHeaderSize = 40;
        var header = Read(0x3C, 4);
        var optional = header + 24;
        var sections = optional + Read(header + 20, 2);
        for (var section = 0; section < Read(header + 6, 2); section++)
        {
            var at = sections + (section * SectionHeaderSize);
            if (Read(at + 16, 4) + Read(at + 20, 4) > image.Length)
            {
                throw Truncated(image);
            }
        }

        var is64Bit = Read(optional, 2) == 0x20B;
        return Read(optional + (is64Bit ? 224 : 208), 4) != 0;
    }

    private static UnweavableException Truncated(byte[] image) =>
        new($"is truncated: its headers describe more than its {image.Length} bytes");

    private static bool IsBundle(byte[] image)
    {
        for (
            var at = Array.IndexOf(image, BundleMarker[0]);
            at >= 0;
            at = Array.IndexOf(image, BundleMarker[0], at + 1)
        )
        {
            if (
                at >= sizeof(long)
                && at + BundleMarker.Length <= image.Length
                && image[at + 1] == BundleMarker[1]
                && new ArraySegment<byte>(image, at, BundleMarker.Length).SequenceEqual(BundleMarker)
            )
            {
                return BitConverter.ToInt64(image, at - sizeof(long)) != 0;
            }
        }

        return false;
    }
}
