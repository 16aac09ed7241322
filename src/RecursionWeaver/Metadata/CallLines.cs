namespace RecursionWeaver.Metadata;

/// <summary>
/// Ties a frame on the stack to a row of a method table, and to the line of the call that it is making. The same is
/// in the symbols, but a refusal must not read the disk.
/// </summary>
/// <param name="Identity">Tells overloads and lambdas apart. See <see cref="Identify(System.Reflection.MethodBase)"/>.</param>
/// <param name="CodeSize">That of the woven body. Where another tool has changed it since, the offsets are wrong.</param>
/// <param name="Statements">For each line that makes calls, the offset just past the start of its last one.</param>
internal sealed record CallLines(int Identity, int CodeSize, (int End, int Line)[] Statements)
{
    /// <summary>For a method that is traced, the offset at which each line begins. Any of them may throw.</summary>
    public (int Start, int Line)[] Starts { get; init; } = [];

    public static int Identify(System.Reflection.MethodBase method) =>
        Identify(method.DeclaringType!.Name, method.Name, method.GetParameters().Select(one => one.ParameterType.Name));

    /// <param name="type">The name in metadata of the type that holds the body.</param>
    /// <param name="method">That of the method.</param>
    /// <param name="parameters">Those of its parameters' types.</param>
    public static int Identify(string type, string method, IEnumerable<string> parameters)
    {
        var parts = SourceNames.StateMachineOwner(type) is null ? parameters.Append(method).Append(type) : [type];

        // Reflection escapes some marks in a name, and Cecil writes out the lower bounds of an array.
        var hash = 0;
        foreach (var letter in string.Join(",", parts).Replace("\\", "").Replace("0...", ""))
        {
            hash = unchecked((hash ^ letter) * 16_777_619);
        }

        return hash;
    }

    public static CallLines Read(BinaryReader reader, bool hasStarts) =>
        new(reader.ReadInt32(), ReadNumber(reader), ReadPairs(reader)) { Starts = hasStarts ? ReadPairs(reader) : [] };

    /// <returns>0 where it is not known.</returns>
    public int StatementAt(int offset) => Array.FindLast(Starts, statement => statement.Start <= offset).Line;

    /// <summary>Optimized code may report an offset before the call's own, so this is the first call from there on.</summary>
    /// <returns>0 where it is not known.</returns>
    public int LineAt(int offset) => offset < 0 ? 0 : Array.Find(Statements, statement => statement.End > offset).Line;

    public void Write(BinaryWriter writer)
    {
        writer.Write(Identity);
        WriteNumber(writer, CodeSize);
        WritePairs(writer, Statements);
        WritePairs(writer, Starts);
    }

    private static void WritePairs(BinaryWriter writer, (int Offset, int Line)[] pairs)
    {
        WriteNumber(writer, pairs.Length);
        foreach (var (offset, line) in pairs)
        {
            WriteNumber(writer, offset);
            WriteNumber(writer, line);
        }
    }

    private static (int, int)[] ReadPairs(BinaryReader reader)
    {
        var pairs = new (int, int)[ReadNumber(reader)];
        for (var index = 0; index < pairs.Length; index++)
        {
            pairs[index] = (ReadNumber(reader), ReadNumber(reader));
        }

        return pairs;
    }

    private static void WriteNumber(BinaryWriter writer, int number)
    {
        for (; number >= 0x80; number >>= 7)
        {
            writer.Write((byte)(number | 0x80));
        }

        writer.Write((byte)number);
    }

    private static int ReadNumber(BinaryReader reader)
    {
        var number = 0;
        for (int shift = 0, next = 0x80; next >= 0x80; shift += 7)
        {
            number |= ((next = reader.ReadByte()) & 0x7F) << shift;
        }

        return number;
    }
}
