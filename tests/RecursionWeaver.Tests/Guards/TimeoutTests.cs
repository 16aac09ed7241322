namespace RecursionWeaver.Tests.Guards;

/// <summary>On the fake clock, where each call takes 10 ms.</summary>
public sealed class TimeoutTests
{
    [Theory]
    [InlineData("guard", "F(n - 1) + F(n - 1)")]
    [InlineData("trace", "F(n - 1) + F(n - 1)")]
    [InlineData("guard", "Retrying(n)")]
    public void The_first_call_that_begins_too_late_is_refused_and_the_next_outermost_one_starts_afresh(
        string mode,
        string step
    )
    {
        var source = $$"""
            var calls = 0;
            try { F(80); } catch (RecursionWeaver.RecursionLimitException e) { Console.Write($"{e.Kind} {calls} "); }
            Console.Write(F(1));

            int F(int n) { calls++; Thread.Sleep(10); return n == 0 ? 1 : {{step}}; }
            int Retrying(int n) { try { return F(n - 1) + F(n - 1); } catch { return F(n - 1); } }
            """;

        Assert.Equal("Time 6 2", FakeTime.Run(source, new Shell(), "--mode", mode, "--timeout", "55ms").Out);
    }
}
