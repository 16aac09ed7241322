using System.Collections;
using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Numerics;

namespace RecursionWeaver.Tests.Tracing;

public sealed class ValueTests
{
    private const string Source = """
        [Recursive] public static T Same<T>(T value) => value;
        [Recursive] public static object Boxed(object value) => value;
        [Recursive] public static int Login(string user, string password, string card_number, object settings) => 0;
        [Recursive] public static string GetApiKey() => "hunter2";
        [Recursive] public static int Spans(ReadOnlySpan<char> text, Span<int> numbers) => numbers[0] = 9;
        public static int CallSpans() => Spans("abc", [1, 2]);
        [Recursive] public static bool Grow(List<int> items, ref int count, out string text) { items.Add(++count); items = null; text = "set"; return true; }
        [Recursive] public static void Fail(Exception exception) => throw exception;
        """;

    private static readonly Subject Values = Subject.Traced(Source);
    private static readonly Subject Snapshots = Subject.Traced(
        Source,
        Subject.Config("Capture='Snapshot' Redact='Card*'")
    );

    private static readonly Dictionary<string, object?> Samples = new()
    {
        ["DayOfWeek.Friday"] = DayOfWeek.Friday,
        ["(FileShare)5"] = FileShare.Read | FileShare.Delete,
        ["(1, \"a\\n\\\"\")"] = (1, "a\n\""),
        ["Point { X: 1, Y: 2.5 }"] = new Point(1, 2.5),
        ["2020-01-02T00:00:00.0000000"] = new DateTime(2020, 1, 2),
        ["1267650600228229401496703205376"] = BigInteger.Pow(2, 100),
        ["[1, 2]"] = ImmutableArray.Create(1, 2),
        ["[3, 2]"] = new Stack<int>([2, 3]),
        ["[4]"] = new Queue<int>([4]),
        ["[5]"] = new HashSet<int> { 5 },
        ["[6]"] = new LinkedList<int>([6]),
        ["[7]"] = new List<int> { 7 }.AsReadOnly(),
        ["[8]"] = new[] { 8 }.ToFrozenSet(),
        ["[9, 10]"] = new ArraySegment<int>([8, 9, 10], 1, 2),
        ["[1, 2, 3, 4]"] = new[,]
        {
            { 1, 2 },
            { 3, 4 },
        },
        ["[[1], []]"] = new List<int[]> { new[] { 1 }, Array.Empty<int>() },
        ["{\"a\": 1}"] = new Dictionary<string, int> { ["a"] = 1 },
        ["{1: null}"] = new ConcurrentDictionary<int, string?> { [1] = null },
        ["{2: true}"] = ImmutableSortedDictionary<int, bool>.Empty.Add(2, true),
        ["Person { Name: \"Ada\", Password: <redacted> }"] = new Person("Ada", "hunter2"),
        ["{\"api-key\": <redacted>}"] = new Dictionary<string, string> { ["api-key"] = "hunter2" },
        ["{Setting.Password: <redacted>}"] = new Dictionary<Setting, string> { [Setting.Password] = "hunter2" },
        ["[11]"] = new ConcurrentStack<int>([11]),
        ["[12]"] = ImmutableQueue.Create(12),
        ["{13: 14}"] = new Hashtable { [13] = 14 },
    };

    public static TheoryData<string> SampleTexts => [.. Samples.Keys];

    [Theory]
    [MemberData(nameof(SampleTexts))]
    public void A_snapshot_shows_content_not_internals(string expected) =>
        Assert.Equal(expected, Captured(Snapshots, Samples[expected]).ToString());

    [Fact]
    public void Values_keeps_type_identity_and_count_of_objects_and_the_fields_of_small_structs()
    {
        List<string> list = ["a", "b"];
        var value = Captured(Values, list);

        Assert.Equal(
            (ValueKind.Reference, "System.Collections.Generic.List<string>", 2),
            (value.Kind, value.TypeName, value.Count)
        );
        Assert.Equal(value.Identity, Captured(Values, list).Identity);
        Assert.NotEqual(value.Identity, Captured(Values, new List<string>()).Identity);
        Assert.Equal(3, Captured(Values, new HashSet<int> { 1, 2, 3 }).Count);
        Assert.Equal(2.5, Captured(Values, new Point(1, 2.5))["Y"].Value);
        Assert.Contains("Snapshot", Assert.Throws<InvalidCastException>(value.As<string[]>).Message);
    }

