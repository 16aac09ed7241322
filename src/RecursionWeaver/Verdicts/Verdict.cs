using System.Text;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Verdicts;

/// <summary>Why a recursion did not end. The exception and <c>diagnose</c> give the same one.</summary>
/// <param name="Kind">The kind of finding, or null where the evidence does not decide.</param>
/// <param name="Message">The cause and its evidence.</param>
/// <param name="Advice">What to do.</param>
internal sealed record Verdict(string? Kind, string Message, string Advice)
{
    public const string NoProgress = "no-progress";
    public const string WrongDirection = "wrong-direction";
    public const string MissedBaseCase = "missed-base-case";
    public const string TooDeep = "too-deep";

    private const int LongestText = 1000;
    private const int LongestCycle = 40;

    /// <summary>The method with the line to edit.</summary>
    public string Method { get; init; } = "";

    public string? File { get; init; }

    public int Line { get; init; }

    public string[] Cycle { get; init; } = [];

    /// <summary>The calls that show it, each by how many levels it is above the innermost. The culprit is first.</summary>
    public int[] Evidence { get; init; } = [];

    public bool IsEndless => Kind is not (null or TooDeep);

    /// <summary>A damaged verdict is none.</summary>
    public static Verdict? Read(ArraySegment<byte> bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count));
        string Text() => SafeText.Escape(reader.ReadString());
        try
        {
            return new(Text() is { Length: > 0 } kind ? kind : null, Text(), Text())
            {
                Method = reader.ReadString(),
                File = reader.ReadString() is { Length: > 0 } file ? file : null,
                Line = reader.ReadInt32(),
                Cycle = MethodFacts.ReadList(reader, reader.ReadString),
                Evidence = MethodFacts.ReadList(reader, reader.ReadInt32),
            };
        }
        catch (Exception exception) when (exception is IOException or FormatException)
        {
            return null;
        }
    }

    /// <summary>The same verdict, safe to print and of a bounded size.</summary>
    public Verdict Tidied() =>
        this with
        {
            Message = SafeText.Escape(SafeText.Shorten(Message, LongestText)),
            Advice = SafeText.Escape(SafeText.Shorten(Advice, LongestText)),
        };

    public byte[] Write()
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream, new UTF8Encoding(false, throwOnInvalidBytes: false));
        Array.ForEach([Kind ?? "", Message, Advice, Method, File ?? ""], writer.Write);
        writer.Write(Line);
        MethodFacts.WriteList(writer, [.. Cycle.Take(LongestCycle)], static (writer, method) => writer.Write(method));
        MethodFacts.WriteList(writer, Evidence, static (writer, number) => writer.Write(number));
        return stream.ToArray();
    }
}
