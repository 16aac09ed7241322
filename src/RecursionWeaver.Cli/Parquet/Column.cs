namespace RecursionWeaver.Cli.Parquet;

internal enum ColumnType
{
    Boolean,
    Int32,
    Int64,
    Double,
    Text,

    /// <summary>Microseconds since 1970, in UTC.</summary>
    Timestamp,
}

/// <summary>A column that may hold nulls. The numbers in its metadata are those of parquet.thrift.</summary>
internal sealed class Column(string name, ColumnType type)
{
    private const int Optional = 1,
        Utf8 = 0,
        TimestampMicros = 10;

    private Cells spare = new();

    public string Name => name;

    public ColumnType Type => type;

    /// <summary>Those of the group of rows that is being filled.</summary>
    public Cells Cells { get; private set; } = new();

    /// <summary>The metadata of its part of each group that has been written.</summary>
    public Dictionary<int, (Thrift Metadata, long Bytes)> Chunks { get; } = [];

    public int PhysicalType =>
        type switch
        {
            ColumnType.Boolean => 0,
            ColumnType.Int32 => 1,
            ColumnType.Double => 5,
            ColumnType.Text => 6,
            _ => 2,
        };

    public Thrift Schema =>
        new Thrift()
            .With(1, PhysicalType)
            .With(3, Optional)
            .With(4, name)
            .With(
                6,
                type == ColumnType.Text ? Utf8
                    : type == ColumnType.Timestamp ? TimestampMicros
                    : null
            )
            .With(
                10,
                type == ColumnType.Timestamp
                    ? new Thrift().With(8, new Thrift().With(1, true).With(2, new Thrift().With(2, new Thrift())))
                    : null
            );

    /// <summary>Begins the next group.</summary>
    /// <returns>The cells of the last, which hold until this is called again.</returns>
    public Cells TakeCells()
    {
        (Cells, spare) = (spare, Cells);
        Cells.Clear();
        return spare;
    }
}
