using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace RecursionWeaver.Cli.Parquet;

/// <summary>The cells of one column within one group of rows. A row that is given none has null.</summary>
internal sealed class Cells
{
    /// <summary>So that the number of a text fits 16 bits.</summary>
    public const int MostRows = 1 << 16;

    /// <summary>A bit for each row that was passed over.</summary>
    private readonly byte[] absent = new byte[MostRows / 8];
    private readonly Dictionary<string, ushort> texts = [];
    private readonly Dictionary<string, ushort>.AlternateLookup<ReadOnlySpan<char>> numbers;
    private byte[] values = new byte[64];
    private int length;
    private int nextRow;
    private int passedOver;
    private (string? Text, ushort Number) latest;

    public Cells() => numbers = texts.GetAlternateLookup<ReadOnlySpan<char>>();

    public int Count => nextRow - passedOver;

    /// <summary>How many characters its different texts have.</summary>
    public long Letters { get; private set; }

    public int TextCount => texts.Count;

    public ReadOnlySpan<byte> Values => values.AsSpan(0, length);

    public bool Has(int row) => row < nextRow;

    /// <summary>Rows must come in rising order, and each once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add<T>(int row, T value)
        where T : unmanaged
    {
        if (row != nextRow || length + sizeof(long) > values.Length)
        {
            Prepare(row);
        }

        Unsafe.WriteUnaligned(ref values[length], value);
        length += Unsafe.SizeOf<T>();
        nextRow = row + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddText(int row, string? text)
    {
        if (text is null)
        {
            return;
        }

        if (!ReferenceEquals(text, latest.Text))
        {
            latest = (text, NumberOf(text));
        }

        Add(row, latest.Number);
    }

    public void AddText(int row, ReadOnlySpan<char> text) => Add(row, NumberOf(text));

    /// <summary>Which rows have a value, as Parquet's definition levels.</summary>
    public void WriteLevels(IBufferWriter<byte> page, int rows)
    {
        var (run, isUniform) = (new ArrayBufferWriter<byte>(), Count == 0 || Count == rows);
        Prepare(isUniform ? nextRow : rows);
        Thrift.WriteUnsigned(run, isUniform ? (ulong)rows << 1 : ((ulong)(rows + 7) / 8 << 1) | 1);
        run.Write(
            isUniform ? [(byte)Math.Sign(Count)] : Array.ConvertAll(absent[..((rows + 7) / 8)], bits => (byte)~bits)
        );
        page.Write(BitConverter.GetBytes(run.WrittenCount));
        page.Write(run.WrittenSpan);
    }

    public void WriteTexts(IBufferWriter<byte> page)
    {
        foreach (var text in texts.Keys.Select(Output.JsonOutput.WellFormed))
        {
            MemoryMarshal.Write(page.GetSpan(sizeof(int)), Encoding.UTF8.GetByteCount(text));
            page.Advance(sizeof(int));
            Encoding.UTF8.GetBytes(text, page);
        }
    }

    public void Clear()
    {
        Array.Clear(absent);
        texts.Clear();
        (length, nextRow, passedOver, Letters, latest) = (0, 0, 0, 0, default);
    }

    /// <summary>Passes over the rows before this one, and makes room for its value.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Prepare(int row)
    {
        for (; nextRow < row; nextRow++, passedOver++)
        {
            absent[nextRow >> 3] |= (byte)(1 << (nextRow & 7));
        }

        if (length + sizeof(long) > values.Length)
        {
            Array.Resize(ref values, 2 * values.Length);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ushort NumberOf(ReadOnlySpan<char> text)
    {
        ref var number = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, text, out var isKnown);
        if (!isKnown)
        {
            (number, Letters) = ((ushort)(texts.Count - 1), Letters + text.Length);
        }

        return number;
    }
}
