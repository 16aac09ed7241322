namespace RecursionWeaver.Probes;

internal enum EventKind : byte
{
    Enter,
    Block,
    Handler,
    Reach,
    Value,
    Leave,
}

/// <param name="Kind">What happened.</param>
/// <param name="Frame">The number of the call, from 1.</param>
/// <param name="At">The instruction or, on entry, the method.</param>
/// <param name="Detail">The value's place in the log or, on entry, the caller's number.</param>
internal readonly record struct Event(EventKind Kind, int Frame, int At, int Detail);

/// <summary>A statement that has put a value into a holder or, where the two are the same, has made it.</summary>
/// <param name="Holder">Its key, or 0 for a static field.</param>
/// <param name="Value">Its key.</param>
/// <param name="Site">The statement.</param>
/// <param name="Time">Greater for a later one.</param>
/// <param name="IsEarly">Whether no call of a watched recursion was open.</param>
internal sealed record Origin(long Holder, long Value, int Site, long Time, bool IsEarly);

/// <summary>A saved <see cref="Recording"/>.</summary>
/// <param name="Order">The number of its order.</param>
/// <param name="Last">The innermost recorded call on the way to the depth that only the runaway reaches.</param>
/// <param name="Events">In the order in which they happened.</param>
/// <param name="Values">Those that the events refer to.</param>
/// <param name="Origins">Those of the values.</param>
internal sealed record Log(int Order, int Last, List<Event> Events, List<Seen> Values, List<Origin> Origins)
{
    public const string Extension = ".log";

    public static Log Read(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        return new(
            reader.ReadInt32(),
            reader.ReadInt32(),
            reader.ReadList(_ => new Event(
                (EventKind)reader.ReadInt32(),
                reader.ReadInt32(),
                reader.ReadInt32(),
                reader.ReadInt32()
            )),
            reader.ReadList(_ => new Seen(
                (SeenKind)reader.ReadByte(),
                reader.ReadInt64(),
                reader.ReadDouble(),
                reader.ReadString(),
                reader.ReadString()
            )),
            reader.ReadList(_ => new Origin(
                reader.ReadInt64(),
                reader.ReadInt64(),
                reader.ReadInt32(),
                reader.ReadInt64(),
                reader.ReadBoolean()
            ))
        );
    }

    public void Write(Stream stream)
    {
        using var writer = new BinaryWriter(stream, Lists.Text);
        Array.ForEach([Order, Last], writer.Write);
        writer.WriteList(Events, one => Array.ForEach([(int)one.Kind, one.Frame, one.At, one.Detail], writer.Write));
        writer.WriteList(
            Values,
            value =>
            {
                writer.Write((byte)value.Kind);
                writer.Write(value.Key);
                writer.Write(value.Number);
                Array.ForEach([value.Label, value.Type], writer.Write);
            }
        );
        writer.WriteList(
            Origins,
            origin =>
            {
                Array.ForEach([origin.Holder, origin.Value], writer.Write);
                writer.Write(origin.Site);
                writer.Write(origin.Time);
                writer.Write(origin.IsEarly);
            }
        );
    }
}
