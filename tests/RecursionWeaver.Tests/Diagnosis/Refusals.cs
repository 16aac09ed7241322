namespace RecursionWeaver.Tests.Diagnosis;

internal static class Refusals
{
    public static void AssertVerdict(this Subject subject, string start, string? cause, string said, string unsaid)
    {
        var refusal = subject.Throws<RecursionLimitException>(start);

        Assert.True(refusal.Message.Contains(said), refusal.Message);
        Assert.DoesNotContain(unsaid, refusal.Message);
        Assert.Equal(cause, refusal.Cause);
    }
}
