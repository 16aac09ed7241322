using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>
/// Whether a call has come round to the state of one that it is inside, in all that has a say in the ways out. From
/// there on it can only do the same again.
/// </summary>
/// <param name="Calls">The indexes on the path of two such calls, if there are any.</param>
/// <param name="Difference">What differs between them, and has no say after all.</param>
/// <param name="Doubt">Null where the repetition is shown.</param>
internal sealed record Repetition(int[] Calls, Difference? Difference, Doubt? Doubt)
{
    private const int MostMethods = 8;
    private const int MostCompared = 100;
    private const int LeastCompared = 3;
    private const int Confirmations = 3;

    // Against one value that differs. Another object may differ in all of its fields, none of which was compared.
    private const int WeightOfOtherPart = 10;
    private const int WeightOfOtherArgument = 1000;

    /// <summary>A call must not seem the most alike only because less is known of it.</summary>
    private const int WeightOfGap = 100_000;

    public bool IsShown => Doubt is null;

    public static Repetition In(Runaway runaway)
    {
        var all = runaway
            .Methods.Select(method => (Method: method, Calls: Comparable(runaway, method)))
            .Where(one => one.Calls.Count >= LeastCompared)
            .OrderByDescending(one => one.Calls.Count)
            .Take(MostMethods)
            .Select(one => Of(runaway, one.Method, one.Calls))
            .ToList();

        bool HasTellingArgument(Repetition one) =>
            runaway
                .Path[one.Calls[1]]
                .State.Roots.Any(root => root is { Kind: ReadingKind.Type or ReadingKind.Text, Field: null });

        // What one method cannot reach, another may show to move.
        var found =
            all.Find(one => !one.IsShown)
            ?? all.Find(one => one.Difference!.Changes.Count > 0)
            ?? all.Find(HasTellingArgument)
            ?? all.FirstOrDefault();
        return found is null ? new([], null, new Doubt.NoValues())
            : found.IsShown ? found with { Doubt = Hidden(runaway) ?? Advancing(runaway, found.Calls) }
            : found;
    }

    /// <summary>The latest calls of which enough is known, the latest first.</summary>
    private static List<int> Comparable(Runaway runaway, MethodDescription method)
    {
        var latest = runaway.LatestOf(method);
        var sampled = latest.Where(index => runaway.Path[index].IsSampled).Take(MostCompared).ToList();
        var changesNothing = runaway.Legs.TrueForAll(leg => leg.Has(CallTraits.AfterNoChange) && !leg.HasGap);
        bool IsPlain(int index) => runaway.Relevance.In(runaway.Path[index]).All(one => one.Reading.Identity == 0);

        // A long round of values has no two samples alike, and the arguments alone must do.
        return sampled.Count >= LeastCompared && !(changesNothing && runaway.Circuit?.Calls.Count > sampled.Count / 3)
            ? sampled
            : [.. latest.Take(10 * MostCompared).TakeWhile(index => changesNothing || IsPlain(index))];
    }

    private static Repetition Of(Runaway runaway, MethodDescription method, List<int> calls)
    {
        var isNew = new Dictionary<string, bool>();
        bool WasThereBefore(string path) =>
            calls
                .Take(LeastCompared * 2)
                .Zip(
                    calls.Skip(1),
                    (later, earlier) => (Now: runaway.Path[later].State.Find(path), Then: runaway.Path[earlier].State)
                )
                .Count(pair =>
                    pair.Now is { } now && now.Identity != pair.Then.Find(path)?.Identity && pair.Then.HoldsAhead(now)
                )
            > Math.Min(LeastCompared * 2, calls.Count - 1) * 2 / 3;
        bool MayBeNew(string name) =>
            isNew.TryGetValue(name, out var known)
                ? known
                : isNew[name] =
                    !WasThereBefore(name)
                    && (name.IndexOfAny(['.', '[', ':']) >= 0 || Provenance.Of(runaway, method, name).MayBeNew);
        var grows = new Dictionary<string, bool>();
        bool KeepsGrowing(string path) =>
            grows.TryGetValue(path, out var known)
                ? known
                : grows[path] =
                    Trend.Of(
                        runaway,
                        method,
                        call =>
                            call.IsSampled == runaway.Path[calls[0]].IsSampled ? call.State.Find(path)?.Number : null
                    )
                        is null
                            or { Direction: > 0 };
        (Repetition Pair, int Obstacles) Compared(int earlier, int later)
        {
            var difference = new Difference(runaway, runaway.Path[earlier], runaway.Path[later], MayBeNew);
            var changes = difference.Changes.FindAll(one =>
                !HasNoSay(one, difference, runaway, later, later - earlier) || !KeepsGrowing(one.After.Path)
            );
            var doubt =
                changes.Count == 0
                    ? null
                    : new Doubt.Changing(
                        changes.Find(one => one.Use.HasFlag(Use.Tested)) ?? changes[0],
                        IsAlone: difference.Changes.Count == 1
                    );

            var obstacles = changes.Sum(one =>
                one.Before.Identity == one.After.Identity ? 1
                : one.After.Owner.Length > 0 ? WeightOfOtherPart
                : WeightOfOtherArgument
            );
            return (new([earlier, later], difference, doubt), obstacles + (difference.IsPartial ? WeightOfGap : 0));
        }

        // Where no earlier call is the same, the one that is most alike shows best what is in the way.
        Repetition Nearest(int at)
        {
            var best = Compared(calls[at + 1], calls[at]);
            for (var next = at + 2; best.Obstacles > 0 && next < calls.Count; next++)
            {
                var other = Compared(calls[next], calls[at]);
                best = other.Obstacles < best.Obstacles ? other : best;
            }

            return best.Pair;
        }

        var twins = Enumerable.Range(0, Math.Min(Confirmations, calls.Count / 2)).Select(Nearest).ToList();
        return twins.Find(pair => !pair.IsShown) ?? twins[0];
    }

