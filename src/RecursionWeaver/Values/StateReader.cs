using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Values;

/// <summary>
/// Samples the state behind a call's arguments. It reads first the fields on which the ways out of the sampled methods
/// depend, and then others, since a helper that is too large to summarize may read any.
/// </summary>
/// <param name="withText">Whether the labels of objects may hold strings.</param>
internal sealed class StateReader(bool withText)
{
    private const int MostRead = 500;
    private const int MostKept = 200;
    private const int DeepestRead = 7;
    private const int ItemsFollowed = 6;
    private const int MostHashedItems = 256;
    private const int MostHashedBytes = 256 * 1024;
    private const int MostObjectsKept = 24;
    private const int MostMethods = 500;

    private readonly HashSet<Field> wanted = [];

    /// <summary>For each method and path, the first reading, or null once another has differed from it.</summary>
    private readonly Dictionary<MethodDescription, Dictionary<string, Reading?>> earlier = [];

    /// <summary>How many values it has read, as a measure of what it has cost.</summary>
    public long Work { get; private set; }

    /// <summary>The arguments alone, with nothing of what they hold.</summary>
    public static StateSample Glance(IEnumerable<Root> roots) =>
        new([.. roots.Select(root => Measure(root.Name, root.Value))]) { IsDeep = false };

    /// <summary>A closure or a state machine stands for the variables in it.</summary>
    public static List<Root> Opened(IEnumerable<Root> roots, Redaction redaction)
    {
        var (pending, opened) = (new Queue<Root>(roots), new List<Root>());
        for (var left = MethodDescription.MaxParameters * 2; pending.Count > 0 && left > 0; left--)
        {
            var root = pending.Dequeue();
            if (
                root.Value?.GetType().Name is not ['<', ..] type
                || root.Name is not ("this" or "captured" or "")
                || type.Contains("Anonymous")
            )
            {
                opened.AddRange(root.Name.Length == 0 || opened.Exists(one => one.Name == root.Name) ? [] : [root]);
                continue;
            }

            // A state machine also has the method's locals, whose names it wraps in brackets.
            foreach (var (field, value, _, isHidden) in Contents.Of(root.Value, redaction))
            {
                var name = field!.SourceName == "this" || field.Name.IndexOf('<') < 0 ? field.SourceName : "";
                var isOuterClosure = field.Name.Contains("<>8__") && !type.Contains(">d");
                if (name.Length > 0 || isOuterClosure)
                {
                    pending.Enqueue(new(name, isHidden ? Withheld.Value : value, field));
                }
            }
        }

        return opened;
    }

    public StateSample Read(MethodDescription method, List<Root> roots, Redaction redaction)
    {
        var known = Remember(method);
        var (found, seen, objects) = (new List<Reading>(), new HashSet<int>(), new Dictionary<string, WeakReference>());
        var (first, later) = (new Queue<(int Index, object Value, int Depth)>(), new Queue<(int, object, int)>());
        void Add(string path, Part part, int depth, bool isWanted)
        {
            var reading = Measure(path, part.IsHidden ? Withheld.Value : part.Value);
            found.Add(
                reading with
                {
                    Field = part.IsOwn ? part.Field : null,
                    Label =
                        depth == 0
                        && reading.Kind is not (ReadingKind.Text or ReadingKind.Hidden)
                        && part.Value is not Length
                            ? Contents.Label(part.Value, redaction, withText)
                            : reading.Label,
                }
            );
            if (reading.Identity != 0 && depth <= 2 && isWanted && objects.Count < MostObjectsKept)
            {
                objects[path] = new WeakReference(part.Value);
            }

            if (
                reading.IsCut
                && reading.Kind != ReadingKind.Text
                && depth < DeepestRead
                && (reading.Identity == 0 || seen.Add(reading.Identity))
            )
            {
                (isWanted ? first : later).Enqueue((found.Count - 1, part.Value!, depth));
            }
        }

        roots.ForEach(root =>
            Add(root.Name, new(root.Field, root.Value, IsOwn: root.Field is not null), 0, isWanted: true)
        );
        while (first.Count + later.Count > 0 && found.Count < MostRead)
        {
            var isWanted = first.Count > 0;
            var (index, value, depth) = (isWanted ? first : later).Dequeue();
            try
            {
                var (opened, parts) = Open(found[index], Contents.Unwrapped(value), redaction);
                found[index] = opened;
                parts.ForEach(one =>
                    Add(
                        opened.Path + one.Name,
                        one.Part,
                        depth + 1,
                        isWanted && (!one.Part.IsOwn || wanted.Contains(one.Part.Field!))
                    )
                );
                found.AddRange(
                    Positions.Of(value) is { } position
                        ? [new($"{opened.Path}.Position", ReadingKind.Position, position)]
                        : []
                );
            }
            catch (Exception exception) when (exception is not ThreadAbortException)
            {
                // Another thread changed a collection, or reflection was refused. The value stays marked as cut.
            }
        }

        Work += found.Count;
        return new(Choose(found, known))
        {
            Objects = objects,
            Shown = withText
                ? null
                :
                [
                    .. PathCall
                        .ShownOf(method)
                        .Select(name =>
                            roots.Find(root => root.Name == name)
                                is { Name: not null, Value: not (Withheld or Length) } root
                                ? Contents.Label(root.Value, redaction, withText: true)
                                : found.Find(reading => reading.Path == name)?.ToString() ?? ""
                        ),
                ],
        };
    }

