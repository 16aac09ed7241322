using System.Text;

namespace RecursionWeaver.Metadata;

/// <summary>Writes lists, numbers and names compactly. A name is spelled once, and after that given by its number.</summary>
internal sealed class Packer() : BinaryWriter(new MemoryStream(), Lenient)
{
    private static readonly UTF8Encoding Lenient = new(false, throwOnInvalidBytes: false);

    private readonly Dictionary<string, int> names = [];

    /// <summary>The numbers of the terms that have been spelled.</summary>
    public Dictionary<Term, int> Terms => field ??= [];

    public byte[] ToArray() => ((MemoryStream)BaseStream).ToArray();

    public void Number(int value) => Write7BitEncodedInt(value);

    public void Name(string name)
    {
        Number(names.TryGetValue(name, out var known) ? known : 0);
        if (known == 0)
        {
            names[name] = names.Count + 1;
            Write(name);
        }
    }

    public void List<T>(IReadOnlyCollection<T> items, Action<T> item)
    {
        Number(items.Count);
        foreach (var one in items)
        {
            item(one);
        }
    }

    public void Optional<T>(T? value, Action<T> item)
        where T : class => List(value is null ? [] : [value], item);

    public void Field(Field field)
    {
        Name(field.Type);
        Name(field.Name);
    }
}

/// <summary>Reads what a <see cref="Packer"/> wrote, or the plainer layout of trace format 2.</summary>
internal sealed class Unpacker(ArraySegment<byte> bytes)
    : BinaryReader(new MemoryStream(bytes.Array ?? [], bytes.Offset, bytes.Count))
{
    private readonly List<string> names = [];

    /// <summary>The terms that have been spelled, each with its height and with its size as a tree.</summary>
    public List<(Term Term, int Height, int Size)> Terms { get; } = [];

    /// <summary>How many terms have been read, where one that is shared counts with its whole size each time.</summary>
    public int TermsRead { get; set; }

    /// <summary>Whether a count is a byte, a number has 32 bits, and every name is spelled.</summary>
    public bool IsPlain { get; set; }

    /// <returns>Null for bytes that are damaged.</returns>
    public static T? TryRead<T>(ArraySegment<byte> bytes, Func<Unpacker, T> read)
        where T : class
    {
        using var reader = new Unpacker(bytes);
        try
        {
            return read(reader);
        }
        catch (Exception exception) when (exception is IOException or FormatException or InvalidDataException)
        {
            return null;
        }
    }

    public int Number() => IsPlain ? ReadInt32() : Read7BitEncodedInt();

    /// <summary>A number from 0 to just below the bound.</summary>
    public int Below(long bound) =>
        Number() is >= 0 and var number && number < bound ? number : throw new InvalidDataException("out of range");

    public string Name()
    {
        var known = IsPlain ? 0 : Below(names.Count + 1);
        if (known == 0)
        {
            names.Add(ReadString());
        }

        return names[(known == 0 ? names.Count : known) - 1];
    }

    public T[] List<T>(Func<T> item) =>
        [.. Enumerable.Range(0, IsPlain ? ReadByte() : Below(bytes.Count)).Select(_ => item())];

    public T? Optional<T>(Func<T> item)
        where T : class => List(item).FirstOrDefault();

    public Field Field() => new(Name(), Name());
}
