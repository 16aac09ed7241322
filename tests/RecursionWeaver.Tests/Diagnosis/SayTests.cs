namespace RecursionWeaver.Tests.Diagnosis;

/// <summary>What has a say in the ways out, and what only changes beside them.</summary>
public sealed class SayTests
{
    private const string Source = """
        public class Node { public Node Next; }

        [NotWoven] static bool IsKnown(object holder) => holder.Equals("known");

        public class Translator
        {
            int byField;
            long shared;
            public int ByProperty { get; private set; }
            public int Translate(string key)
            {
                if (IsKnown(this)) return 0;
                byField++;
                ByProperty++;
                System.Threading.Interlocked.Increment(ref shared);
                return 1 + Translate(key);
            }
        }
        public static int Tallied() { var one = new Translator(); return one.Translate("a") + one.ByProperty; }

        public class Budget
        {
            public int Spent { get; private set; }
            public override bool Equals(object other) => Spent > 50_000_000;
            public override int GetHashCode() => 0;
            public int Spend() { if (IsKnown(this)) return 0; Spent++; return 1 + Spend(); }
        }
        public static int CounterReadOutOfSight() => new Budget().Spend();

        public class Tickets
        {
            int last;
            public int Next { get; private set; }
            public override bool Equals(object other) => last > 50_000_000;
            public override int GetHashCode() => 0;
            public int Draw() { if (IsKnown(this)) return 0; last = Next++ / 40_000_000 * 40_000_000; return 1 + Draw(); }
        }
        public static int OldValueUsed() => new Tickets().Draw();

        public class Request
        {
            public long Left = 9_000_000, Slot = 1;
            public bool IsDone => Slot < 0 || Left <= 0;
            public bool GoesOn => Slot > 0 && Left > 0;
            public bool HasEnded() { if (Slot < 0) return true; if (Left == 0) return true; return false; }
            public bool IsStuck => Slot < 0 || Left >= 10_000_000;
        }
        static int UntilDone(Request one) { if (one.IsDone) return 0; one.Left--; return 1 + UntilDone(one); }
        static int WhileMore(Request one) { if (!one.GoesOn) return 0; one.Left--; return 1 + WhileMore(one); }
        static int UntilEnded(Request one) { if (one.HasEnded()) return 0; one.Left--; return 1 + UntilEnded(one); }
        static int UntilStuck(Request one) { if (one.IsStuck) return 0; one.Left--; return 1 + UntilStuck(one); }
        public static int Either() => UntilDone(new());
        public static int Both() => WhileMore(new());
        public static int EarlyReturns() => UntilEnded(new());
        public static int EitherMissed() => UntilStuck(new());

        static int Pop(System.Collections.Concurrent.ConcurrentStack<int> work) => work.TryPop(out _) ? 1 + Pop(work) : 0;
        static int Take(System.Collections.Concurrent.ConcurrentQueue<int> work) => work.TryDequeue(out _) ? 1 + Take(work) : 0;
        static int Peel(System.Collections.Immutable.ImmutableStack<int> work) => work.IsEmpty ? 0 : 1 + Peel(work.Pop());
        public static int SharedStack() => Pop(new(new int[1_000_000]));
        public static int SharedQueue() => Take(new(new int[1_000_000]));
        public static int ImmutableStack() => Peel(System.Collections.Immutable.ImmutableStack.Create(new int[1_000_000]));

        static int Turns(PriorityQueue<int, int> work) { if (work.Count == 0) return 0; work.Dequeue(); return 1 + Turns(work); }
        public static int Priorities() => Turns(new(Enumerable.Range(0, 1_000_000).Select(one => (one, one))));

        public class Job { public int Left = 1_000_000; public bool HasMore; }
        static int Fight(List<Job> all) { if (!all.Any(one => one.Left > 0)) return 0; all[0].Left--; return 1 + Fight(all); }
        public static int TestedInLambda() => Fight([new()]);

        static int Requeue(Queue<Job> work) { if (!work.TryDequeue(out var job)) return 0; if (--job.Left > 0) work.Enqueue(job); return 1 + Requeue(work); }
        public static int PutBackUntilDone() => Requeue(new([new Job()]));

        record Answer(bool HasMore, int Page);
        static Job Fetch(int page) => new() { HasMore = page < 1_000_000 };
        static int ByInitializer(int page) => Fetch(page).HasMore ? 1 + ByInitializer(page + 1) : 0;
        static int ByConstructor(int page) => new Answer(page < 1_000_000, 0).HasMore ? 1 + ByConstructor(page + 1) : 0;
        static int ByCopy(Answer first, int page) => (first with { HasMore = page < 1_000_000 }).HasMore ? 1 + ByCopy(first, page + 1) : 0;
        static int ByList(int page) { var more = new List<int>(); if (page < 1_000_000) more.Add(0); return more.Count > 0 ? 1 + ByList(page + 1) : 0; }
        public static int FlagInInitializer() => ByInitializer(0);
        public static int FlagInConstructor() => ByConstructor(0);
        public static int FlagInCopy() => ByCopy(new(true, 0), 0);
        public static int FlagAsItem() => ByList(0);

        static int Until(int round, System.Threading.CancellationTokenSource source)
        {
            if (source.IsCancellationRequested) return 0;
            if (round == 1_000_000) source.Cancel();
            return 1 + Until(round + 1, source);
        }
        public static int CancelsItself() => Until(0, new());

        static int attempts;
        public static int StaticAttempts() => System.Threading.Interlocked.Increment(ref attempts) > 1_000_000 ? 0 : 1 + StaticAttempts();

        static readonly Dictionary<string, int> stock = new() { ["a"] = 1_000_000 };
        static int Sell(string item) { if (stock[item] <= 0) return 0; stock[item]--; return 1 + Sell(item); }
        public static int StaticTable() => Sell("a");

        static int Append(LinkedListNode<int> node) { if (node == null) return 0; node.List.AddLast(0); return 1 + Append(node.Next); }
        public static int AppendsAsItWalks() => Append(new LinkedList<int>([0, 0]).First);

        static int Spend(List<Job> all, int at) { if (all[at].Left <= 0) return 0; all[at].Left--; return 1 + Spend(all, at); }
        public static int LateItem() => Spend([.. Enumerable.Range(0, 100).Select(_ => new Job())], 70);

        static int Drain(Queue<int> work) { try { work.Dequeue(); } catch (InvalidOperationException) { return 0; } return 1 + Drain(work); }
        public static int UntilItThrows() => Drain(new(new int[1_000_000]));

        static void Withdraw(Job from) { if (from.Left < 1) throw new InvalidOperationException(); from.Left--; }
        static int Pay(Job from) { try { Withdraw(from); } catch (InvalidOperationException) { return 0; } return 1 + Pay(from); }
        public static int UntilHelperThrows() => Pay(new());

        static int Fly(double height, double speed) => height < 0 ? 0 : 1 + Fly(height + speed * 1e-5, speed - 1e-4);
        public static int ComesDownAgain() => Fly(0, 50);

        static int Cool(double heat) => heat <= 15 ? 0 : 1 + Cool(heat - (heat - 20) * 0.00001);
        public static int LevelsOff() => Cool(90);

        public class Buffer
        {
            int used, room = 16;
            public int Fill() { if (used >= room) return 0; if (++used == room) room *= 2; return 1 + Fill(); }
        }
        public static int RaisesItsBound() => new Buffer().Fill();

        static int Weeks(DateOnly day, DateOnly last) => day == last ? 0 : 1 + Weeks(day.AddDays(0), last);
        public static int SameDay() => Weeks(new(2000, 1, 1), new(2001, 1, 1));

        static int Skip(IEnumerator<int> items) => items.MoveNext() && items.Current == 0 ? 1 + Skip(items) : 0;
        public static int QueryOfArray() => Skip(new int[1_000_000].Where(one => one == 0).GetEnumerator());
        public static int QueryOfRange() => Skip(Enumerable.Range(0, 1_000_000).Select(_ => 0).GetEnumerator());

        static int Enter(Node root, bool isOpen) { return root == null ? 0 : 1 + Enter(isOpen ? root.Next : null, isOpen); }
        public static int Unquotable() { var node = new Node(); return Enter(node.Next = node, true); }

        public class Logger
        {
            public int Threshold = 1;
            public int Warn(string text) => Log(2, text);
            int Log(int level, string text) => level < Threshold ? 0 : 1 + Append(text);
            int Append(string text) => Warn(text);
        }
        public static int ConstantLevel() => new Logger().Warn("a");

        public class Pair { public override string ToString() => new KeyValuePair<int, Pair>(1, this).ToString(); }
        public static string WrapsItself() => new Pair().ToString();

        public class Stack { public Item Item; }
        public class Item
        {
            public Stack Default;
            public int Food() => Default == null ? 0 : 1 + Food(Default);
            int Food(Stack stack) => stack.Item == null ? 0 : 1 + stack.Item.Food();
        }
        public static int Overloads() { var item = new Item(); item.Default = new Stack { Item = item }; return item.Food(); }

        public class Seen
        {
            readonly HashSet<object> all = [];
            public bool Has(object one) { foreach (var other in all) if (other == one) return true; return false; }
            public void Add(object one) => all.Add(one);
        }
        public class Link(Node to) { public Node To = to; }
        static int Save(Node node, Seen seen)
        {
            var link = new Link(node.Next);
            if (node.Next == null || seen.Has(link)) return 0;
            seen.Add(link);
            return 1 + Save(node.Next, seen);
        }
        public static int SetThatFails() { Node a = new(), b = new() { Next = a }; a.Next = b; return Save(a, new()); }

        public class Chunk { public ArraySegment<byte> Unset; public Chunk Next; }
        static int Chunks(Chunk chunk) => chunk == null ? 0 : 1 + Chunks(chunk.Next);
        public static int UnsetSegment() { Chunk last = null; for (var at = 0; at < 500_000; at++) last = new() { Next = last }; return Chunks(last); }

        public class Target { public System.Reflection.PropertyInfo Member; public Target Next; }
        static int Inject(Target target) => target.Member == null ? 0 : 1 + Inject(target.Next);
        public static int HeldMembers()
        {
            Target a = new() { Member = typeof(string).GetProperty("Length") }, b = new() { Member = typeof(Array).GetProperty("Rank"), Next = a };
            a.Next = b;
            return Inject(a);
        }

        public class Device
        {
            System.IO.Stream buffer = new System.IO.MemoryStream();
            public int Close() { if (buffer != null) { buffer.Dispose(); buffer = null; } return 1 + Closed(); }
            int Closed() => buffer != null ? 0 : Close();
        }
        public static int DisposedOnce() => new Device().Close();
        """;