    private static Reading Measure(string path, object? value) =>
        value switch
        {
            null => new(path, ReadingKind.Null),
            Withheld withheld => new(path, ReadingKind.Hidden) { Label = withheld.Label },
            Length span => new(path, ReadingKind.List, span.Value) { Label = $"Span[{span.Value}]" },
            string text => Reading.OfText(
                path,
                text.Length <= MostHashedBytes ? text : text.Remove(MostHashedBytes),
                text.Length
            ),
            Type type when FrameworkTypes.Contains(type.GetType()) => Measure(path, type),
            Enum => Reading.OfNumber(path, TypeShape.NumberOf(value)),
            DateTime date => Reading.OfNumber(path, date.Ticks),
            TimeSpan time => Reading.OfNumber(path, time.Ticks),
            Guid id => new(path, ReadingKind.Object) { Hash = Reading.HashOf(id.ToString()) },
            ValueType when value is IntPtr or UIntPtr || FrameworkTypes.IsFormatted(value.GetType()) => new(
                path,
                ReadingKind.Object
            )
            {
                Hash = value.GetHashCode(),
            },
            System.Text.StringBuilder text => new(path, ReadingKind.List, text.Length)
            {
                Identity = ObjectWalker.IdentityOf(value),
            },
            _ when value is decimal || value.GetType().IsPrimitive => Reading.OfNumber(path, value),

            // Its size is not known, so nothing shows whether it is being used up.
            _ when FrameworkTypes.IsUncounted(value.GetType()) => new(path, ReadingKind.Hidden),
            _ when TypeShape.Of(value.GetType()).Count(value) is var count => new(
                path,
                count is null ? ReadingKind.Object
                    : FrameworkTypes.IsKeyed(Contents.Unwrapped(value).GetType()) ? ReadingKind.Set
                    : ReadingKind.List,
                count ?? 0
            )
            {
                Identity = ObjectWalker.IdentityOf(value),
                Hash = count is null ? Reading.HashOf(Contents.TypeOf(value).Name) : 0,
                IsCut = true,
            },
            _ => new(path, ReadingKind.Hidden),
        };

    /// <summary>A name that is whole has the hash that a call's entry gives it, so that the two can be compared.</summary>
    private static Reading Measure(string path, Type type) =>
        Reading.OfType(path, TypeNames.Of(type)) is var named && named.IsCut
            ? named with
            {
                Number = TypeNames.NestingOf(type),
                Hash = type.GetHashCode(),
                IsCut = false,
            }
            : named;

