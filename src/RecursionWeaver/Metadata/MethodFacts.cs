using System.Text;

namespace RecursionWeaver.Metadata;

[Flags]
internal enum CallTraits : ushort
{
    None = 0,

    /// <summary>Every path through the method reaches it.</summary>
    Unconditional = 1,
    InCatch = 2,
    InLoop = 4,
    RaisesEvent = 8,
    ResultIgnored = 16,

    /// <summary>Through a virtual method or a delegate.</summary>
    Indirect = 32,

    /// <summary>Into code that is not woven with the method, which calls back.</summary>
    Foreign = 64,

    /// <summary>Nothing before it can change any state.</summary>
    AfterNoChange = 128,

    /// <summary>Nothing before it may throw on purpose.</summary>
    AfterNoThrow = 256,

    /// <summary>It is given the type that the method's own class was made to handle, as a converter's is.</summary>
    ForOwnType = 512,
    Base = 1024,

    /// <summary>A static field may be written before it. Those are not sampled.</summary>
    AfterStaticChange = 2048,

    /// <summary>The method has no result, and does nothing after it.</summary>
    Last = 4096,
}

/// <summary>A test on the way to a call.</summary>
/// <param name="Test">What is true where the method goes on toward the call.</param>
/// <param name="Line">Its line, or 0.</param>
/// <param name="IsLimit">Whether the other way throws, so that it is a limit and not a base case.</param>
internal sealed record Condition(Term Test, int Line, bool IsLimit);

/// <summary>Something that is done on the way to a call: an assignment, or with no value a call.</summary>
internal sealed record Effect(Term Target, Term? Value, int Line);

/// <summary>A bug that the IL shows or suggests, worded by the weaver, which knows all the names.</summary>
/// <param name="Kind">The kind of finding.</param>
/// <param name="Line">The line to edit, or 0.</param>
/// <param name="Message">What is wrong.</param>
/// <param name="Advice">What to do.</param>
/// <param name="Subjects">The names of the parameters that a run has to be examined for.</param>
internal sealed record Flaw(string Kind, int Line, string Message, string Advice, params string[] Subjects);

/// <summary>A call from which control can come back to the method that makes it.</summary>
internal sealed record CallSite
{
    public int Line { get; init; }

    /// <summary>The full name of the method that is called, if it is fixed and woven with this one.</summary>
    public string Target { get; init; } = "";

    /// <summary>The method or the event as the source names it.</summary>
    public string Name { get; init; } = "";

    public CallTraits Traits { get; init; }

    /// <summary>The type of exception that the <c>catch</c> around it takes, if there is one.</summary>
    public string Caught { get; init; } = "";

    public Term? Receiver { get; init; }

    public Term[] Arguments { get; init; } = [];

    public Condition[] Conditions { get; init; } = [];

    public Effect[] Effects { get; init; } = [];

    /// <summary>Why a recursion through this call cannot end, where the IL alone shows that.</summary>
    public Flaw? Proof { get; init; }

    public bool Has(CallTraits traits) => (Traits & traits) == traits;
}

/// <summary>What the weaver saw in one method's body. The woven assembly and the trace store it alike.</summary>
/// <param name="Sites">The call sites, which records number from 1.</param>
/// <param name="Flaws">What would give a wrong answer, if a run bears it out.</param>
/// <param name="Throws">The names of the exceptions that it throws on purpose.</param>
/// <param name="IsPure">Whether it is known to have no side effects.</param>
internal sealed record MethodFacts(CallSite[] Sites, Flaw[] Flaws, string[] Throws, bool IsPure)
{
    public const int MostSites = byte.MaxValue;
    public const int MostBytes = ushort.MaxValue;

    public static readonly MethodFacts None = new([], [], [], IsPure: false);

