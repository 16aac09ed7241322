namespace RecursionWeaver.Metadata;

internal enum MethodShape : byte
{
    Plain,
    Async,
    Iterator,
    AsyncIterator,
}

[Flags]
internal enum MethodTraits : byte
{
    None = 0,
    Receiver = 1,
    Result = 2,
    Timed = 4,
    Values = 8,
    Snapshots = 16,
    Recorded = 32,

    /// <summary>A call is recorded only while another call of the method is active.</summary>
    Dormant = 64,

    /// <summary>A refusal leaves a trace, even where the method's calls do not.</summary>
    RefusalsRecorded = 128,
}

[Flags]
internal enum ParameterTraits : byte
{
    None = 0,
    Writable = 1,

    /// <summary>Added by the compiler to carry a local function's captured variables.</summary>
    Hidden = 2,
}

internal sealed record ParameterDescription(string Name, ParameterTraits Traits);

/// <summary>What a reader must know of a method. The method table and the trace file store it alike.</summary>
internal sealed class MethodDescription(
    string name,
    string shortName,
    string? file,
    int line,
    MethodShape shape,
    MethodTraits traits,
    IReadOnlyList<ParameterDescription> parameters
)
{
    public const int MaxParameters = 64;

    public string Name => name;

    public string ShortName => shortName;

    public string? File => file;

    public int Line => line;

    public MethodShape Shape => shape;

    public IReadOnlyList<ParameterDescription> Parameters => parameters;

    /// <summary>About how many bytes <see cref="Write"/> takes.</summary>
    public int LikelySize => name.Length + shortName.Length + (file?.Length ?? 0) + (16 * (parameters.Count + 1));

    /// <summary>What the weaver saw in the method's body, as <see cref="MethodFacts.Write()"/> stores it.</summary>
    public ArraySegment<byte> FactBytes { get; set; }

    public MethodFacts Facts => field ??= MethodFacts.Read(FactBytes);

    public bool Has(MethodTraits trait) => (traits & trait) != 0;

    public static MethodDescription Read(BinaryReader reader) =>
        new(
            reader.ReadString(),
            reader.ReadString(),
            reader.ReadString() is { Length: > 0 } path ? path : null,
            reader.ReadInt32(),
            (MethodShape)reader.ReadByte(),
            (MethodTraits)reader.ReadByte(),
            [
                .. Enumerable
                    .Range(0, reader.ReadByte())
                    .Select(_ => new ParameterDescription(reader.ReadString(), (ParameterTraits)reader.ReadByte())),
            ]
        );

    public void Write(BinaryWriter writer)
    {
        writer.Write(name);
        writer.Write(shortName);
        writer.Write(file ?? "");
        writer.Write(line);
        writer.Write((byte)shape);
        writer.Write((byte)traits);
        writer.Write((byte)parameters.Count);
        foreach (var parameter in parameters)
        {
            writer.Write(parameter.Name);
            writer.Write((byte)parameter.Traits);
        }
    }
}