    private static readonly Subject Library = Subject.Traced(Source);
    private static readonly Subject Guarded = Subject.Of(Source, "--mode", "guard");

    [Theory]
    [InlineData("Tallied", "no-progress", "comes round again is Translate(", "has grown")]
    [InlineData("Either", "too-deep", "nears the way out `one.IsDone`", "not known")]
    [InlineData("Both", "too-deep", "`one.Left` goes from", "not known")]
    [InlineData("EarlyReturns", "too-deep", "nears the way out `one.HasEnded()`", "not known")]
    [InlineData("EitherMissed", "wrong-direction", "away from 10000000", "makes progress")]
    [InlineData("ConstantLevel", "no-progress", "comes round again is", "stays at")]
    [InlineData("WrapsItself", "no-progress", "comes round again is ToString(", "The data has a cycle")]
    [InlineData("Overloads", "no-progress", "calls another method named Food", "The data has a cycle")]
    [InlineData("SetThatFails", "no-progress", "`seen.all` grows meanwhile", "keep a set")]
    [InlineData("UnsetSegment", "too-deep", "through `Chunk.Next`", "could not be examined")]
    [InlineData("HeldMembers", "no-progress", "Target { Member: String.Length }", "round 2 objects")]
    [InlineData("SameDay", "no-progress", "comes round again is Weeks(", "differs")]
    [InlineData("QueryOfArray", "too-deep", "`items`'s position goes", "_state")]
    [InlineData("QueryOfRange", "too-deep", "`items`'s position goes", "_state")]
    [InlineData("Unquotable", "no-progress", "what it works out for `root`", "goes on with `root`")]
    [InlineData("DisposedOnce", "no-progress", "comes round again is", "Stream.Dispose")]
    public void The_verdict_rests_on_what_can_stop_the_cycle(string start, string cause, string said, string unsaid) =>
        Library.AssertVerdict(start, cause, said, unsaid);

