using System.Text;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Decoding;

internal enum SampleKind : byte
{
    Number,

    /// <summary>The length of a string or a collection, or how deeply a generic type is nested.</summary>
    Count,

    /// <summary>An object's identity.</summary>
    Object,

    /// <summary>A hash of a string or of an array of primitives, whose content is never stored.</summary>
    Hash,
}

/// <param name="Path">The way to it from an argument, such as <c>this.reader._position</c>.</param>
/// <param name="Kind">What the value is.</param>
/// <param name="Value">The value.</param>
/// <param name="Age">For an object, how many levels ago it was first seen.</param>
internal readonly record struct SampledValue(string Path, SampleKind Kind, double Value, int Age = 0);

/// <summary>The numbers and identities behind a call's arguments. A few calls of each deep recursion get one.</summary>
internal sealed class StateSample(SampledValue[] values)
{
    public SampledValue[] Values => values;

    /// <summary>A damaged sample is none.</summary>
    public static StateSample? Read(ArraySegment<byte> bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count));
        try
        {
            return new(
                MethodFacts.ReadList(
                    reader,
                    () =>
                        new SampledValue(
                            reader.ReadString(),
                            (SampleKind)reader.ReadByte(),
                            reader.ReadDouble(),
                            reader.ReadByte()
                        )
                )
            );
        }
        catch (Exception exception) when (exception is IOException or FormatException)
        {
            return null;
        }
    }

    /// <summary>Whether two names are those of a property and its field, such as <c>Next</c> and <c>_next</c>.</summary>
    public static bool AreAlike(string left, string right) =>
        Bare(left).Equals(Bare(right), StringComparison.OrdinalIgnoreCase);

    public double? Find(string path, SampleKind kind) =>
        values
            .Where(value => value.Kind == kind && AreAlike(value.Path, path))
            .Select(value => (double?)value.Value)
            .FirstOrDefault();

    public byte[] Write()
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream, new UTF8Encoding(false, throwOnInvalidBytes: false));
        MethodFacts.WriteList(
            writer,
            values,
            static (writer, value) =>
            {
                writer.Write(value.Path);
                writer.Write((byte)value.Kind);
                writer.Write(value.Value);
                writer.Write((byte)Math.Min(value.Age, byte.MaxValue));
            }
        );
        return stream.ToArray();
    }

    private static string Bare(string path) => path.Replace(".m_", ".").Replace("_", "");
}
