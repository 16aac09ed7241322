using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Cli.Exports;
using RecursionWeaver.Format;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Tests.Tracing;

public sealed class DamageTests
{
    private const int Calls = 57_313;

    private static readonly byte[] Version1 = File.ReadAllBytes(Paths.Fixture("Traces/version-1.rtrace"));
    private static readonly Lazy<byte[]> Long = new(() =>
        File.ReadAllBytes(
            Subject
                .Traced("public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);", "--timing", "off")
                .TraceToFile("Fib", 22)
        )
    );

    /// <summary>The file was written by the first release. Neither it nor this expectation may ever change.</summary>
    [Fact]
    public void A_file_of_format_version_1_opens_whole()
    {
        var trace = TraceFile.FromBytes(Version1);

        Assert.Equal(File.ReadAllText(Paths.Fixture("Traces/version-1.txt")), TreeTests.Text(trace));
        Assert.True(trace.Statistics.IsComplete);
    }

    [Fact]
    public void A_file_of_format_version_2_opens_whole()
    {
        var trace = TraceFile.Open(Paths.Fixture("Traces/version-2.rtrace"));

        var finding = Assert.Single(trace.Diagnose());

        Assert.True(trace.Statistics.IsComplete);
        Assert.Equal(("too-deep", 17), (finding.Kind, finding.Line));
        Assert.Contains("`position` goes from 8", finding.Message);
    }

    /// <summary>Likewise an assembly that the first release wove, which calls every kind of hook.</summary>
    [Fact]
    public void An_assembly_woven_by_version_1_runs_on_this_runtime()
    {
        var trace = new Subject(Paths.Fixture("Traces/WovenByVersion1.dll")).Trace("Run");

        Assert.Equal(TraceFile.FromBytes(Version1).Statistics.CallsByName, trace.Statistics.CallsByName);
    }

    [Fact]
    public void A_trace_cut_at_any_byte_gives_its_intact_chunks_and_says_so()
    {
        var (whole, before) = (Long.Value, 0L);
        var step = Math.Max(1, whole.Length / 150);
        foreach (
            var length in Enumerable
                .Range(8, whole.Length - 8)
                .Where(length => length < 100 || length % step == 0 || length > whole.Length - 30)
        )
        {
            var trace = TraceFile.FromBytes(whole[..length]);
            Assert.InRange(trace.Statistics.TotalCalls, before, Calls - 1);
            Assert.Contains(trace.Problems, problem => problem.Contains("cut short"));
            Assert.False(trace.Statistics.IsComplete);
            before = trace.Statistics.TotalCalls;
        }

        Assert.InRange(before, Calls - 13_000, Calls);
    }

    [Fact]
    public void A_damaged_chunk_costs_only_its_own_calls_and_later_ones_keep_their_ancestors()
    {
        var bytes = Long.Value.ToArray();
        var chunk = new TraceIndex(() => new MemoryStream(bytes), "").Threads[0][1];
        foreach (var offset in new[] { chunk.Offset + 2, chunk.Offset + 100 })
        {
            bytes[offset] ^= 0x10;
            var trace = TraceFile.FromBytes(bytes);

            Assert.Contains("damaged", Assert.Single(trace.Problems));
            Assert.Equal(Calls, trace.Statistics.TotalCalls + trace.Statistics.DroppedCalls);
            Assert.InRange(trace.Statistics.DroppedCalls, 1, 13_000);
            Assert.All(
                trace.Roots.Single().SelfAndDescendants().Skip(1),
                call => Assert.InRange(call.Parent!.Argument("n").As<int>() - call.Argument("n").As<int>(), 1, 2)
            );
            Assert.Equal(17_711, trace.Roots[0].Result!.Value);
            bytes[offset] ^= 0x10;
        }
    }

    [Fact]
    public void Ancestors_that_cannot_be_recovered_are_one_gap_and_the_chain_goes_on_below_it()
    {
        var bytes = File.ReadAllBytes(Traces.Of("Deep", 200_000));
        bytes[new TraceIndex(() => new MemoryStream(bytes), "").Threads[0][10].Offset + 100] ^= 0x10;

        var trace = TraceFile.FromBytes(bytes);

        var chain = trace.Roots.Single().SelfAndDescendants().ToList();
        Assert.Equal(200_001, trace.Statistics.TotalCalls + trace.Statistics.DroppedCalls);
        Assert.InRange(chain.Count(call => call.IsGap), 1, 3);
        Assert.Equal(chain.Count - 1, chain[^1].Depth);
        Assert.All(
            chain.Where(call => !call.IsGap),
            call => Assert.Equal(call.Argument("n").Value, call.Result!.Value)
        );
    }

