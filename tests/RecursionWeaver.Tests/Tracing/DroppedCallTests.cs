using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Format;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Tests.Tracing;

/// <summary>Under the size cap, each call is either in the trace or counted as dropped, and never both.</summary>
public sealed class DroppedCallTests
{
    /// <summary>The random texts do not compress, so that few calls fill a megabyte.</summary>
    private const string Members = """
        static string Noise(Random random) => string.Concat(random.GetItems<char>("abcdefghijklmnopqrstuvwxyz", 100));
        [RecursionWeaver.Recursive] static void Call(string text) { }
        public static void Make(int calls) { var random = new Random(1); while (calls-- > 0) Call(Noise(random)); }
        """;

    private static readonly Lazy<string> Program = new(() =>
        Subject.Weave(
            new Compiler("App") { IsProgram = true }.Source(
                $$"""
                S.Make(10_000);
                if (args[0] == "idle-thread")
                {
                    var thread = new Thread(() => S.Make(10_000));
                    thread.Start();
                    thread.Join();
                    S.Make(50_000);
                }
                else if (args[0] == "many-threads")
                {
                    using var all = new Barrier(200);
                    var threads = Enumerable.Range(0, 200).Select(_ => new Thread(() => { S.Make(300); all.SignalAndWait(); })).ToList();
                    threads.ForEach(thread => thread.Start());
                    threads.ForEach(thread => thread.Join());
                }
                else AppDomain.CurrentDomain.ProcessExit += (_, _) => S.Make(60_000);
                static class S { {{Members}} }
                """
            ),
            "--mode",
            "trace"
        )
    );

    [Theory]
    [InlineData("idle-thread")]
    [InlineData("many-threads")]
    [InlineData("after-exit")]
    public void Records_that_were_in_the_file_twice_count_once(string how)
    {
        var file = Paths.NewFile("t.rtrace");
        var shell = Shell.TracingTo(file);
        shell.Variables["RECURSIONWEAVER_MAX_MB"] = "1";
        shell.Dotnet(Program.Value, how).Succeeded();

        var all = TraceFile.Open(file).Statistics;
        Assert.Equal((70_000, true), (all.TotalCalls + all.DroppedCalls, all.DroppedCalls > 0));
    }

    /// <summary>The chunks of a whole trace are stored again under a cap, and the file is read after every write.</summary>
    [Fact]
    public void The_count_is_right_whichever_write_is_the_last()
    {
        const int Calls = 22_000;
        var whole = File.ReadAllBytes(Subject.Traced(Members).TraceToFile("Make", Calls));
        var chunks = new TraceIndex(() => new MemoryStream(whole), "").Threads.Single();
        using var stream = new WatchedStream();
        var file = new ChunkFile(stream, maxMegabytes: 1, KeepMode.All);
        file.WriteHeader(closed: false);
        foreach (var (_, header, payload) in new ChunkScanner(new MemoryStream(whole), Assert.Fail).Chunks())
        {
            if (header.Kind == ChunkKind.Definitions)
            {
                file.WriteDefinitions([.. payload]);
            }
        }

        var dropped = 0L;
        foreach (var (index, chunk) in chunks.Index())
        {
            var (before, after) = (
                chunk.Header.CallsBefore,
                index + 1 < chunks.Length ? chunks[index + 1].Header.CallsBefore : Calls
            );
            var bytes = whole.AsSpan((int)chunk.Offset, ChunkHeader.Size + chunk.Frame.PayloadLength).ToArray();
            stream.Written = () =>
            {
                var all = TraceFile.FromBytes(stream.ToArray()).Statistics;
                Assert.Contains(all.TotalCalls + all.DroppedCalls, new[] { before, after });
                dropped = all.DroppedCalls;
            };
            file.WriteEvents(bytes, bytes.Length, after - before, new ChunkTicket(TraceSession.Discarding()));
        }

        Assert.InRange(dropped, 1, Calls);
    }

    private sealed class WatchedStream : MemoryStream
    {
        public Action? Written { get; set; }

        public override void Write(byte[] buffer, int offset, int count)
        {
            base.Write(buffer, offset, count);
            Written?.Invoke();
        }
    }
}