    [Fact]
    public void Typed_values_convert_back()
    {
        static void RoundTrip<T>(T value)
        {
            using var capture = CallCapture.Start();
            Snapshots.Assembly.GetType("S")!.GetMethod("Same")!.MakeGenericMethod(typeof(T)).Invoke(null, [value]);
            Assert.Equal(value, capture.Roots[0].Result!.As<T>());
        }

        RoundTrip((sbyte)-5);
        RoundTrip(ushort.MaxValue);
        RoundTrip(int.MinValue);
        RoundTrip(uint.MaxValue);
        RoundTrip(long.MinValue);
        RoundTrip(ulong.MaxValue);
        RoundTrip(-1.25m);
        RoundTrip(float.NaN);
        RoundTrip('\ud800');
        RoundTrip(DayOfWeek.Monday);
        RoundTrip<int?>(null);
        RoundTrip<int?>(4);
        RoundTrip(new Guid("01234567-89ab-cdef-fedc-ba9876543210"));
        RoundTrip(new DateTime(2024, 2, 29, 23, 59, 59, DateTimeKind.Utc).AddTicks(1));
        RoundTrip(TimeSpan.FromDays(1.5));
        RoundTrip(new[] { "a", null });
        RoundTrip(
            new List<List<long>>
            {
                new() { 1, 2 },
                new(),
            }
        );
    }

    [Fact]
    public void Shared_and_cyclic_references_keep_their_identity()
    {
        var ring = new Link { Next = new Link() };
        ring.Next.Next = ring;

        var pair = Captured(Snapshots, new[] { ring, ring.Next });

        Assert.Same(pair.Items[0], pair.Items[0]["Next"]["Next"]);
        Assert.Same(pair.Items[1], pair.Items[0]["Next"]);
        Assert.Matches(@"^Link \{ Next: Link \{ Next: Link#\w+ \} \}$", pair.Items[0].ToString());
    }

    [Fact]
    public void A_snapshot_holds_values_as_they_were_at_entry_and_at_exit()
    {
        var call = Snapshots.Trace("Grow", new List<int> { 1 }, 4, null).Roots[0];

        Assert.Equal("Grow(items: [1], count: 4, text: _) → true, count: 5, text: \"set\"", call.ToString());
        Assert.Equal([1, 5], call.ArgumentsAtExit[0].Value.As<int[]>());
        Assert.Equal("Spans(text: \"abc\", numbers: [1, 2]) → 9", Snapshots.Trace("CallSpans").Roots[0].ToString());
        Assert.Equal([9, 2], Snapshots.Trace("CallSpans").Roots[0].ArgumentsAtExit[1].Value.As<List<int>>());
        Assert.Equal("Spans(text: \"abc\", numbers: Span<int>[2]) → 9", Values.Trace("CallSpans").Roots[0].ToString());
    }

    [Fact]
    public void Huge_data_costs_what_the_bounds_allow_and_each_cut_is_marked()
    {
        var chain = Enumerable.Range(0, 1_000_000).Aggregate(new Link(), (next, _) => new Link { Next = next });
        var wide = Enumerable
            .Range(0, 100)
            .Select(_ => Enumerable.Repeat(new string('\u20ac', 300), 100).ToArray())
            .ToArray();
        foreach (var data in new object[] { new int[10_000_000], chain, wide, new string('x', 1_000_000) })
        {
            using var capture = CallCapture.Start();
            Snapshots.Call("Boxed", data);
            var before = GC.GetAllocatedBytesForCurrentThread();
            Snapshots.Call("Boxed", data);

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 30_000);
            Assert.InRange(capture.Roots[1].EntryBytes.Count, 10, 4096 + 64);
            Assert.Contains(Decoding.ValueGraph.Reachable([capture.Roots[1].Result!]), value => value.IsCut);
        }

