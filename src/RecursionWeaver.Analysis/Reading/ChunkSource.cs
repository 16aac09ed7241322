namespace RecursionWeaver.Analysis.Reading;

/// <summary>Gives a thread's chunks in order. If there are many, another core decompresses the next ones meanwhile.</summary>
internal sealed class ChunkSource(Stream stream, EventChunk[] chunks)
{
    private const int ReadAhead = 8;
    private const int FewestWorthIt = 64;

    private readonly Queue<Task<byte[]>> coming = new();

    /// <exception cref="InvalidDataException">The chunk is no longer there, or does not decompress.</exception>
    public byte[] Read(int index)
    {
        if (chunks.Length < FewestWorthIt)
        {
            return chunks[index].ReadRecords(stream);
        }

        while (coming.Count < ReadAhead && index + coming.Count < chunks.Length)
        {
            coming.Enqueue(Task.Run(chunks[index + coming.Count].Fetch(stream)));
        }

        return coming.Dequeue().GetAwaiter().GetResult();
    }
}
