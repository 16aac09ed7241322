namespace RecursionWeaver.Metadata;

internal enum MethodShape : byte
{
    Plain,
    Async,
    Iterator,
    AsyncIterator,
}

/// <summary>Where the settings of a method were given, and so where they are changed.</summary>
internal enum SettingSource : byte
{
    SettingsFile,
    Tool,
    Attribute,
    ProjectProperty,
    DependencyElement,
}

[Flags]
internal enum MethodTraits : ushort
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

    /// <summary>It is timed, but the clock is not read for every call.</summary>
    Adaptive = 256,

    /// <summary>Its guard is the framework's own check.</summary>
    Standalone = 512,

    /// <summary>It goes on with a fresh stack.</summary>
    Continues = 1024,
}

[Flags]
internal enum ParameterTraits : byte
{
    None = 0,
    Writable = 1,

    /// <summary>Added by the compiler to carry a local function's captured variables.</summary>
    Hidden = 2,
}

internal sealed record ParameterDescription(string Name, ParameterTraits Traits)
{
    public bool IsHidden => (Traits & ParameterTraits.Hidden) != 0;
}

/// <summary>What a reader must know of a method. The method table and the trace file store it alike.</summary>
internal sealed class MethodDescription(
    string name,
    string shortName,
    string? file,
    int line,
    MethodShape shape,
    MethodTraits traits,
    IReadOnlyList<ParameterDescription> parameters,
    SettingSource source = SettingSource.SettingsFile
)
{
    public const int MaxParameters = 64;

    /// <summary>The shape's byte also holds the three highest traits and the source. Format 1 has zeros there.</summary>
    private const int TraitsShift = 2;
    private const int SourceShift = 5;

    public string Name => name;

    public string ShortName => shortName;

    public string? File => file;

    public int Line => line;

    public MethodShape Shape => shape;

    public SettingSource Source => source;

    public IReadOnlyList<ParameterDescription> Parameters => parameters;

    /// <summary>About how many bytes <see cref="Write"/> takes.</summary>
    public int LikelySize => name.Length + shortName.Length + (file?.Length ?? 0) + (16 * (parameters.Count + 1));

    /// <summary>What the weaver saw in the method's body, as <see cref="Metadata.FactBytes"/> stores it.</summary>
    public ArraySegment<byte> FactBytes { get; set; }

    public MethodFacts Facts => field ??= Metadata.FactBytes.Read(FactBytes);

    public bool HasSnapshots => Has(MethodTraits.Snapshots);

    public bool HasReceiver => Has(MethodTraits.Receiver);

    public bool HasResult => Has(MethodTraits.Result);

    /// <summary>The place of an argument among the values of an entry, or -1 if there is none of that name.</summary>
    public int PlaceOf(string argument) =>
        parameters.ToList().FindIndex(one => one.Name == argument) is >= 0 and var index
            ? index + (HasReceiver ? 1 : 0)
            : -1;

    public bool Has(MethodTraits all) => (traits & all) == all;

    public bool HasAny(MethodTraits some) => (traits & some) != 0;

    /// <summary>How it was woven, in the words of the settings.</summary>
    public IEnumerable<string> Settings(MethodOptions options) =>
        new[]
        {
            Has(MethodTraits.Dormant) ? "Guard, and Trace once it recurses"
            : Has(MethodTraits.Recorded) ? "Trace"
            : "Guard",
            Has(MethodTraits.Snapshots) ? "Capture=Snapshot" : null,
            Has(MethodTraits.Continues) ? "OnOverflow=Continue" : null,
            Has(MethodTraits.Standalone) ? "Runtime=None" : null,
            options.MaxDepth == MethodOptions.Unlimited ? null : $"MaxDepth={options.MaxDepth}",
            options.MaxCalls == MethodOptions.Unlimited ? null : $"MaxCalls={options.MaxCalls}",
            options.TimeoutMilliseconds == MethodOptions.Unlimited ? null : $"Timeout={options.TimeoutMilliseconds}ms",
        }.OfType<string>();

    public static MethodDescription Read(BinaryReader reader)
    {
        var (name, shortName, file, line) = (
            reader.ReadString(),
            reader.ReadString(),
            reader.ReadString(),
            reader.ReadInt32()
        );
        var packed = reader.ReadByte();
        return new(
            name,
            shortName,
            file.Length > 0 ? file : null,
            line,
            (MethodShape)(packed & 3),
            (MethodTraits)(reader.ReadByte() | (((packed >> TraitsShift) & 7) << 8)),
            [
                .. Enumerable
                    .Range(0, reader.ReadByte())
                    .Select(_ => new ParameterDescription(reader.ReadString(), (ParameterTraits)reader.ReadByte())),
            ],
            (SettingSource)(packed >> SourceShift)
        );
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(name);
        writer.Write(shortName);
        writer.Write(file ?? "");
        writer.Write(line);
        writer.Write((byte)((int)shape | ((int)traits >> 8 << TraitsShift) | ((int)source << SourceShift)));
        writer.Write((byte)traits);
        writer.Write((byte)parameters.Count);
        foreach (var parameter in parameters)
        {
            writer.Write(parameter.Name);
            writer.Write((byte)parameter.Traits);
        }
    }
}
