using RecursionWeaver;
using RecursionWeaver.Recording;
using RecursionWeaver.Storage;

switch (args[0])
{
    case "mix": Mix(int.Parse(args[1])); return;
    case "own-lock": OwnLock(); break;
    case "first-chance": FirstChance(); break;
    case "interrupt": Interrupt(); break;
    case "woven-handler": WovenHandler(); break;
    default: throw new ArgumentException("No such case.");
}

Console.WriteLine("finished");

static void Mix(int seed)
{
    var wrong = 0;
    Together([.. Enumerable.Range(0, 6).Select(number => (Action)(() =>
    {
        var random = new Random((seed * 100) + number);
        for (var step = 0; step < 150; step++)
        {
            Disturb(random);
            var isRight = random.Next(4) switch
            {
                0 => Work.Fib(20) == 6765,
                1 => Work.Later(5).Result == 5,
                2 => Work.Down(6).Sum() == 21,
                _ => Work.Grow([], 8, () => Disturb(random)) == 8,
            };
            Interlocked.Add(ref wrong, isRight ? 0 : 1);
        }
    }))]);
    FailAfter(0);
    Work.Fib(3);
    Console.WriteLine($"wrong answers: {wrong}");
}

static void Disturb(Random random)
{
    switch (random.Next(24))
    {
        case 0: Recursion.Configure(new TraceOptions { Destination = $"{random.Next(2)}.rtrace", MaxMegabytes = 1 }); break;
        case 1: Recursion.Configure(new TraceOptions { Destination = "console:first=5" }); break;
        case 2: Recursion.CloseTrace(); break;
        case 3: FailAfter(random.Next(6)); break;
        case 4: Console.WriteLine(new Node(new Node(null))); break;
        case 5: using (Recursion.Observe(new ConsoleObserver(Console.Out) { First = 3 })) { Work.Fib(3); } break;
        case 6: using (Recursion.Observe(new Meddler())) { Work.Fib(3); } break;
        case 7: GC.Collect(0); break;
    }
}

static void FailAfter(int writes) => ProcessTrace.Replace(new TraceSession(() => new TraceOutput(new Burning(writes), 1, "disk")));

// One thread holds the console and wants a lock. Another holds that lock, and makes the call that prints a notice.
static void OwnLock()
{
    var (own, both) = (new object(), new Barrier(2));
    Together(
        () => Console.WriteLine(new Printed(() => { both.SignalAndWait(); lock (own) { } })),
        () => { lock (own) { both.SignalAndWait(); Work.Fib(3); } });
}

// A write fails under the trace's lock, and the handler of that exception wants a lock that another caller holds.
static void FirstChance()
{
    var (own, both) = (new object(), new Barrier(2));
    FailAfter(0);
    AppDomain.CurrentDomain.FirstChanceException += (_, _) => { both.SignalAndWait(); lock (own) { } };
    Together(() => Work.Fib(3), () => { lock (own) { both.SignalAndWait(); Work.Fib(3); } });
}

static void Interrupt()
{
    Thread.CurrentThread.Interrupt();
    Work.Fib(25);
    try
    {
        Thread.Sleep(0);
        throw new InvalidOperationException("The interrupt was swallowed.");
    }
    catch (ThreadInterruptedException) { }
}

// Opening, compressing and failing all raise events, in the middle of a record.
static void WovenHandler()
{
    AppDomain.CurrentDomain.AssemblyLoad += (_, _) => Work.Fib(3);
    AppDomain.CurrentDomain.FirstChanceException += (_, _) => Work.Grow([], 2, () => { });
    Work.Grow([], 3, () => Work.Fib(22));
    FailAfter(4);
    _ = Work.Fib(25) == 75025 ? 0 : throw new InvalidOperationException("The answer is wrong.");
}

static void Together(params Action[] jobs)
{
    var threads = Array.ConvertAll(jobs, job => new Thread(() => job()));
    Array.ForEach(threads, thread => thread.Start());
    Array.ForEach(threads, thread => thread.Join());
}

static class Work
{
    public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);

    public static async Task<int> Later(int n)
    {
        await Task.Yield();
        return n == 0 ? 0 : await Later(n - 1) + 1;
    }

    public static IEnumerable<int> Down(int n)
    {
        yield return n;
        foreach (var item in n == 0 ? [] : Down(n - 1))
        {
            yield return item;
        }
    }

    [Recursive(Capture = CaptureMode.Snapshot)]
    public static int Grow(List<int> items, int n, Action between)
    {
        between();
        return n == 0 ? items.Count : Grow([.. items, n], n - 1, between);
    }
}

class Node(Node next)
{
    public override string ToString() => next is null ? "." : "(" + next.ToString() + ")";
}

class Printed(Action whilePrinting)
{
    [NotWoven]
    public override string ToString()
    {
        whilePrinting();
        return "printed";
    }
}

class Meddler : IRecursionObserver
{
    public void OnEnter(ObservedCall observed) => Console.Write(Work.Fib(2) == 1 ? "" : "?");

    public void OnExit(ObservedCall observed, TraceValue result) => throw new InvalidOperationException("Enough.");

    public void OnThrow(ObservedCall observed, Exception exception) { }
}

[NotWoven]
class Burning(int writes) : MemoryStream
{
    public override void Write(byte[] buffer, int offset, int count) =>
        base.Write(buffer, offset, writes-- > 0 ? count : throw new IOException("The disk is on fire."));
}
