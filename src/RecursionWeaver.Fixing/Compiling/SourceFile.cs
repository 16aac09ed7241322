using System.Text;

namespace RecursionWeaver.Fixing.Compiling;

/// <summary>A file as it was read. Its text gives the same bytes again, whatever its encoding.</summary>
internal sealed class SourceFile
{
    private static readonly Encoding[] Marked =
    [
        Encoding.UTF8,
        Encoding.UTF32,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    private readonly byte[] bytes;
    private readonly byte[] mark;
    private readonly Encoding encoding;

    public SourceFile(string path)
    {
        (Path, bytes) = (path, File.ReadAllBytes(path));
        var marked = Array.Find(Marked, one => bytes.AsSpan().StartsWith(one.Preamble));
        mark = marked?.GetPreamble() ?? [];
        encoding = marked ?? Encoding.UTF8;
        if (encoding == Encoding.UTF8 && !System.Text.Unicode.Utf8.IsValid(bytes))
        {
            encoding = Encoding.Latin1;
        }

        Text = encoding.GetString(bytes.AsSpan(mark.Length));
    }

    public string Path { get; }

    public string Text { get; }

    public bool HasMark => mark.Length > 0;

    /// <returns>False, with nothing written, if the file has changed since it was read.</returns>
    public bool TryWrite(string text)
    {
        using var file = new FileStream(Path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
        using var now = new MemoryStream();
        file.CopyTo(now);
        if (!now.ToArray().AsSpan().SequenceEqual(bytes))
        {
            return false;
        }

        file.Position = 0;
        file.Write([.. mark, .. encoding.GetBytes(text)]);
        file.SetLength(file.Position);
        return true;
    }
}
