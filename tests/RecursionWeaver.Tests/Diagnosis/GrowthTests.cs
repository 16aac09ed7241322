using RecursionWeaver.Analysis.Growth;

namespace RecursionWeaver.Tests.Diagnosis;

public sealed class GrowthTests
{
    /// <summary>With no times, no verdict depends on the machine. Bytes are recorded with the times.</summary>
    private static readonly Subject Untimed = Subject.Traced(
        """
        public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
        public static int Halve(long n) => n == 0 ? 0 : 1 + Halve(n / 2);
        static readonly Dictionary<(int, int), long> Known = [];
        static long Split(int first, int last) { if (last - first < 2) return 1; if (Known.TryGetValue((first, last), out var sum)) return sum; for (var cut = first + 1; cut < last; cut++) sum += Split(first, cut) * Split(cut, last); return Known[(first, last)] = sum; }
        public static void Cubic() => Split(0, 40);
        static void ByBits(int[] keys, int low, int high, int bit) { if (high - low < 2 || bit < 0) return; var middle = low; while (middle < high && (keys[middle] >> bit & 1) == 0) middle++; ByBits(keys, low, middle, bit - 1); ByBits(keys, middle, high, bit - 1); }
        public static void Radix() => ByBits([.. Enumerable.Range(0, 3000)], 0, 3000, 11);
        static int Sift(int slot, int count) => 2 * slot + 1 >= count ? slot : Sift(2 * slot + 1, count);
        public static void Heap() => Sift(0, 1 << 20);
        sealed record Node(Node Left, Node Right);
        [NotWoven] static Node Grown(int n) => n == 0 ? null : new(Grown(n - 1), Grown(n - 1));
        static int Count(Node node, int levels) => node is null || levels == 0 ? 0 : 1 + Count(node.Left, levels - 1) + Count(node.Right, levels - 1);
        public static void Tree() => Count(Grown(10), 12);
        public static void LargeTree() => Count(Grown(17), 20);
        static int place;
        static int Read(string text) => text[place++] == '(' ? Read(text) + Read(text) : 1;
        public static void Parser() => Read("((((((((((xxxxxxxxxxx");
        """,
        "--timing",
        "off"
    );

    public static TheoryData<string, string, string, string> Samples()
    {
        var rows = new TheoryData<string, string, string, string>();
        File.ReadLines(Paths.Fixture("Cases/growth/expected.tsv"))
            .Skip(1)
            .Select(line => line.Split('\t'))
            .ToList()
            .ForEach(cells => rows.Add(cells[0], cells[1], cells[2], cells[3]));
        return rows;
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void Each_sample_gets_its_order_and_only_the_slow_ones_a_note(
        string name,
        string method,
        string order,
        string measure
    )
    {
        (CaseRun Run, string Verdict) Judge()
        {
            var run = Cases.Run(Cases.Woven("growth"), name);
            var growth = Shell
                .Rweave("summary", run.Trace, "--growth", "--json")
                .Json.GetProperty("methods")
                .EnumerateArray()
                .Single(one => $"{one.GetProperty("name")}".EndsWith($".{method}", StringComparison.Ordinal))
                .GetProperty("growth");
            return (run, $"{growth.GetProperty("order")} in {growth.GetProperty("measure")}");
        }

        // A busy machine can blur the times of one run.
        var (run, verdict) = Enumerable
            .Range(1, 5)
            .Select(turn => (Turn: turn, Found: Judge()))
            .First(one => one.Turn == 5 || one.Found.Verdict == $"{order} in {measure}")
            .Found;

        Assert.Equal($"{order} in {measure}", verdict);
        var notes = run
            .Findings.Where(finding => finding.Method.EndsWith($".{method}", StringComparison.Ordinal))
            .Select(finding => (finding.Kind, Cases.LineOf(finding).Trim()));
        Assert.Equal(
            name switch
            {
                "cable-network" => [("slow-growth", "var through = Height(junction.Left) + Height(junction.Right);")],
                "list-renderer" =>
                [
                    (
                        "slow-growth",
                        "return item == null ? \"\" : \"<li>\" + item.Text + Render(item.Inner) + \"</li>\";"
                    ),
                ],
                "outline" => [("slow-growth", "foreach (var descendant in Walk(child))")],
                "spell-checker" => [("repeated-work", "var insert = Distance(typed, word, i, j - 1) + 1;")],
                _ => [],
            },
            notes
        );
    }

    [Theory]
    [InlineData(
        "Fib",
        18,
        "`Fib` is exponential in calls: a size that is larger by one (`n`) takes 1.6 times as many calls."
    )]
    [InlineData("Fib", 3, "The growth of `Fib` is unknown: its size (`n`) spans too little.")]
    [InlineData("Halve", 1L << 40, "`Halve` is logarithmic in calls")]
    [InlineData("Cubic", null, "`Split` is cubic in calls: twice the size (`last - first`)")]
    [InlineData("Radix", null, "`ByBits` is linear in calls: twice the size (`high - low`)")]
    [InlineData("Heap", null, "`Sift` is logarithmic in calls")]
    [InlineData("Tree", null, "`Count` is linear in calls: twice the size (the objects below it)")]
    [InlineData("Parser", null, "The growth of 1 method is unknown")]
    public void The_size_is_found_and_unknown_is_said(string method, object? size, string text) =>
        Assert.Contains(
            text,
            Shell.Rweave("summary", Untimed.TraceToFile(method, size is null ? [] : [size]), "--growth").Out
        );

    [Theory]
    [InlineData(0, null)]
    [InlineData(0.5, null)]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    public void Own_times_give_their_power_in_spite_of_noise_and_pauses(double power, int? found)
    {
        var random = new Random(1);
        var calls = Enumerable
            .Range(1, 3000)
            .Select(size =>
                (
                    (double)size,
                    (300 + (40 * Math.Pow(size, power))) * (1 + (random.NextDouble() / 3))
                        + (random.Next(20) == 0 ? 5e7 : 0)
                )
            )
            .ToList();

        Assert.Equal(found, (int?)OwnTime.Of(calls)?.InTheLimit.Power);
    }

    [Theory]
    [InlineData("shared-parts", false, "Memoizing would save 524,250 calls", "public long Cost()")]
    [InlineData("coins", false, "It stores into `memo` on line", "return memo[(n, k)] =")]
    [InlineData("coins", true, "which would save 4,978 calls", "return memo[(n, k)] =")]
    public void Repeated_work_is_found_on_objects_and_past_a_memo_that_is_never_read(
        string name,
        bool withSnapshots,
        string text,
        string code
    )
    {
        var finding = Assert.Single(TraceFile.Open(Questions.Trace(name, withSnapshots)).Diagnose());

        Assert.Contains(text, finding.Message);
        Assert.Contains(code, Cases.LineOf(finding));
    }

    [Fact]
    public void Objects_that_share_an_identity_by_chance_are_no_repeated_work() =>
        Assert.Empty(Untimed.Trace("LargeTree").Diagnose());

    [Fact]
    public void A_memo_that_is_read_gets_no_finding() =>
        Assert.Empty(TraceFile.Open(Questions.Trace("coins-memo")).Diagnose());
}
