namespace Stage;

/// <summary>What the runtime calls in place of the members of .NET that have the same names.</summary>
public static class RuntimeTime
{
    /// <summary>The runtime's patience with a lock runs out at once, or else never.</summary>
    private static readonly bool IsImpatient = Environment.GetEnvironmentVariable("IMPATIENT") is not null;

    public static int TickCount => (int)FakeClock.Now.TotalMilliseconds;

    public static long GetTimestamp() => FakeClock.ReadTimestamp();

    /// <summary>The runtime's own threads wait for the program to let time pass.</summary>
    public static void Sleep(int milliseconds) =>
        FakeClock.SleepUntil(FakeClock.Now + TimeSpan.FromMilliseconds(milliseconds));

    public static bool TryEnter(object gate, int milliseconds) =>
        Monitor.TryEnter(gate, IsImpatient || milliseconds == 0 ? 0 : Timeout.Infinite);
}
