namespace RecursionWeaver.Tests.Guards;

/// <summary>What belongs to a thread goes along to a fresh stack, or the call is refused.</summary>
public sealed class ThreadBondTests
{
    private static readonly string Original = Subject.Compile(
        """
        static T Down<T>(int n, Func<T> leaf) { if (n == 0) return leaf(); var found = Down(n - 1, leaf); GC.KeepAlive(leaf); return found; }
        static T Deep<T>(Func<T> leaf) => Down(20_000, leaf);
        static void Warm() { for (var i = 0; i < 20; i++) Deep(() => 0); }

        public static bool InTask() { var task = new Task<bool>(() => Task.CurrentId == Deep(() => Task.CurrentId)); task.RunSynchronously(); return task.Result; }
        public static bool FlowingTransaction() { using var scope = new System.Transactions.TransactionScope(System.Transactions.TransactionScopeAsyncFlowOption.Enabled); return System.Transactions.Transaction.Current == Deep(() => System.Transactions.Transaction.Current); }
        public static bool OwnContext() { var own = new Pump(); SynchronizationContext.SetSynchronizationContext(own); return own == Deep(() => SynchronizationContext.Current); }
        public static bool LastError() { System.Runtime.InteropServices.Marshal.SetLastPInvokeError(7); var seen = Deep(() => { var before = System.Runtime.InteropServices.Marshal.GetLastPInvokeError(); System.Runtime.InteropServices.Marshal.SetLastPInvokeError(9); return before; }); return (seen, System.Runtime.InteropServices.Marshal.GetLastPInvokeError()) == (7, 9); }
        public static bool FreeLocks() { var (guarded, ready) = (new Guarded<string>(), new ManualResetEvent(true)); return Deep(() => guarded.Take("text", 1) + Guarded<string>.Shared() == 2 && ready.WaitOne(1)); }
        static readonly Func<Thread> Current = typeof(Thread).GetProperty("CurrentThread").GetMethod.CreateDelegate<Func<Thread>>();
        public static bool UnusedInterrupt() { var first = Current(); Deep(() => { first.Interrupt(); Thread.SpinWait(3_000_000); return 0; }); try { Thread.Sleep(60_000); return false; } catch (ThreadInterruptedException) { Thread.Sleep(1); return true; } }

        public static bool SuppressedFlow() { using (ExecutionContext.SuppressFlow()) return Deep(ExecutionContext.IsFlowSuppressed) && ExecutionContext.IsFlowSuppressed(); }

        class Pump : SynchronizationContext { }
        class Guarded<T>
        {
            [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.Synchronized)] public int Take(T item, int n) => n;
            [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.Synchronized)] public int Run(Func<int> work) => work();
            [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.Synchronized)] public static int Shared() => 1;
        }
        static class Table { public static int Leaves; static Table() => Deep(() => Leaves++); }
        [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.NoInlining)] static int UseTable() => Table.Leaves;

        public static int Scheduler() => Task.Factory.StartNew(() => Down(1_000_000, () => 0), default, default, new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler).Result;
        public static int Sends() { SynchronizationContext.SetSynchronizationContext(new Pump()); return Deep(() => { SynchronizationContext.Current.Send(_ => { }, null); return 0; }); }
        public static int ForeignContext(SynchronizationContext context) { SynchronizationContext.SetSynchronizationContext(context); return Deep(() => 0); }
        public static int LockedObject() { var guarded = new Guarded<string>(); lock (guarded) return Deep(() => guarded.Take("", 1)); }
        public static int LockedType() { lock (typeof(Guarded<string>)) return Deep(() => Guarded<string>.Shared()); }
        public static int LateSynchronized() { var guarded = new Guarded<int>(); Func<int> work = () => Deep(() => 0); guarded.Run(() => 0); work(); Warm(); return guarded.Run(work); }
        public static int LateConstructor() { Warm(); return UseTable(); }
        public static int WaitsForAny() { using var mutex = new Mutex(true); return Deep(() => WaitHandle.WaitAny([mutex])); }
        public static bool AsksIfHeld() { var gate = new ReaderWriterLockSlim(); gate.EnterWriteLock(); return Deep(() => gate.IsWriteLockHeld); }
        """
    );

    private static readonly Subject Woven = new(
        Subject.Weave(Original, "--on-overflow", "continue", "--include", "S.Down")
    );

    [Theory]
    [InlineData("InTask")]
    [InlineData("FlowingTransaction")]
    [InlineData("OwnContext")]
    [InlineData("LastError")]
    [InlineData("SuppressedFlow")]
    [InlineData("FreeLocks")]
    [InlineData("UnusedInterrupt")]
    public void It_goes_along(string method)
    {
        Assert.Equal(true, Subject.OnOwnThread(() => new Subject(Original).Call(method), 64 << 20));
        Assert.Equal(true, Subject.OnOwnThread(() => Woven.Call(method), 512 << 10));
    }

    [Theory]
    [InlineData("Scheduler", "task scheduler")]
    [InlineData("Sends", "SynchronizationContext.Send")]
    [InlineData("LockedObject", "a lock that the first thread holds")]
    [InlineData("LockedType", "a lock that the first thread holds")]
    [InlineData("LateSynchronized", "a synchronized method")]
    [InlineData("LateConstructor", "a static constructor")]
    [InlineData("WaitsForAny", "a Mutex")]
    [InlineData("AsksIfHeld", "a lock that the first thread holds")]
    public void It_is_refused(string method, string reason) => Assert.Contains(reason, Refusal(method));

    [Fact]
    public void A_context_whose_code_is_not_woven_is_refused() =>
        Assert.Contains("synchronization context", Refusal("ForeignContext", new Unexamined()));

    private static string Refusal(string method, params object[] arguments) =>
        Assert
            .IsType<RecursionLimitException>(
                Assert
                    .IsAssignableFrom<Exception>(Subject.OnOwnThread(() => Woven.Call(method, arguments), 512 << 10))
                    .GetBaseException()
            )
            .Message;

    private sealed class Unexamined : SynchronizationContext;
}
