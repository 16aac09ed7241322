using RecursionWeaver.Hosting;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Probes;

/// <summary>All that happens in a few rounds below one call. It is garbage once that call returns.</summary>
internal sealed class Recording(Order order)
{
    private const int MostEvents = 400_000;

    /// <summary>Of a call that took more and has returned, only the result is kept.</summary>
    private const int MostOfSideCall = 4000;

    private readonly List<(Event Event, object? Value, int? Length)> events = [];
    private readonly Sights sights = new();
    private int frames;

    /// <summary>The events from here on are all of one thread.</summary>
    private int aloneSince;
    private int thread;

    public Order Order => order;

    /// <returns>The new frame's number, or null where the recording is full.</returns>
    public int? TryEnter(int caller, int method, out int first)
    {
        lock (events)
        {
            first = events.Count;
            return TryAdd(new(EventKind.Enter, ++frames, method, caller), null) ? frames : null;
        }
    }

    public void Add(EventKind kind, Frame frame, int at, object? value = null)
    {
        lock (events)
        {
            TryAdd(new(kind, frame.Number, at, 0), value);
        }
    }

    public void Leave(Frame frame, int at, bool mayGoOn)
    {
        lock (events)
        {
            TryAdd(new(EventKind.Leave, frame.Number, at, 0), null);
            var (first, count) = (frame.FirstEvent, events.Count - frame.FirstEvent);
            if (!mayGoOn && aloneSince <= first && (count > MostOfSideCall || events.Count == MostEvents))
            {
                events.RemoveRange(first, count);
            }
        }
    }

    public void Save(int last)
    {
        using var error = LastError.Keep();
        if (!order.TryCountSaved(out var count))
        {
            return;
        }

        try
        {
            var path = Path.Combine(Orders.Folder, $"{count}.{order.Number}.{Path.GetRandomFileName()}");
            using (var file = File.Create(path))
            {
                ToLog(last).Write(file);
            }

            File.Move(path, path + Log.Extension);
        }
        catch (Exception) when (!Faults.AreFatal)
        {
            // The tool finds no recording, and says so.
        }
    }

    private Log ToLog(int last)
    {
        lock (events)
        {
            var (values, places) = (new List<Seen>(), new Dictionary<Seen, int>());
            int PlaceOf(Seen seen)
            {
                if (!places.TryGetValue(seen, out var place))
                {
                    places[seen] = place = values.Count;
                    values.Add(seen);
                }

                return place;
            }

            var numbered = events.ConvertAll(one =>
                one.Event.Kind == EventKind.Value
                    ? new(
                        EventKind.Value,
                        one.Event.Frame,
                        one.Event.At,
                        PlaceOf(sights.Describe(one.Value, one.Length))
                    )
                    : one.Event
            );
            return new(
                order.Number,
                last,
                numbered,
                values,
                Origins.In(sights.Objects, [.. values.Select(one => one.Key)])
            );
        }
    }

    private bool TryAdd(Event happened, object? value)
    {
        if (events.Count == MostEvents)
        {
            return false;
        }

        if (thread != Environment.CurrentManagedThreadId)
        {
            (thread, aloneSince) = (Environment.CurrentManagedThreadId, events.Count);
        }

        using var error = LastError.Keep();
        events.Add((happened, value, sights.Glance(value)));
        return true;
    }
}
