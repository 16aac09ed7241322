namespace RecursionWeaver.Tests.Guards;

/// <summary>Guards under <c>Runtime="None"</c>.</summary>
public sealed class StandaloneTests
{
    private static readonly Lazy<Subject> Guarded = new(() =>
        Subject.Of(
            """
            [Recursive] public static int Plain(int n) => n == 0 ? 0 : Plain(n - 2) + 1;
            public static int Rethrows(int n) { try { return n == 0 ? 0 : Rethrows(n - 2) + 1; } catch (Exception) { throw; } }
            public static int Wraps(int n) { try { return n == 0 ? 0 : Wraps(n - 2) + 1; } catch (Exception e) { throw new IOException("", e); } }
            public static async Task<int> Awaits(int n) => n == 0 ? 0 : await Awaits(n - 2) + 1;
            public static int Enumerates(int n) => Items(n).Count();
            static IEnumerable<int> Items(int n) { if (n != 0) { foreach (var item in Items(n - 2)) yield return item; yield return n; } }
            """,
            "--runtime",
            "none"
        )
    );

    [Theory]
    [InlineData("Plain")]
    [InlineData("Rethrows")]
    [InlineData("Wraps")]
    [InlineData("Awaits")]
    [InlineData("Enumerates")]
    public void A_runaway_ends_in_the_frameworks_exception(string method)
    {
        var thrown = (Exception)Subject.OnOwnThread(() => Guarded.Value.Call(method, 7), 384 << 10)!;

        Assert.IsType<InsufficientExecutionStackException>(thrown.GetBaseException());
        Assert.Equal(4, Guarded.Value.Call(method, 8));
    }

    [Fact]
    public void Nothing_of_the_runtime_is_left() =>
        Assert.DoesNotContain(Guarded.Value.Assembly.GetReferencedAssemblies(), name => name.Name == "RecursionWeaver");

    [Theory]
    [InlineData("--mode trace", "", "Mode=\"Trace\" needs the runtime")]
    [InlineData("--on-overflow continue", "", "OnOverflow=\"Continue\" needs the runtime")]
    [InlineData("--timeout 1s", "", "Timeout needs the runtime")]
    [InlineData("--mode guard", "public static int Depth => Recursion.Depth;", "its code uses Recursion")]
    public void What_needs_the_runtime_is_an_error(string options, string member, string cause)
    {
        var assembly = Subject.Compile($"public static int F(int n) => n == 0 ? 0 : F(n - 1) + 1; {member}");

        var outcome = Shell.Rweave([
            "weave",
            assembly,
            "--out",
            Paths.NewFolder(),
            "--runtime",
            "none",
            .. options.Split(' '),
        ]);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(cause, outcome.Error);
    }
}