    private static (Reading Opened, List<(string Name, Part Part)> Parts) Open(
        Reading whole,
        object value,
        Redaction redaction
    )
    {
        if (whole.Kind == ReadingKind.Object)
        {
            var parts = Contents
                .Of(value, redaction)
                .Take(MostRead / 2)
                .Select(
                    (part, index) =>
                        (
                            part.Field is { } field ? $".{field.SourceName}"
                            : value is Delegate ? ".Target"
                            : $"[{index}]",
                            part
                        )
                )
                .ToList();
            return (
                whole with
                {
                    Ends = parts.Count == 0 ? TypeShape.Of(value.GetType()).HashOfNumbers(value) : 0,
                    IsCut =
                        parts.Count is 0 or MostRead / 2
                        && (value is StackValue || TypeShape.Of(value.GetType()).Kind != ShapeKind.Composite),
                },
                parts
            );
        }

        var last = FrameworkTypes.LastAdded(value);
        List<(string, Part)> ends = last is null ? [] : [("[^1]", new(null, last))];
        if (value is Array array && array.GetType().GetElementType()!.IsPrimitive)
        {
            var bytes = new byte[Math.Min(Buffer.ByteLength(array), MostHashedBytes)];
            Buffer.BlockCopy(array, 0, bytes, 0, bytes.Length);
            var hash = 0;
            foreach (var next in bytes)
            {
                hash = Reading.Mixed(hash, next);
            }

            return (whole with { Hash = hash, IsCut = bytes.Length == MostHashedBytes }, ends);
        }

        var items = Contents.Of(value, redaction).Take(MostHashedItems).ToList();
        var isPlainCollection = value is Array || FrameworkTypes.Contains(value.GetType());
        var added = isPlainCollection ? [] : TypeShape.Of(value.GetType()).StateOf(value, redaction);
        var objects = items.FindAll(item => !Contents.IsPlain(item.Value));
        var plain = items
            .Where(item => !item.IsHidden && Contents.IsPlain(item.Value))
            .Select(item => Measure("", item.Value));
        return (
            whole with
            {
                Hash = plain.Aggregate(0, (hash, item) => Reading.Mixed(hash, item.Number.GetHashCode() ^ item.Hash)),
                IsCut = items.Count < whole.Number || objects.Count > ItemsFollowed,
            },
            [
                .. objects.Take(ItemsFollowed).Select((item, index) => ($"[{index}]", item)),
                .. objects.Count + items.Count > 0 ? ends : [],
                .. added.Select(part => ($".{part.Field!.SourceName}", part)),
            ]
        );
    }

    /// <summary>Where there are too many: the first, those that have ever changed, and what holds or stands beside those.</summary>
    private static Reading[] Choose(List<Reading> found, Dictionary<string, Reading?> known)
    {
        var kept = new HashSet<string>();
        foreach (var reading in found)
        {
            var isKnown = known.TryGetValue(reading.Path, out var before);
            var hasChanged = isKnown && before != reading;
            if (isKnown || known.Count < 4 * MostRead)
            {
                known[reading.Path] = hasChanged ? null : reading;
            }

            for (var path = reading; hasChanged && path.Path.Length > 0 && kept.Add(path.Path);)
            {
                path = path with { Path = path.Owner };
            }
        }

        int Rank(Reading reading, int index) =>
            index < MostKept / 4 || reading.Kind == ReadingKind.Position || kept.Contains(reading.Path) ? 0
            : reading.HasLength && kept.Contains(reading.Owner) ? 1
            : 2;
        return
        [
            .. found
                .Select((reading, index) => (reading, index))
                .OrderBy(one => Rank(one.reading, one.index))
                .Take(MostKept)
                .OrderBy(one => one.index)
                .Select(one => one.reading),
        ];
    }

    private Dictionary<string, Reading?> Remember(MethodDescription method)
    {
        if (earlier.TryGetValue(method, out var known))
        {
            return known;
        }

        if (earlier.Count > MostMethods)
        {
            earlier.Clear();
        }

        wanted.UnionWith(method.Facts.Terms.Select(term => term.Field).OfType<Field>());
        return earlier[method] = [];
    }
}