    /// <summary>Facts that are missing or damaged are none.</summary>
    public static MethodFacts Read(ArraySegment<byte> bytes)
    {
        if (bytes.Count == 0)
        {
            return None;
        }

        using var reader = new BinaryReader(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count));
        try
        {
            return new(
                ReadList(reader, () => ReadSite(reader)),
                ReadList(reader, () => ReadFlaw(reader)),
                ReadList(reader, reader.ReadString),
                reader.ReadBoolean()
            );
        }
        catch (Exception exception) when (exception is IOException or FormatException or InvalidDataException)
        {
            return None;
        }
    }

    public static T[] ReadList<T>(BinaryReader reader, Func<T> item) =>
        [.. Enumerable.Range(0, reader.ReadByte()).Select(_ => item())];

    public static void WriteList<T>(BinaryWriter writer, T[] items, Action<BinaryWriter, T> item)
    {
        var count = Math.Min(items.Length, byte.MaxValue);
        writer.Write((byte)count);
        for (var index = 0; index < count; index++)
        {
            item(writer, items[index]);
        }
    }

    public CallSite? Site(int number) =>
        number >= 1 && number <= Sites.Length ? Sites[number - 1]
        : Sites.Length == 1 ? Sites[0]
        : null;

    public byte[] Write()
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream, new UTF8Encoding(false, throwOnInvalidBytes: false));
        WriteList(writer, Sites, Write);
        WriteList(writer, Flaws, Write);
        WriteList(writer, Throws, Write);
        writer.Write(IsPure);
        return stream.ToArray();
    }

    private static T[] Optional<T>(T? item)
        where T : class => item is null ? [] : [item];

    private static CallSite ReadSite(BinaryReader reader)
    {
        Term Next() => Term.Read(reader);
        return new()
        {
            Line = reader.ReadInt32(),
            Target = reader.ReadString(),
            Name = reader.ReadString(),
            Traits = (CallTraits)reader.ReadUInt16(),
            Caught = reader.ReadString(),
            Receiver = ReadList(reader, Next).FirstOrDefault(),
            Arguments = ReadList(reader, Next),
            Conditions = ReadList(reader, () => new Condition(Next(), reader.ReadInt32(), reader.ReadBoolean())),
            Effects = ReadList(
                reader,
                () => new Effect(Next(), ReadList(reader, Next).FirstOrDefault(), reader.ReadInt32())
            ),
            Proof = ReadList(reader, () => ReadFlaw(reader)).FirstOrDefault(),
        };
    }

    private static Flaw ReadFlaw(BinaryReader reader) =>
        new(
            reader.ReadString(),
            reader.ReadInt32(),
            reader.ReadString(),
            reader.ReadString(),
            ReadList(reader, reader.ReadString)
        );

    private static void Write(BinaryWriter writer, string text) => writer.Write(text);

    private static void Write(BinaryWriter writer, CallSite site)
    {
        writer.Write(site.Line);
        writer.Write(site.Target);
        writer.Write(site.Name);
        writer.Write((ushort)site.Traits);
        writer.Write(site.Caught);
        WriteList(writer, Optional(site.Receiver), Term.Write);
        WriteList(writer, site.Arguments, Term.Write);
        WriteList(
            writer,
            site.Conditions,
            static (writer, condition) =>
            {
                Term.Write(writer, condition.Test);
                writer.Write(condition.Line);
                writer.Write(condition.IsLimit);
            }
        );
        WriteList(
            writer,
            site.Effects,
            static (writer, effect) =>
            {
                Term.Write(writer, effect.Target);
                WriteList(writer, Optional(effect.Value), Term.Write);
                writer.Write(effect.Line);
            }
        );
        WriteList(writer, Optional(site.Proof), Write);
    }

    private static void Write(BinaryWriter writer, Flaw flaw)
    {
        writer.Write(flaw.Kind);
        writer.Write(flaw.Line);
        writer.Write(flaw.Message);
        writer.Write(flaw.Advice);
        WriteList(writer, flaw.Subjects, Write);
    }
}
