using System.Collections.Concurrent;
using System.Text;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Format;

/// <summary>The methods, types and tests that records refer to by number.</summary>
internal sealed class Definitions
{
    private const byte MethodEntry = 1;
    private const byte TypeEntry = 2;
    private const byte ProcessEntry = 3;
    private const byte FactsEntry = 4;
    private const byte TestEntry = 5;
    private const byte PassEntry = 6;
    private const byte FatalEntry = 7;

    private static readonly UTF8Encoding Lenient = new(false, throwOnInvalidBytes: false);
    private static readonly TypeDescription UnknownType = new("?", [], []);

    private readonly ConcurrentDictionary<int, MethodDescription> methods = [];
    private readonly ConcurrentDictionary<int, TypeDescription> types = [];
    private readonly ConcurrentDictionary<int, TracedTest> tests = [];
    private readonly ConcurrentDictionary<int, bool> fatal = [];

    public string ProcessName { get; private set; } = "";

    public string MachineName { get; private set; } = "";

    /// <summary>The same for all processes under one command of the tool, and 0 for any other.</summary>
    public int Run { get; private set; }

    public ICollection<TracedTest> Tests => tests.Values;

    public ICollection<MethodDescription> Methods => methods.Values;

    public ICollection<TypeDescription> Types => types.Values;

    public static byte[] Encode(int id, MethodDescription method) =>
        [
            .. Encode(MethodEntry, id, method.Write),
            .. method.FactBytes.Count == 0
                ? []
                : Encode(
                    FactsEntry,
                    id,
                    writer =>
                    {
                        writer.Write((ushort)method.FactBytes.Count);
                        writer.Write(method.FactBytes.Array!, method.FactBytes.Offset, method.FactBytes.Count);
                    }
                ),
        ];

    public static byte[] Encode(int id, TypeDescription type) => Encode(TypeEntry, id, type.Write);

    public static byte[] EncodeProcess(int run, string process, string machine) =>
        Encode(ProcessEntry, run, writer => Array.ForEach([process, machine], writer.Write));

    public static byte[] EncodeTest(int id, string name) => Encode(TestEntry, id, writer => writer.Write(name));

    public static byte[] EncodePass(int test) => Encode(PassEntry, test, _ => { });

    public static byte[] EncodeFatal(int exception) => Encode(FatalEntry, exception, _ => { });

    /// <summary>Whether the exception with this identity ended the process, itself or inside another.</summary>
    public bool IsFatal(int exception) => fatal.ContainsKey(exception);

    public TracedTest? Test(int id) => tests.TryGetValue(id, out var test) ? test : null;

    public MethodDescription? Method(int id) => methods.TryGetValue(id, out var method) ? method : null;

    public TypeDescription Type(int id) => types.TryGetValue(id, out var type) ? type : UnknownType;

    /// <exception cref="InvalidDataException">The bytes are not a run of entries.</exception>
    public void Add(byte[] entries)
    {
        using var reader = new BinaryReader(new MemoryStream(entries));
        try
        {
            while (reader.BaseStream.Position < entries.Length)
            {
                Add(reader.ReadByte(), reader.ReadInt32(), reader);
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

    private void Add(byte kind, int id, BinaryReader reader)
    {
        switch (kind)
        {
            case MethodEntry:
                methods[id] = MethodDescription.Read(reader);
                break;
            case FactsEntry:
                var facts = reader.ReadBytes(reader.ReadUInt16());
                Method(id)?.FactBytes = new ArraySegment<byte>(facts);
                break;
            case TypeEntry:
                types[id] = TypeDescription.Read(reader);
                break;
            case TestEntry:
                tests[id] = new(reader.ReadString());
                break;
            case PassEntry:
                Test(id)?.HasPassed = true;
                break;
            case FatalEntry:
                fatal[id] = true;
                break;
            case ProcessEntry:
                (Run, ProcessName, MachineName) = (id, reader.ReadString(), reader.ReadString());
                break;
            default:
                throw new InvalidDataException("a definition is of an unknown kind");
        }
    }
}