    private static bool HasNoSay(Change change, Difference difference, Runaway runaway, int call, int distance)
    {
        var (before, after, use) = change;
        var goesRound = runaway.Circuit is { IsOfObjects: true } or { IsInData: true };
        if (!change.IsGrowth || use.HasFlag(Use.Length | Use.Tested))
        {
            return false;
        }

        // A text that was too short at the start to account for so many rounds is not being used up.
        var rounds = Math.Max(1, distance / runaway.Cycle.Length);
        var atStart = after.Number - ((after.Number - before.Number) / rounds * runaway.Rounds);
        return after.Kind switch
        {
            ReadingKind.Type => true,
            ReadingKind.Text => goesRound || (before.Ends == after.Ends && atStart < runaway.Rounds / 2),
            ReadingKind.List when !use.HasFlag(Use.Searched) => true,
            ReadingKind.List or ReadingKind.Set => goesRound
                || difference.NewObject?.Owner.Length == 0
                || difference.Changes.Exists(one =>
                    one is { IsGrowth: true, After.Kind: ReadingKind.Type or ReadingKind.Text }
                ),
            ReadingKind.Number => goesRound && !MayBeCursor(after, runaway.Path[call].State, difference),
            _ => false,
        };
    }

    /// <summary>What grows is output, which no index will come to the end of.</summary>
    private static bool MayBeCursor(Reading number, StateSample state, Difference difference) =>
        number.Path.Contains('[')
        || Array.Exists(
            state.Readings,
            one =>
                one is { Kind: ReadingKind.Text or ReadingKind.List }
                && one.Number > number.Number + 100
                && !difference.Changes.Exists(change => change.IsGrowth && change.After == one)
        );

    /// <summary>
    /// A field that is tested may be filled anew in each round, as a parser's token is, by code that was not read. So
    /// what moves through input casts doubt, whether or not it was seen to have a say.
    /// </summary>
    private static Doubt.Changing? Advancing(Runaway runaway, int[] calls)
    {
        var (earlier, later) = (runaway.Path[calls[0]], runaway.Path[calls[1]]);
        var longestInput = later
            .State.Readings.Where(one =>
                one.HasLength
                && earlier.State.Find(one.Path) is { } twin
                && (twin.Number, twin.Hash) == (one.Number, one.Hash)
            )
            .Aggregate(0.0, (most, one) => Math.Max(most, one.Number));
        return (
            from now in runaway.Circuit is { IsInData: true } ? [] : later.State.Readings
            where
                now.Kind == ReadingKind.Position
                || (now is { Kind: ReadingKind.Number, Owner.Length: > 0 } && now.Number < longestInput)
            where !runaway.Relevance.IsTally(now)
            let then = earlier.State.Find(now.Path)
            where now.Number > then?.Number && now.Number >= runaway.Rounds / 2
            select new Doubt.Changing(new(then, now, Use.None), IsAlone: false)
        ).FirstOrDefault();
    }

    private static bool IsOfItem(Term member) => member.Parts is [{ Path: null }];

