using System.Buffers;
using Snappier;

namespace RecursionWeaver.Cli.Parquet;

/// <summary>
/// Writes flat Parquet files. Parquet.Net took about 900 ns for a made-up row of these columns, many times as long as
/// a call takes to read. Here a text that repeats costs one comparison, and another core compresses.
/// </summary>
internal sealed class ParquetFile : IDisposable
{
    private const int DataPage = 0,
        DictionaryPage = 2,
        Plain = 0,
        RunLength = 3,
        Dictionary = 8,
        SnappyCodec = 1;
    private const int MostLetters = 16 << 20;

    private readonly Stream output;
    private readonly List<Column> columns = [];
    private readonly List<int> groups = [];
    private readonly ArrayBufferWriter<byte> page = new();
    private byte[] packed = [];
    private Task writing = Task.CompletedTask;
    private long position;

    public ParquetFile(Stream output)
    {
        this.output = output;
        Write(Magic);
    }

    /// <summary>The row that is being filled, within its group.</summary>
    public int Row { get; private set; }

    private static ReadOnlySpan<byte> Magic => "PAR1"u8;

    /// <summary>A column may be added at any time, and has null in the earlier rows.</summary>
    public Column Add(string name, ColumnType type)
    {
        columns.Add(new(name, type));
        return columns[^1];
    }

    public void EndRow()
    {
        if (++Row == Cells.MostRows || (Row % 1024 == 0 && columns.Sum(column => column.Cells.Letters) > MostLetters))
        {
            EndGroup();
        }
    }

    public void Finish()
    {
        EndGroup();
        writing.GetAwaiter().GetResult();
        var empty = new Cells();
        foreach (
            var (group, column) in groups.SelectMany(
                (_, group) =>
                    columns.Where(column => !column.Chunks.ContainsKey(group)).Select(column => (group, column))
            )
        )
        {
            WriteChunk(column, empty, group, groups[group]);
        }

        Thrift Group(int rows, int group) =>
            new Thrift()
                .With(1, columns.Select(column => column.Chunks[group].Metadata).ToArray())
                .With(2, columns.Sum(column => column.Chunks[group].Bytes))
                .With(3, (long)rows);
        var footer = new Thrift()
            .With(1, 1)
            .With(
                2,
                columns
                    .Select(column => column.Schema)
                    .Prepend(new Thrift().With(4, "root").With(5, columns.Count))
                    .ToArray()
            )
            .With(3, groups.Sum(rows => (long)rows))
            .With(4, groups.Select(Group).ToArray())
            .With(6, "rweave")
            .ToArray();
        Write([.. footer, .. BitConverter.GetBytes(footer.Length), .. Magic]);
    }

    /// <summary>After a failure, the stream must not be written to while its owner closes it.</summary>
    public void Dispose() => Task.WaitAny(writing);

    private void EndGroup()
    {
        writing.GetAwaiter().GetResult();
        if (Row > 0)
        {
            var (filled, group, rows) = (
                columns.ConvertAll(column => (Column: column, Cells: column.TakeCells())),
                groups.Count,
                Row
            );
            groups.Add(rows);
            writing = Task.Run(() => filled.ForEach(one => WriteChunk(one.Column, one.Cells, group, rows)));
            Row = 0;
        }
    }

    private void WriteChunk(Column column, Cells cells, int group, int rows)
    {
        var (start, size, hasTexts) = (position, 0L, cells.TextCount > 0);
        if (hasTexts)
        {
            cells.WriteTexts(page);
            size += WritePage(DictionaryPage, field: 7, new Thrift().With(1, cells.TextCount).With(2, Plain));
        }

        var dataStart = position;
        cells.WriteLevels(page, rows);
        WriteValues(column, cells);
        size += WritePage(
            DataPage,
            field: 5,
            new Thrift().With(1, rows).With(2, hasTexts ? Dictionary : Plain).With(3, RunLength).With(4, RunLength)
        );
        var metadata = new Thrift()
            .With(1, column.PhysicalType)
            .With(2, hasTexts ? (int[])[Plain, RunLength, Dictionary] : [Plain, RunLength])
            .With(3, new[] { column.Name })
            .With(4, SnappyCodec)
            .With(5, (long)rows)
            .With(6, size)
            .With(7, position - start)
            .With(9, dataStart)
            .With(11, hasTexts ? start : null);
        column.Chunks[group] = (new Thrift().With(2, start).With(3, metadata), size);
    }

    private void WriteValues(Column column, Cells cells)
    {
        var values = cells.Values;
        if (column.Type == ColumnType.Boolean)
        {
            var bits = new byte[(values.Length + 7) / 8];
            for (var index = 0; index < values.Length; index++)
            {
                bits[index >> 3] |= (byte)(values[index] << (index & 7));
            }

            page.Write(bits);
        }
        else if (cells.TextCount > 0)
        {
            // The numbers of the texts, 16 bits wide: one repeated, or all in blocks of eight.
            var blocks = (cells.Count + 7) / 8;
            page.Write([(byte)16]);
            Thrift.WriteUnsigned(page, cells.TextCount == 1 ? (ulong)cells.Count << 1 : ((ulong)blocks << 1) | 1);
            page.Write(cells.TextCount == 1 ? values[..2] : values);
            page.Write(new byte[cells.TextCount == 1 ? 0 : (16 * blocks) - values.Length]);
        }
        else
        {
            page.Write(values);
        }
    }

    /// <returns>Its size before compression.</returns>
    private long WritePage(int type, int field, Thrift details)
    {
        var (size, room) = (page.WrittenCount, Snappy.GetMaxCompressedLength(page.WrittenCount));
        packed = packed.Length < room ? new byte[room] : packed;
        var length = Snappy.Compress(page.WrittenSpan, packed);
        var header = new Thrift().With(1, type).With(2, size).With(3, length).With(field, details).ToArray();
        Write(header);
        Write(packed.AsSpan(0, length));
        page.ResetWrittenCount();
        return header.Length + size;
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        output.Write(bytes);
        position += bytes.Length;
    }
}
