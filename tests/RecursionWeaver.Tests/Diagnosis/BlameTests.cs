namespace RecursionWeaver.Tests.Diagnosis;

/// <summary>Endless recursions with something nearby that looks like their cause, and is not.</summary>
public sealed class BlameTests
{
    private static readonly Subject Library = Subject.Traced(
        """
        public class Node { public Node Next; }

        public class Row<T> : List<T> { }
        static int Digest<T>(Row<T> row) => Digest<int, T>(row);
        static int Digest<TSeed, T>(Row<T> row) => 1 + Digest<TSeed, T>(row);
        static int Digest<TSeed, T>(IEnumerable<T> row) => 0;
        public static int OnlyTypeArguments() => Digest(new Row<int>());

        public class Check
        {
            static string wording;
            public Check Inner;
            static string Wording => wording ??= "failed";
            protected virtual bool Own(out string error) { error = Inner == null ? Wording : null; return error == null; }
            public bool All(out string error)
            {
                if (!Own(out error)) return false;
                if (Inner != null && !Inner.All(out error)) { error = Wording + error; return false; }
                return true;
            }
        }
        public class LaxCheck : Check { protected override bool Own(out string error) { error = null; return true; } }
        public static bool ReadByHelper() { var check = new Check(); return (check.Inner = check).All(out _); }

        public class Registry
        {
            public List<Func<Node, int>> Sources = [];
            public int Ask(Node service) => service == null ? 0 : Sources.Select(source => source(service)).Sum();
        }
        public static int OnlyCaptured() { var all = new Registry(); all.Sources.Add(all.Ask); return all.Ask(new Node()); }

        public abstract class Part { public abstract IEnumerable<Part> All { get; } }
        public class Group : Part
        {
            public List<Part> Parts = [];
            public override IEnumerable<Part> All { get { yield return this; foreach (var part in Parts) foreach (var inner in part.All) yield return inner; } }
            public override int GetHashCode() { var hash = 0; foreach (var part in Parts) hash = Mix(hash, part); return hash; }
            static int Mix(int hash, object next) => next == null ? hash : hash ^ next.GetHashCode();
        }
        static Group OwnPart() { var group = new Group(); group.Parts.Add(group); return group; }
        public static int OwnItemHashed() => OwnPart().GetHashCode();
        public static int OwnItemListed() { using var all = OwnPart().All.GetEnumerator(); while (all.MoveNext()) { } return 0; }

        public class Pump
        {
            public Pump Last;
            public Func<Pump, int> Next;
            public int Post(Pump other) { Last = other; return other == null ? 0 : 1 + Next(this); }
        }
        [NotWoven] static Func<Pump, int> PostTo(Pump to) => [NotWoven] (from) => Hand(to, from);
        [NotWoven] static int Hand(Pump to, Pump from) => to.Post(from);
        public static int OwnTraces() { Pump a = new(), b = new(); a.Next = PostTo(b); b.Next = PostTo(a); return a.Post(b); }
        """
    );

    [Theory]
    [InlineData("OnlyTypeArguments", "(IEnumerable<T>) was meant", "If S.Digest<T>")]
    [InlineData("ReadByHelper", "through `Inner`", "wording")]
    [InlineData("OnlyCaptured", "calls the delegate source, which leads to", "leads back to itself")]
    [InlineData("OwnItemHashed", "holds itself at `this.Parts[…]`", "comes round again")]
    [InlineData("OwnItemListed", "leads back to itself, through `Parts`", "comes round again")]
    [InlineData("OwnTraces", "Pump.Post", ".Last`")]
    public void The_verdict_blames_only_what_the_cycle_follows(string start, string said, string unsaid)
    {
        var refusal = Library.Throws<RecursionLimitException>(start);

        Assert.True(refusal.Message.Contains(said), refusal.Message);
        Assert.DoesNotContain(unsaid, refusal.Message);
        Assert.Equal("no-progress", refusal.Cause);
    }
}
