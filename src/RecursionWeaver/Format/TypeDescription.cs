namespace RecursionWeaver.Format;

/// <summary>A type's name, and the names of its fields or, with their values, of its enum members.</summary>
internal sealed record TypeDescription(string Name, string[] Members, long[] MemberValues)
{
    public const int MaxMembers = 1000;

    public static TypeDescription Read(BinaryReader reader) =>
        new(reader.ReadString(), ReadList(reader, reader.ReadString), ReadList(reader, reader.ReadInt64));

    public void Write(BinaryWriter writer)
    {
        writer.Write(Name);
        writer.Write((ushort)Members.Length);
        Array.ForEach(Members, writer.Write);
        writer.Write((ushort)MemberValues.Length);
        Array.ForEach(MemberValues, writer.Write);
    }

    private static T[] ReadList<T>(BinaryReader reader, Func<T> item) =>
        reader.ReadUInt16() is <= MaxMembers and var count
            ? [.. Enumerable.Range(0, count).Select(_ => item())]
            : throw new InvalidDataException("a type has too many members");
}