    [Theory]
    [InlineData(3, 1)]
    [InlineData(7, 0)]
    public void Facts_whose_shared_terms_stand_for_a_vast_tree_are_none(int levels, int sites)
    {
        // Each call has ten parts: one that is spelled out, and nine references to that.
        var term = Enumerable
            .Range(1, levels)
            .Aggregate<int, byte[]>(
                [0, 3, 1, 0],
                (inner, last) => [0, 11, 1, 10, .. inner, .. Enumerable.Repeat((byte)last, 9)]
            );
        var method = TraceFile.FromBytes(Long.Value).Statistics.Methods[0].Description;

        method.FactBytes = (byte[])[0, 0, 0, 3, 1, 0, 0, 0, 1, 0, 0, 1, 1, .. term, .. new byte[9]];

        Assert.Equal(sites, method.Facts.Sites.Length);
    }

    [Fact]
    public void Every_damaged_byte_is_noticed()
    {
        var bytes = Long.Value.ToArray();
        foreach (
            var offset in Enumerable
                .Range(0, bytes.Length)
                .Where(offset => offset is (< 8 or >= 12) and < 200 || offset % 389 == 0)
        )
        {
            bytes[offset] ^= 0x41;
            Assert.NotEmpty(TraceFile.FromBytes(bytes).Problems);
            bytes[offset] ^= 0x41;
        }
    }

    /// <summary>Checksums would stop nearly every mutation at the door, so the chunks are given right ones.</summary>
    [Fact]
    public void Fuzzed_records_cause_no_crash_hang_or_huge_allocation()
    {
        var source = new MemoryStream(Version1);
        var chunks = new ChunkScanner(source, _ => { })
            .Chunks()
            .Where(chunk => chunk.Header.Kind != ChunkKind.Buffer)
            .Select(chunk => (chunk.Header.Kind, Raw: Expanded(chunk.Header, chunk.Payload)))
            .ToList();
        var rounds = int.TryParse(Environment.GetEnvironmentVariable("RECURSIONWEAVER_TEST_FUZZ"), out var count)
            ? count
            : 3000;
        for (var seed = 0; seed < rounds; seed++)
        {
            var random = new Random(seed);
            byte[] file =
            [
                .. Version1[..FileHeader.Size],
                .. chunks
                    .Where(_ => random.Next(30) > 0)
                    .SelectMany(chunk => Framed(chunk.Kind, Mutated(chunk.Raw, random))),
            ];
            var before = GC.GetAllocatedBytesForCurrentThread();

            var failure = Record.Exception(() => UseEveryWay(TraceFile.FromBytes(file)));

            Assert.True(failure is null, $"Seed {seed}: {failure}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 40 << 20);
        }
    }

    [Fact]
    public void Sizes_past_the_limits_are_refused_at_once()
    {
        var giant = new byte[ChunkHeader.Size];
        Checksum.WriteHeader(
            new ChunkHeader
            {
                Magic = TraceFormat.ChunkMagic,
                Kind = ChunkKind.Events,
                PayloadLength = int.MaxValue,
                RawLength = int.MaxValue,
            },
            giant
        );
        var before = GC.GetAllocatedBytesForCurrentThread();

        var trace = TraceFile.FromBytes([.. Version1, .. giant]);

        Assert.Contains("larger than the format allows", Assert.Single(trace.Problems));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2 << 20);
    }

    private static void UseEveryWay(TraceFile trace)
    {
        _ = (
            trace.Statistics,
            trace.Diagnose(),
            trace.Roots,
            TreeTests.Text(trace),
            TraceDiff.Between(trace, TraceFile.FromBytes(Version1))
        );
        JsonExport.Write(trace, trace.ReadEvents(), Stream.Null);
        PerfettoExport.Write(trace, trace.ReadEvents(), Stream.Null);
        Assert.Equal(0, Trees.InTreeOrder(trace.ReadEvents()).Sum(next => next.IsExit ? -1 : 1));
    }

    private static byte[] Expanded(ChunkHeader header, ArraySegment<byte> payload)
    {
        var plain = header.Kind == ChunkKind.Events ? EventsHeader.Size : 0;
        return [.. payload[..plain], .. Compression.Expand(header.Codec, payload[plain..], header.RawLength)];
    }

    private static byte[] Mutated(byte[] original, Random random)
    {
        var bytes = original.ToArray();
        for (var changes = random.Next(-8, 4) + (original.Length / 200); changes > 0; changes--)
        {
            bytes[random.Next(bytes.Length)] = random.Next(3) switch
            {
                0 => (byte)random.Next(256),
                1 => (byte)random.Next(0x40, 0x69),
                _ => 0xFF,
            };
        }

        return bytes;
    }

    private static byte[] Framed(ChunkKind kind, byte[] payload)
    {
        if (kind == ChunkKind.Events)
        {
            Checksum.WriteHeader(System.Runtime.InteropServices.MemoryMarshal.Read<EventsHeader>(payload), payload);
        }

        byte[] chunk = [.. new byte[ChunkHeader.Size], .. payload];
        ChunkFile.Frame(
            chunk,
            kind,
            Codec.None,
            payload.Length,
            payload.Length - (kind == ChunkKind.Events ? EventsHeader.Size : 0)
        );
        return chunk;
    }
}