    private static bool IsMadeOnce(Effect write) =>
        write.Stored.Kind == TermKind.New
        && write
            .Value.AllInputs()
            .Any(test =>
                test is { IsComparison: true, Parts: [var tested, { Text: "null" }] } && tested.IsSame(write.Target)
            );

    /// <summary>To store an item under a key that is made of what repeats is no progress, where nothing counts the items.</summary>
    private static bool IsCached(Leg leg, Effect write, Runaway runaway) =>
        write.Target.Meaning is { Kind: TermKind.Element, Parts: [{ Parts: [] }, var key] }
        && key.AllInputs().Any(term => term.IsRoot)
        && write.Stored.Op is not (Op.Add or Op.Subtract)
        && !runaway.Relevance.Of(leg.Method, write.Target).HasFlag(Use.Length);

    /// <summary>What has a say, and is in no sample.</summary>
    private static Doubt? Hidden(Runaway runaway)
    {
        var samples = runaway
            .Methods.SelectMany(method => runaway.SamplesOf(method, 2))
            .Select(index => runaway.Path[index])
            .ToList();
        var read = samples.SelectMany(call => call.State.Readings).ToList();
        var positions = read.FindAll(reading => reading.Kind == ReadingKind.Position);
        var hasOpaqueReader = positions.Exists(position => double.IsNaN(position.Number));
        var (goesRound, isRefused) = (runaway.Circuit is { IsInData: true }, runaway.Notes is not null);
        var outside = runaway
            .Relevance.Terms.Select(one => one.Term)
            .FirstOrDefault(term =>
                term.Kind == TermKind.Outside
                && term.Op switch
                {
                    Op.MoveNext => hasOpaqueReader || positions.Count == 0,
                    Op.MovedByHelper => (hasOpaqueReader && !goesRound) || !isRefused,
                    Op.CalledByHelper or Op.Probe => !isRefused && !goesRound,
                    _ => !goesRound,
                }
            );
        var hasUnreadObjects =
            samples.Count == 0
            || samples
                .SelectMany(runaway.Relevance.In)
                .Any(one => one.Reading is { IsCut: true, Kind: not ReadingKind.Text } && one.Use.HasFlag(Use.Tested));

        // A field that each round counts up or down does change, so one that seems not to is that of another object.
        var counted = runaway
            .Relevance.Writes.Where(write => hasUnreadObjects && write.Effect.Stored.Op is Op.Add or Op.Subtract)
            .Select(write => write.Effect.Target.Field)
            .ToList();
        var unseen = runaway
            .Relevance.Writes.Where(write => !IsMadeOnce(write.Effect) && !IsCached(write.Leg, write.Effect, runaway))
            .Select(write => Relevance.Holder(write.Effect.Target))
            .Where(target => target.Root is not ({ Kind: TermKind.New } or { Op: Op.Enumerate }))
            .SelectMany(target =>
                target.Kind != TermKind.Unknown ? [target]
                : runaway.Circuit is null && target.Sources.All(one => one.Field is not null) ? target.Sources
                : []
            )
            .FirstOrDefault(target =>
                target is { Kind: TermKind.Member, Field: { } field }
                && (target.Parts.Length == 0 || (hasUnreadObjects && runaway.Circuit is null))
                && runaway.Relevance.Of(runaway.Legs[0].Method, target).HasFlag(Use.Tested)
                && (!read.Exists(reading => reading.Field == field) || (counted.Contains(field) && IsOfItem(target)))
            );

        // With no guard's word for it, a recursion that waits may be waiting for just this.
        var awaited = runaway.WaysOut.Find(way =>
            !isRefused
            && !goesRound
            && !way.Leg.Has(CallTraits.AfterNoChange)
            && (way.Test.Parts.Length > 0 && way.Test.Kind == TermKind.Operator ? way.Test.Parts : [way.Test]).Any(
                side =>
                    (side.Meaning is { Kind: TermKind.Length, Parts: [var items] } ? items : side).Meaning
                        is { Kind: TermKind.Member or TermKind.Captured, Path: not null }
            )
        );
        return outside is not null ? new Doubt.Outside(outside)
            : unseen is not null ? new Doubt.Unseen(unseen)
            : awaited is not null ? new Doubt.OtherThread(awaited)
            : read.Count == 0 && runaway.Circuit is null && runaway.Legs.Exists(leg => leg.IsUnread)
                ? new Doubt.NoValues()
            : null;
    }
}
