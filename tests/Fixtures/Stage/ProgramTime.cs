namespace Stage;

/// <summary>What a program calls in place of the members of .NET that have the same names.</summary>
public static class ProgramTime
{
    private static int sleeping;

    /// <summary>A thread that sleeps runs the timers itself.</summary>
    internal static bool IsSleeping => Volatile.Read(ref sleeping) > 0;

    public static DateTime UtcNow => DateTime.UnixEpoch + FakeClock.Now;

    public static void Sleep(int milliseconds)
    {
        Interlocked.Increment(ref sleeping);
        var until = FakeClock.Now + TimeSpan.FromMilliseconds(milliseconds);
        while (FakeClock.RunNextTimer(until)) { }

        FakeClock.MoveTo(until);
        Interlocked.Decrement(ref sleeping);
    }

    public static Task Delay(TimeSpan delay) => FakeClock.SetTimer(delay).Task;

    public static Task Delay(int milliseconds) => Delay(TimeSpan.FromMilliseconds(milliseconds));

    public static Task Delay(int milliseconds, CancellationToken token) => Delay(milliseconds).WaitAsync(token);
}
