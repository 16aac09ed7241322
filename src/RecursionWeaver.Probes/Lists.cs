using System.Text;

namespace RecursionWeaver.Probes;

/// <summary>For the files through which the tool and the probes talk. Both are of one build, so those have no version.</summary>
internal static class Lists
{
    /// <summary>The default refuses a lone surrogate.</summary>
    public static readonly Encoding Text = new UTF8Encoding(false, throwOnInvalidBytes: false);

    public static void WriteList<T>(this BinaryWriter writer, List<T> items, Action<T> write)
    {
        writer.Write(items.Count);
        items.ForEach(write);
    }

    public static List<T> ReadList<T>(this BinaryReader reader, Func<int, T> read) =>
        [.. Enumerable.Range(0, reader.ReadInt32()).Select(read)];
}
