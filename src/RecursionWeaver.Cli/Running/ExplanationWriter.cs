using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Format;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Cli.Running;

internal static class ExplanationWriter
{
    /// <summary>The file keeps its time, by which the traces of one run are told from those of another.</summary>
    public static void Append(string trace, Explanation explanation)
    {
        var (payload, written) = (explanation.ToBytes(), File.GetLastWriteTimeUtc(trace));
        byte[] chunk = [.. new byte[ChunkHeader.Size], .. payload];
        ChunkFile.Frame(chunk, ChunkKind.Explanation, Codec.None, payload.Length, payload.Length);
        using (var file = File.Open(trace, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite))
        {
            var end = EndOfChunks(file);
            file.SetLength(end);
            file.Position = end;
            file.Write(chunk);
        }

        File.SetLastWriteTimeUtc(trace, written);
    }

    /// <summary>
    /// A process that was killed may have written a part of a chunk, and whatever followed would be taken for the rest.
    /// A part of a buffer can be read, so that is filled up. A part of any other chunk cannot.
    /// </summary>
    private static long EndOfChunks(Stream file)
    {
        var scanner = new ChunkScanner(file, _ => { });
        var whole = scanner
            .Chunks()
            .Select(chunk => chunk.Offset + ChunkHeader.Size + chunk.Header.PayloadLength)
            .LastOrDefault();
        return Math.Max(whole, scanner.CutAt ?? file.Length);
    }
}