        var array = Captured(Snapshots, new int[10_000_000]);
        Assert.Equal((10_000_000, 100), (array.Count, array.Items.Count));
        Assert.Throws<InvalidCastException>(array.As<int[]>);
    }

    [Fact]
    public void A_collection_that_is_slow_to_enumerate_or_has_to_be_locked_is_not_opened()
    {
        var many = Enumerable.Range(0, 20_000).ToList();
        var (map, set) = (many.ToDictionary(key => key), many.ToHashSet());
        many[..^1].ForEach(key => _ = map.Remove(key) & set.Remove(key));
        object[] slow =
        [
            map,
            set,
            new Hashtable(20_000) { [1] = 1 },
            new ConcurrentDictionary<int, int>(1, 20_000) { [1] = 1 },
            many.Aggregate(ImmutableQueue<int>.Empty, (queue, item) => queue.Enqueue(item)),
            new ConcurrentQueue<int>([1]),
        ];

        var captured = Array.ConvertAll(slow, collection => Captured(Snapshots, collection));

        Assert.All(captured, value => Assert.Equal((ValueKind.Reference, true), (value.Kind, value.IsCut)));
        Assert.Equal([1, 1, 1, 1, null, null], captured.Select(value => value.Count));
    }

    [Fact]
    public void Redaction_goes_by_keys_setters_and_the_names_in_tuples()
    {
        var subject = Subject.Traced(
            """
            class Account { public (string user, string password) Login = ("ada", "hunter2"); public List<KeyValuePair<string, string>> Headers = [new("Authorization", "hunter2")]; }
            static string Pwd { [Recursive] set { } }
            [Recursive] static void SetSecret(string text) { }
            [Recursive] static (int, string apiKey) Issue(object account, List<(string, string secret)> earlier) => (1, "hunter2");
            public static void Run() { Pwd = "hunter2"; SetSecret("hunter2"); Issue(new Account(), [("", "hunter2")]); }
            """,
            "--capture",
            "snapshot"
        );

        var calls = subject.Trace("Run").Roots;

        Assert.Equal(3, calls.Count);
        Assert.Contains("Authorization", calls[2].Argument("account")["Headers"].Items[0].ToString());
        Assert.All(calls, call =>
            Assert.DoesNotContain(
                "hunter2",
                System.Text.Encoding.ASCII.GetString([.. call.EntryBytes, .. call.ExitBytes])
            )
        );
    }

    [Fact]
    public void A_reference_that_unsafe_code_has_moved_is_not_read()
    {
        var subject = Subject.Traced(
            """
            static int Sum(ref byte next, int n) => n == 0 ? 0 : next + Sum(ref System.Runtime.CompilerServices.Unsafe.Add(ref next, 1), n - 1);
            public static int Run() => Sum(ref (new byte[] { 5 })[0], 1);
            """
        );

        Assert.Equal("Sum(next: _, n: 0)", subject.Trace("Run").Roots[0].Children[0].CallText);
    }

    [Fact]
    public void The_bounds_can_be_set()
    {
        var subject = Subject.Traced(
            Source,
            Subject.Config("Capture='Snapshot' SnapshotItems='2' SnapshotDepth='1' SnapshotBytes='64'")
        );

        Assert.Equal("[1, 2, … 1 more]", Captured(subject, new[] { 1, 2, 3 }).ToString());
        Assert.Matches(@"^\[int\[1\]#\w+ \{…\}\]$", Captured(subject, new[] { new[] { 1 } }).ToString());
        Assert.InRange(((string)Captured(subject, new string('x', 99)).Value!).Length, 50, 64);
    }

    [Fact]
    public void The_largest_records_fit_a_buffer()
    {
        var names = Enumerable.Range(0, 70).Select(index => $"p{index}").ToList();
        var source =
            $"public static int F(int n, {string.Join(',', names.Select(p => $"object {p}"))}) => n == 0 ? 0 : F(n - 1, {string.Join(',', names)}) + 1;";
        foreach (var settings in new[] { "", "Capture='Snapshot' SnapshotBytes='24576' SnapshotItems='10000'" })
        {
            object?[] arguments =
            [
                40,
                .. names.Select(object (_, index) => index % 2 == 0 ? new string('\u20ac', 20_000) : new decimal[5000]),
            ];
            var trace = Subject.Traced(source, Subject.Config(settings)).Trace("F", arguments);

            Assert.Equal(
                Enumerable.Range(0, 41).Reverse(),
                trace.Roots.Single().SelfAndDescendants().Select(call => call.Result!.As<int>())
            );
            Assert.Empty(trace.Problems);
        }
    }

    [Fact]
    public void No_code_of_the_user_runs()
    {
        foreach (var subject in new[] { Values, Snapshots })
        {
            Captured(
                subject,
                new object[]
                {
                    new Trap(),
                    new TrapList { 1 },
                    default(TrapStruct),
                    new TrapList().AsReadOnly(),
                }
            );
            Captured(subject, new Trap());
            Captured(subject, default(TrapStruct));
            Captured(subject, new TrapList());
            Assert.Equal("stored", subject.Trace("Fail", new TrapException()).Roots[0].Error!.Message);
            subject.Trace("Fail", new AggregateException("outer", new TrapException()));
            subject.Trace("Fail", new ArgumentOutOfRangeException(null, new Trap(), "range"));
            subject.Trace("Fail", new System.Runtime.CompilerServices.SwitchExpressionException(new Trap()));
        }

        Assert.Empty(Alarm.Sprung);
    }

    [Fact]
    public void Redacted_values_reach_neither_the_trace_nor_a_message()
    {
        var file = Snapshots.TraceToFile("Login", "ada", "hunter2", "hunter2", (new Person("Ada", "hunter2"), 1));
        var call = TraceFile.Open(file).Roots[0];
        var runaway = Subject.Traced(
            "public static int F(int n, string dbPassword) => F(n + 1, dbPassword);",
            "--max-depth",
            "3"
        );

        Assert.StartsWith("Login(user: \"ada\", password: <redacted>, card_number: <redacted>, ", call.ToString());
        Assert.DoesNotContain("hunter2", System.Text.Encoding.ASCII.GetString([.. call.EntryBytes, .. call.ExitBytes]));
        Assert.Equal(ValueKind.Redacted, Values.Trace("GetApiKey").Roots[0].Result!.Kind);
        Assert.Contains(
            "F(n: 3, dbPassword: <redacted>)",
            runaway.Throws<RecursionLimitException>("F", 0, "hunter2").Message
        );
        Assert.Equal(
            "\"hunter2\"",
            Subject.Traced(Source, Subject.Config("Redact='None'")).Trace("GetApiKey").Roots[0].Result!.ToString()
        );
    }

    private static TraceValue Captured(Subject subject, object? value) =>
        subject.Trace("Boxed", [value]).Roots[0].Argument("value");

    private enum Setting
    {
        Password,
    }

    private readonly record struct Point(int X, double Y);

    private sealed record Person(string Name, string Password);

    private sealed class Link
    {
        public Link? Next { get; set; }
    }

    private static class Alarm
    {
        public static List<string> Sprung { get; } = [];

        public static T Spring<T>([System.Runtime.CompilerServices.CallerMemberName] string member = "")
        {
            Sprung.Add(member);
            return default!;
        }
    }

    private readonly struct TrapStruct
    {
        public static readonly int Initialized = Alarm.Spring<int>();

        public int Field { get; }

        public override string ToString() => Alarm.Spring<string>();
    }

    private sealed class Trap : IEnumerable
    {
        public static readonly int Initialized = Alarm.Spring<int>();

        public int Count => field + Alarm.Spring<int>();

        public IEnumerator GetEnumerator() => Alarm.Spring<IEnumerator>();

        public override string ToString() => Alarm.Spring<string>();

        public override int GetHashCode() => Alarm.Spring<int>();

        public override bool Equals(object? obj) => Alarm.Spring<bool>();
    }

    private sealed class TrapList : List<int>, IEnumerable, ICollection
    {
        int ICollection.Count => Alarm.Spring<int>();

        IEnumerator IEnumerable.GetEnumerator() => Alarm.Spring<IEnumerator>();
    }

    private sealed class TrapException() : Exception("stored")
    {
        public override string Message => Alarm.Spring<string>();
    }
}
