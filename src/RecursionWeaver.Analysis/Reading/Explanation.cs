using System.Text;

namespace RecursionWeaver.Analysis.Reading;

/// <summary>A statement, with what was seen there.</summary>
/// <param name="Method">The full name of its method.</param>
/// <param name="File">Null without symbols.</param>
/// <param name="Line">Its line, or 0.</param>
/// <param name="Source">Its source text or, failing that, its terms from the IL.</param>
/// <param name="Seen">What was seen.</param>
/// <param name="IsChief">Whether it is among the few that a short account shows.</param>
internal sealed record Remark(string Method, string? File, int Line, string Source, string Seen, bool IsChief)
{
    public string Text => Source.Length == 0 || Seen.Length == 0 ? Source + Seen : $"{Source}  // {Seen}";
}

/// <summary>What <c>--explain</c> saw of one runaway. It is a chunk that the tool adds to the trace.</summary>
/// <param name="Root">The id of the runaway's outermost call.</param>
/// <param name="Method">The full name of a method of its cycle.</param>
/// <param name="Rounds">How many rounds were compared.</param>
/// <param name="Steps">One round, in order.</param>
/// <param name="Places">The likeliest to edit first.</param>
/// <param name="Notes">What could not be watched, and why.</param>
internal sealed record Explanation(
    long Root,
    string Method,
    int Rounds,
    List<Remark> Steps,
    List<Remark> Places,
    List<string> Notes
)
{
    private static readonly UTF8Encoding Lenient = new(false, throwOnInvalidBytes: false);

    public static Explanation Read(ArraySegment<byte> payload)
    {
        using var reader = new BinaryReader(new MemoryStream([.. payload]), Lenient);
        List<T> List<T>(Func<T> read) => [.. Enumerable.Range(0, reader.ReadByte()).Select(_ => read())];
        Remark Remark() =>
            new(
                reader.ReadString(),
                reader.ReadString() is [_, ..] file ? file : null,
                reader.ReadInt32(),
                reader.ReadString(),
                reader.ReadString(),
                reader.ReadBoolean()
            );

        try
        {
            return new(
                reader.ReadInt64(),
                reader.ReadString(),
                reader.ReadInt32(),
                List(Remark),
                List(Remark),
                List(reader.ReadString)
            );
        }
        catch (Exception exception) when (exception is IOException or FormatException)
        {
            throw new InvalidDataException("its explanation cannot be read");
        }
    }

    public byte[] ToBytes()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes, Lenient);
        void Write<T>(List<T> items, Action<T> write)
        {
            writer.Write(checked((byte)items.Count));
            items.ForEach(write);
        }

        void WriteRemark(Remark remark)
        {
            Array.ForEach([remark.Method, remark.File ?? ""], writer.Write);
            writer.Write(remark.Line);
            Array.ForEach([remark.Source, remark.Seen], writer.Write);
            writer.Write(remark.IsChief);
        }

        writer.Write(Root);
        writer.Write(Method);
        writer.Write(Rounds);
        Write(Steps, WriteRemark);
        Write(Places, WriteRemark);
        Write(Notes, writer.Write);
        return bytes.ToArray();
    }
}
