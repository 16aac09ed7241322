using System.Text;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Format;

/// <summary>A type's name, and the names of its fields or, with their values, of its enum members.</summary>
internal sealed record TypeDescription(string Name, string[] Members, long[] MemberValues);

/// <summary>The methods and types that records refer to by number.</summary>
internal sealed class Definitions
{
    public const int MaxMembers = 1000;
    private const byte MethodEntry = 1;
    private const byte TypeEntry = 2;
    private const byte ProcessEntry = 3;

    private static readonly UTF8Encoding Lenient = new(false, throwOnInvalidBytes: false);
    private static readonly TypeDescription UnknownType = new("?", [], []);

    private readonly Dictionary<int, MethodDescription> methods = [];
    private readonly Dictionary<int, TypeDescription> types = [];

    public string ProcessName { get; private set; } = "";

    public string MachineName { get; private set; } = "";

    public static byte[] Encode(int id, MethodDescription method) => Encode(MethodEntry, id, method.Write);

    public static byte[] Encode(int id, TypeDescription type) => Encode(TypeEntry, id, writer =>
        {
            writer.Write(type.Name);
            writer.Write((ushort)type.Members.Length);
            Array.ForEach(type.Members, writer.Write);
            writer.Write((ushort)type.MemberValues.Length);
            Array.ForEach(type.MemberValues, writer.Write);
        });

    public static byte[] EncodeProcess(string process, string machine) => Encode(ProcessEntry, 0, writer =>
        {
            writer.Write(process);
            writer.Write(machine);
        });

    public MethodDescription? Method(int id)
    {
        lock (methods)
        {
            return methods.TryGetValue(id, out var method) ? method : null;
        }
    }

    public TypeDescription Type(int id)
    {
        lock (methods)
        {
            return types.TryGetValue(id, out var type) ? type : UnknownType;
        }
    }

    /// <exception cref="InvalidDataException">The bytes are not a run of entries.</exception>
    public void Add(byte[] entries)
    {
        using var reader = new BinaryReader(new MemoryStream(entries));
        try
        {
            lock (methods)
            {
                while (reader.BaseStream.Position < entries.Length)
                {
                    Add(reader.ReadByte(), reader.ReadInt32(), reader);
                }
            }
        }
        catch (Exception exception) when (exception is IOException or FormatException)
        {
            throw new InvalidDataException("a definition is cut short", exception);
        }
    }

    private static byte[] Encode(byte kind, int id, Action<BinaryWriter> content)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream, Lenient);
        writer.Write(kind);
        writer.Write(id);
        content(writer);
        return stream.ToArray();
    }

    private static T[] ReadList<T>(BinaryReader reader, Func<T> item) =>
        reader.ReadUInt16() is <= MaxMembers and var n
            ? [.. Enumerable.Range(0, n).Select(_ => item())]
            : throw new InvalidDataException("a type has too many members");

    private void Add(byte kind, int id, BinaryReader reader)
    {
        switch (kind)
        {
            case MethodEntry:
                methods[id] = MethodDescription.Read(reader);
                break;
            case TypeEntry:
                types[id] = new(
                    reader.ReadString(),
                    ReadList(reader, reader.ReadString),
                    ReadList(reader, reader.ReadInt64)
                );
                break;
            case ProcessEntry:
                (ProcessName, MachineName) = (reader.ReadString(), reader.ReadString());
                break;
            default:
                throw new InvalidDataException("a definition is of an unknown kind");
        }
    }
}
