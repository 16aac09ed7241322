namespace RecursionWeaver.Tests.Diagnosis;

public sealed class ExceptionTests
{
    private static readonly Subject Program = Subject.Traced(
        """
        public static async Task Both(int n) { await Task.Yield(); if (n == 1) throw new IOException("first"); if (n == 2) _ = int.Parse("x"); if (n == 0) await Task.WhenAll(Both(1), Both(2)); }
        static Task<int> shared;
        static async Task<int> Source(int n) { await Task.Yield(); return n == 0 ? 1 / n : await Source(n - 1); }
        static async Task<int> Reader(int n) => n == 0 ? await shared : await Reader(n - 1);
        public static void Twice() { shared = Source(1); for (var i = 0; i < 2; i++) try { Reader(1).Wait(); } catch (AggregateException) { } }
        static int Each(int n) => n == 0 ? 1 / n : Each(n - 1);
        public static void Thrice() { for (var i = 0; i < 3; i++) try { Each(1); } catch (DivideByZeroException) { } }
        """
    );

    [Theory]
    [InlineData("check", "bad on the way up", "Check(n: 500)")]
    [InlineData("fetch", "if (page.Length == 0", "Fetch(url: \"b/1/0\", levels: 1)")]
    public void One_that_killed_the_process_through_a_task_is_one_error_with_its_own_line(
        string name,
        string code,
        string call
    )
    {
        var finding = Assert.Single(TraceFile.Open(Questions.Trace(name)).Diagnose());

        Assert.Equal(
            ("failure-origin", Severity.Error, 1, call),
            (finding.Kind, finding.Severity, finding.Count, finding.Call.CallText)
        );
        Assert.Contains(code, Cases.LineOf(finding));
        Assert.Contains("The process died of it", finding.Message);
    }

    [Theory]
    [InlineData("Twice", "S.Source", 1)]
    [InlineData("Thrice", "S.Each", 3)]
    public void Each_counts_once_wherever_it_is_thrown_again(string method, string origin, int count)
    {
        var finding = Assert.Single(Program.Trace(method).Diagnose());

        Assert.Equal((origin, count), (finding.Method, finding.Count));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void One_that_nothing_catches_has_its_own_line_and_count_after_many_that_were_caught(bool isShared)
    {
        var source = $$"""
            var shared = new IOException("x");
            for (var i = 0; i < 20; i++) try { Down(2, false); } catch (IOException) { }
            Down(2, true);
            int Down(int n, bool last) {
                using var held = new MemoryStream();
                if (n == 0 && !last) throw {{(isShared ? "shared" : "new IOException()")}};
                if (n == 0) throw {{(isShared ? "shared" : "new IOException()")}};
                return Down(n - 1, last) + 1;
            }
            """;
        var trace = Paths.NewFile("t.rtrace");
        Shell
            .TracingTo(trace)
            .Dotnet(Subject.Weave(new Compiler { IsProgram = true }.Source(source), "--mode", "trace"));

        var finding = Assert.Single(TraceFile.Open(trace).Diagnose());

        Assert.Equal((7, 1, true), (finding.Line, finding.Count, finding.Call.Argument("last").As<bool>()));
    }

    [Fact]
    public void Of_two_that_are_awaited_together_each_has_its_own_origin()
    {
        var finding = Assert.Single(Program.Trace("Both", 0).Diagnose());

        Assert.Equal(
            ("Both(n: 2)", "System.FormatException", 1),
            (finding.Call.CallText, finding.Call.Error!.TypeName, finding.Count)
        );
    }
}
