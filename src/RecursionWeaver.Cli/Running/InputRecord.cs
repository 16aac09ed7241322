namespace RecursionWeaver.Cli.Running;

/// <summary>Passes the tool's standard input on to a program, and keeps the bytes for a second run.</summary>
internal sealed class InputRecord(Stream source)
{
    /// <summary>They stay in memory, so that no copy of the user's data is left on a disk.</summary>
    private const int MostBytes = 256 << 20;

    private readonly List<byte[]> blocks = [];
    private volatile bool hasEnded;
    private long length;

    public bool IsWhole => Interlocked.Read(ref length) <= MostBytes;

    public void PassOn(Stream program) =>
        Feed(() =>
        {
            var buffer = new byte[64 * 1024];
            for (int count; (count = source.Read(buffer)) > 0; program.Flush())
            {
                lock (blocks)
                {
                    blocks.Add(Interlocked.Add(ref length, count) <= MostBytes ? buffer[..count] : []);
                }

                program.Write(buffer, 0, count);
            }

            hasEnded = true;
            program.Close();
        });

    /// <summary>Input that had not ended stays open.</summary>
    public void Repeat(Stream program)
    {
        var closes = hasEnded;
        List<byte[]> kept;
        lock (blocks)
        {
            kept = [.. blocks];
        }

        Feed(() =>
        {
            kept.ForEach(block => program.Write(block));
            program.Flush();
            if (closes)
            {
                program.Close();
            }
        });
    }

    private static void Feed(Action write) =>
        new Thread(() =>
        {
            try
            {
                write();
            }
            catch (Exception exception) when (exception is IOException or ObjectDisposedException)
            {
                // The program has ended without reading it all.
            }
        })
        {
            IsBackground = true,
        }.Start();
}
