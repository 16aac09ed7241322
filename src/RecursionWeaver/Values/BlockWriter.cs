using RecursionWeaver.Format;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Values;

/// <summary>
/// Writes the length-prefixed values of an open record. Nothing is begun once it <see cref="IsFull"/>,
/// and the room that it keeps after its limit covers whatever was begun before.
/// </summary>
internal sealed unsafe class BlockWriter(RecordSink sink)
{
    public const int ShortText = 200;

    private const int ScalarsAndMarkers = ((MethodDescription.MaxParameters + 2) * 32) + 256;

    private byte* limit;

    public ref ByteWriter Writer => ref sink.Writer;

    public bool IsFull => Writer.Position >= limit;

    /// <summary>Sets the limit for the next value.</summary>
    public void Allow(int bytes)
    {
        var last = sink.Page.End - ScalarsAndMarkers;
        limit = Writer.Position + bytes < last ? Writer.Position + bytes : last;
    }

    public void Enum(TypeShape shape, long number)
    {
        var content = Begin(ValueTag.Enum, shape.Id);
        Writer.Signed(number);
        Writer.EndBlock(content);
    }

    public void Opaque(string typeName)
    {
        Writer.Tag(ValueTag.Opaque);
        EndWith(Writer.BeginBlock(), typeName, ShortText);
    }

    public void Formatted(TypeShape shape, string text) =>
        EndWith(Begin(ValueTag.Formatted, shape.Id), text, text.Length);

    public void Error(TypeShape shape, int identity, string message, int most)
    {
        var content = Begin(ValueTag.Error, shape.Id);
        Writer.Unsigned((uint)identity);
        EndWith(content, message, most);
    }

    public void Text(char* text, int length, int most)
    {
        Writer.Tag(ValueTag.Text);
        var content = Writer.BeginBlock();
        Writer.Unsigned((uint)length);
        EndWith(content, text, Math.Min(length, most));
    }

    /// <returns>The place to give to <see cref="ByteWriter.EndBlock"/> after the object's parts.</returns>
    public byte* BeginObject(ValueTag tag, int type, int identity, int? count)
    {
        var content = Begin(tag, type);
        Writer.Unsigned((uint)identity);
        Writer.Unsigned((uint)(count + 1 ?? 0));
        return content;
    }

    private byte* Begin(ValueTag tag, int type)
    {
        Writer.Tag(tag);
        var content = Writer.BeginBlock();
        Writer.Unsigned((uint)type);
        return content;
    }

    private void EndWith(byte* content, string text, int most)
    {
        fixed (char* chars = text)
        {
            EndWith(content, chars, Math.Min(text.Length, most));
        }
    }

    private void EndWith(byte* content, char* text, int length)
    {
        for (var index = 0; index < length && !IsFull; index++)
        {
            Writer.Unsigned(text[index]);
        }

        Writer.EndBlock(content);
    }
}
