using RecursionWeaver.Format;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Values;

/// <summary>Where the next byte of a record goes. Opening a record ensures room for all of it.</summary>
internal abstract class RecordSink
{
    public ByteWriter Writer;

    public Page Page;
}