    [Theory]
    [InlineData("CounterReadOutOfSight")]
    [InlineData("OldValueUsed")]
    [InlineData("SharedStack")]
    [InlineData("SharedQueue")]
    [InlineData("ImmutableStack")]
    [InlineData("Priorities")]
    [InlineData("TestedInLambda")]
    [InlineData("PutBackUntilDone")]
    [InlineData("FlagInInitializer")]
    [InlineData("FlagInConstructor")]
    [InlineData("FlagInCopy")]
    [InlineData("FlagAsItem")]
    [InlineData("CancelsItself")]
    [InlineData("StaticAttempts")]
    [InlineData("StaticTable")]
    [InlineData("LateItem")]
    [InlineData("UntilItThrows")]
    [InlineData("UntilHelperThrows")]
    [InlineData("ComesDownAgain")]
    public void A_recursion_that_would_end_is_not_called_endless(string start) =>
        Assert.All(
            [Library, Guarded],
            subject => Assert.Contains(subject.Throws<RecursionLimitException>(start).Cause, new[] { null, "too-deep" })
        );

    [Theory]
    [InlineData("AppendsAsItWalks")]
    [InlineData("LevelsOff")]
    [InlineData("RaisesItsBound")]
    public void A_recursion_that_would_not_end_is_not_called_deep(string start) =>
        Assert.All(
            [Library, Guarded],
            subject => Assert.NotEqual("too-deep", subject.Throws<RecursionLimitException>(start).Cause)
        );
}
