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
    [InlineData("DisposedOnce", "no-progress", "comes round again is", "Stream.Dispose")]
    public void The_verdict_rests_on_what_can_stop_the_cycle(string start, string cause, string said, string unsaid)
    {
        var refusal = Library.Throws<RecursionLimitException>(start);

        Assert.True(refusal.Message.Contains(said), refusal.Message);
        Assert.DoesNotContain(unsaid, refusal.Message);
        Assert.Equal(cause, refusal.Cause);
    }

    [Theory]
    [InlineData("CounterReadOutOfSight")]
    [InlineData("OldValueUsed")]
    [InlineData("SharedStack")]
    [InlineData("SharedQueue")]
    [InlineData("ImmutableStack")]
    public void A_recursion_that_would_end_is_not_called_endless(string start) =>
        Assert.Contains(Library.Throws<RecursionLimitException>(start).Cause, new[] { null, "too-deep" });
}
