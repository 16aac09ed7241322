using Microsoft.Win32.SafeHandles;

namespace RecursionWeaver.Cli.Folders;

/// <summary>
/// A file that Cecil reads code from as it needs it, since copies in memory would take a tenth of the heap. Cecil seeks
/// back after each method, which would cost a <see cref="FileStream"/> its buffer every time.
/// </summary>
internal sealed class ImageWindow(SafeFileHandle file) : Stream
{
    private readonly byte[] window = new byte[8 * 1024];
    private long start;
    private int filled;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length { get; } = RandomAccess.GetLength(file);

    public override long Position { get; set; }

    public override int ReadByte()
    {
        var next = Ahead() is [var first, ..] ? first : -1;
        Position += next < 0 ? 0 : 1;
        return next;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        var ahead = Ahead();
        var count =
            ahead.Length >= buffer.Length && ahead[..buffer.Length].TryCopyTo(buffer)
                ? buffer.Length
                : RandomAccess.Read(file, buffer, Position);
        Position += count;
        return count;
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position =
            offset
            + (
                origin == SeekOrigin.Begin ? 0
                : origin == SeekOrigin.End ? Length
                : Position
            );

    public override void Flush() { }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        file.Dispose();
        base.Dispose(disposing);
    }

    private ReadOnlySpan<byte> Ahead()
    {
        if (Position < start || Position >= start + filled)
        {
            (start, filled) = (Position, RandomAccess.Read(file, window, Position));
        }

        return window.AsSpan()[(int)(Position - start)..filled];
    }
}
