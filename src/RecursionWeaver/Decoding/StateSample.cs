using RecursionWeaver.Metadata;

namespace RecursionWeaver.Decoding;

/// <summary>
/// The values behind a call's arguments, read as it began. A value that has been the same in every sample of the method
/// may be left out. What an object holds is listed once, under the first path that leads to it.
/// </summary>
internal sealed class StateSample(Reading[] readings)
{
    /// <summary>How many open calls of one method are sampled when the stack is nearly full.</summary>
    public const int MostOfMethod = 40;

    public Reading[] Readings => readings;

    /// <summary>False where it has only the arguments themselves.</summary>
    public bool IsDeep { get; init; } = true;

    /// <summary>In the process that took it: some of its objects, by their paths. It keeps none of them alive.</summary>
    public Dictionary<string, WeakReference>? Objects { get; init; }

    /// <summary>In that process, under Guard: the call with its arguments, strings included.</summary>
    public string[]? Shown { get; init; }

    private ILookup<string, Reading> ByOwner => field ??= readings.ToLookup(reading => reading.Owner);

    private ILookup<int, Reading> ByIdentity =>
        field ??= readings.Where(reading => reading.Identity != 0).ToLookup(reading => reading.Identity);

    public IEnumerable<Reading> Roots => ByOwner[""];

    public static StateSample Read(Unpacker reader) =>
        new(
            reader.List(() =>
                new Reading(reader.Name(), (ReadingKind)reader.ReadByte(), reader.ReadDouble())
                {
                    Field = reader.Optional(reader.Field),
                    Identity = reader.Number(),
                    Hash = reader.Number(),
                    Ends = reader.Number(),
                    IsCut = reader.ReadBoolean(),
                    Label = Text.SafeText.Escape(reader.Name()),
                }
            )
        )
        {
            IsDeep = reader.ReadBoolean(),
        };

    /// <summary>Format 2 has a number, a count, an identity or a hash in each row, and several rows for one value.</summary>
    public static StateSample ReadFormat2(Unpacker reader)
    {
        reader.IsPlain = true;
        var rows = reader.List(() =>
            (Path: reader.Name(), Part: reader.ReadByte(), Value: reader.ReadDouble(), reader.ReadByte())
        );
        return new(
            [
                .. rows.GroupBy(
                    row => row.Path,
                    row => (row.Part, row.Value),
                    (path, parts) =>
                    {
                        double? Part(int kind) =>
                            parts.Where(part => part.Part == kind).Select(part => (double?)part.Value).FirstOrDefault();

                        var kind =
                            Part(0) is not null ? ReadingKind.Number
                            : Part(2) is null ? ReadingKind.Text
                            : Part(1) is null ? ReadingKind.Object
                            : ReadingKind.List;
                        return new Reading(path, kind, Part(0) ?? Part(1) ?? 0)
                        {
                            Identity = (int)(Part(2) ?? 0),
                            Hash = (int)(Part(3) ?? 0),
                            IsCut = Part(2) is not null,
                        };
                    }
                ),
            ]
        );
    }

    /// <summary>What an object holds, whichever path led to it.</summary>
    public IEnumerable<Reading> Inside(Reading owner) => ByOwner[First(owner).Path];

    /// <summary>The reading under whose path the object's contents are listed.</summary>
    public Reading First(Reading reading) => ByIdentity[reading.Identity].FirstOrDefault() ?? reading;

    /// <summary>
    /// Whether an object of a later sample lay ahead in this one. One that has moved further from the arguments, as an
    /// earlier context does behind a new one, did not.
    /// </summary>
    public bool HoldsAhead(Reading later) =>
        ByIdentity[later.Identity].FirstOrDefault() is { } held && (held.Depth > later.Depth || later.Depth == 0);

    /// <summary>The shortest path by which the value at a path holds an object, through none of the fields that are ruled out.</summary>
    public string? WayTo(int identity, string from, Func<Field, bool> isRuledOut)
    {
        var (pending, opened) = (new Queue<(Reading, string)>([(Find(from)!, from)]), new HashSet<string>());
        while (pending.Count > 0)
        {
            var (owner, path) = pending.Dequeue();
            var parts = opened.Add(First(owner).Path) ? Inside(owner) : [];
            foreach (var part in parts.Where(part => part.Field is null || !isRuledOut(part.Field)))
            {
                var way = path + (part.Path[part.Owner.Length] == '[' ? "[…]" : part.Path.Substring(part.Owner.Length));
                if (part.Identity == identity)
                {
                    return way;
                }

                pending.Enqueue((part, way));
            }
        }

        return null;
    }

    public Reading? Find(string path)
    {
        var (found, start) = ((Reading?)null, 0);
        do
        {
            var end = path.IndexOfAny(['.', '['], Math.Min(start + 1, path.Length)) is >= 0 and var next
                ? next
                : path.Length;
            var owner = found is null ? "" : First(found).Path;
            var wanted = path.Substring(start, end - start).Insert(0, owner);
            (found, start) = (ByOwner[owner].FirstOrDefault(reading => reading.Path == wanted), end);
        } while (found is not null && start < path.Length);
        return found;
    }

    public void Write(Packer writer)
    {
        writer.List(
            readings,
            reading =>
            {
                writer.Name(reading.Path);
                writer.Write((byte)reading.Kind);
                writer.Write(reading.Number);
                writer.Optional(reading.Field, writer.Field);
                Array.ForEach([reading.Identity, reading.Hash, reading.Ends], writer.Number);
                writer.Write(reading.IsCut);
                writer.Name(reading.Label);
            }
        );
        writer.Write(IsDeep);
    }
}
