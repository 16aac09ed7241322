namespace RecursionWeaver.Auditing.Values;

/// <summary>
/// The variables and fields that have been written. Any other field holds what it held when the method began. Two
/// different ways to an object are taken to lead to different objects.
/// </summary>
internal sealed class Memory
{
    private const int LongestPath = 6;
    private const int LargestStruct = 60;

    private Dictionary<Value, Value> written = [];
    private bool isShared;

    public IEnumerable<KeyValuePair<Value, Value>> Written => written;

    /// <summary>The place of a field, given its object or the address of its struct.</summary>
    public static Value PlaceOf(Value? owner, Slot slot) =>
        owner switch
        {
            Address address => new Part(address.Place, slot),
            null or Made or Argument or Member { IsKnown: true, Size: < LongestPath } => new Member(owner, slot),
            _ => Value.Unknown,
        };

    public Memory Fork() => new() { written = written, isShared = isShared = true };

    public Value Load(Value place) =>
        written.TryGetValue(place, out var value)
            ? value
            : place switch
            {
                Part part => Field(Load(part.Whole), part.Slot),
                Member { Owner: Made made } member => Field(made.Original, member.Slot),
                Member => place,
                Local => Value.Zero,
                _ => Value.Unknown,
            };

    public Value Field(Value? owner, Slot slot)
    {
        while (owner is Updated updated && updated.Slot != slot)
        {
            owner = updated.Original;
        }

        var value = owner switch
        {
            Updated updated => updated.Content,
            Address address when slot == Slot.Referent => Load(address.Place),
            Constant { Number: 0 } => Value.Zero,
            _ => Load(PlaceOf(owner, slot)),
        };
        return value == Value.Unknown && slot == Slot.Count ? Value.SomeLength : value;
    }

    public void Store(Value place, Value value)
    {
        for (; place is Part part; place = part.Whole)
        {
            value = new Updated(Without(part.Slot, Load(part.Whole)), part.Slot, value);
        }

        if (place is Local or Member)
        {
            Own()[place] = value.Size > LargestStruct ? Value.Unknown : value;
        }
    }

    public void Forget(Func<Value, bool> isGone)
    {
        foreach (var place in written.Keys.Where(isGone).ToList())
        {
            Own().Remove(place);
        }
    }

    /// <summary>Keeps what both agree on.</summary>
    /// <returns>Whether that has lost anything.</returns>
    public bool Join(Memory other, Func<Value, Value, Value> either)
    {
        var differing = (
            from place in written == other.written
                ? []
                : written.Keys.Concat(other.written.Keys.Where(place => !written.ContainsKey(place)))
            let own = Load(place)
            let joined = either(own, other.Load(place))
            where joined != own
            select (place, joined)
        ).ToList();
        differing.ForEach(one => Own()[one.place] = one.joined);
        return differing.Count > 0;
    }

    /// <summary>A value that covers two. Structs are compared field by field.</summary>
    public Value Either(Value earlier, Value later) =>
        earlier == later || earlier == Value.Unknown ? earlier
        : earlier.Size + later.Size < LargestStruct && (earlier as Updated ?? later as Updated)?.Slot is { } slot
            ? new Updated(
                Either(Without(slot, earlier), Without(slot, later)),
                slot,
                Either(Field(earlier, slot), Field(later, slot))
            )
        : Sums.Either(earlier, later);

    private static Value Without(Slot slot, Value whole) =>
        whole is not Updated updated ? whole
        : updated.Slot == slot ? updated.Original
        : new Updated(Without(slot, updated.Original), updated.Slot, updated.Content);

    private Dictionary<Value, Value> Own()
    {
        (written, isShared) = (isShared ? new(written) : written, false);
        return written;
    }
}
