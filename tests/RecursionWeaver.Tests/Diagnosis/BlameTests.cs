namespace RecursionWeaver.Tests.Diagnosis;

/// <summary>Runaways with something nearby that looks like their cause, and is not.</summary>
public sealed class BlameTests
{
    private const string Source = """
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

        public class Outline
        {
            bool isOpen;
            int[] codes = [1];
            bool Ends(int code) { var ends = false; foreach (var one in codes) { if (one == code + 1) ends |= isOpen; } return ends; }
            public int Run(int first)
            {
                var (isDone, sum) = (false, 0);
                for (var at = 0; !isDone; at++)
                {
                    if (codes[at] == first) sum += Run(first);
                    else { isDone = Ends(at); isOpen = false; }
                }
                return sum;
            }
        }
        public static int WrittenInOtherBranch() => new Outline().Run(1);

        static bool Try(string[] ways, List<string> failed)
        {
            foreach (var way in ways)
            {
                if (failed.Contains(way)) continue;
                if (way.Length > 1) { if (Try(ways, failed)) return true; }
                else failed.Add(way);
            }
            return false;
        }
        public static bool NotedInOtherBranch() => Try(["key"], []);

        static int Load(string name, List<string> loaded) { loaded ??= []; return name == null ? 0 : 1 + Load(name.Trim(), loaded); }
        public static int DefaultedOnce() => Load("a", null);

        public class Stamp { public Stamp Now => new(); }
        static int Visit(Stamp stamp, HashSet<Stamp> seen) => !seen.Add(stamp) ? 0 : 1 + Visit(stamp.Now, seen);
        public static int NeverSeenBefore() => Visit(new Stamp(), []);

        static int Lookup() => 1 + Lookup(typeof(Node));
        static int Lookup(Type type) => type.IsValueType ? 0 : Create();
        static int Create() => 1 + Lookup();
        public static int Plumbing() => Lookup();

        public class Boxed { public int Value; }
        static int Flip(Boxed boxed) => boxed.Value == 7 ? 0 : 1 + Flip(new Boxed { Value = 3 - boxed.Value });
        public static int ByTurns() => Flip(new Boxed { Value = 1 });

        static int Steps(int n) { if (n < 0) return -1; if (n == 1) return 1; return 1 + Steps(n - 1); }
        public static int NearestBound() => Steps(1_000_000);

        public class Hub { public List<Peer> All = []; }
        public class Town { public Hub Hub = new(); }
        public class Peer { public Town Town; public int Id; }
        [NotWoven] static int Relay(Peer peer) => Ping(peers[1 - peer.Id]);
        static int Ping(Peer peer) => peer == null ? 0 : 1 + relay(peer);
        static Func<Peer, int> relay = Relay;
        static List<Peer> peers;
        public static int Registered()
        {
            var town = new Town();
            (peers = town.Hub.All).AddRange([new() { Town = town }, new() { Town = town, Id = 1 }]);
            return Ping(peers[0]);
        }

        public class Later
        {
            public IEnumerable<int> Items = [];
            public IEnumerable<int> All() { foreach (var item in Items) yield return item; }
        }
        static Later Around(Later inner)
        {
            return new Later { Items = Items() };
            IEnumerable<int> Items() { foreach (var item in inner.All()) yield return item; }
        }
        public static bool Wrapped() => Enumerable.Range(0, 200_000).Aggregate(new Later(), (inner, _) => Around(inner)).All().GetEnumerator().MoveNext();

        public class Fork { public Fork Left, Right; }
        static Fork Copy(Fork fork) => fork == null ? null : new Fork { Left = Copy(fork.Left), Right = Copy(fork.Right) };
        public static object SideBranches()
        {
            Fork spine = null;
            for (var level = 0; level < 400_000; level++) spine = new Fork { Left = new Fork { Left = new Fork { Left = new Fork() } }, Right = spine };
            return Copy(spine);
        }

        public class Buffered(System.IO.TextReader input)
        {
            readonly char[] buffer = new char[3001];
            int left = 1000;
            public int SkipBlanks()
            {
                if (left <= 1000) left += input.Read(buffer, 0, buffer.Length);
                if (left <= 0) return 0;
                left--;
                return 1 + SkipBlanks();
            }
        }
        public static int ToppedUp() => new Buffered(new System.IO.StringReader(new string(' ', 900_000))).SkipBlanks();

        public class Step { public Step Before, After; }
        static int Meet(Step high, Step low) => low == null ? 0 : 1 + Meet(Other(high), low.After);
        static Dictionary<Step, Step> others = [];
        [NotWoven] static Step Other(Step step) => others[step];
        public static int BothWays()
        {
            var steps = Enumerable.Range(0, 400_000).Select(_ => new Step()).ToArray();
            for (var at = 1; at < steps.Length; at++) (steps[at - 1].After, steps[at].Before, others[steps[at]]) = (steps[at], steps[at - 1], steps[at - 1]);
            return Meet(steps[^1], steps[0]);
        }

        public class Scanner
        {
            readonly char[] tokens = new string('[', 900_000).ToCharArray();
            int position = 3;
            char Peek(int offset) => tokens[position + offset];
            public int Scan(int ahead) => Peek(ahead) == '[' ? 1 + Scan(ahead + 1) : 0;
        }
        public static int Peeking() => new Scanner().Scan(0);

        static IEnumerable<int> Nested(int n) => new[] { n }.SelectMany(Nested, (_, inner) => inner);
        public static int InsideLinq() => Nested(1).Sum();

        public class Pump
        {
            public Pump Last;
            public Func<Pump, int> Next;
            public int Post(Pump other) { Last = other; return other == null ? 0 : 1 + Next(this); }
        }
        [NotWoven] static Func<Pump, int> PostTo(Pump to) => [NotWoven] (from) => Hand(to, from);
        [NotWoven] static int Hand(Pump to, Pump from) => to.Post(from);
        public class Source(string all)
        {
            System.Text.StringBuilder loaded = new(all);
            int at;
            public TextReader More;
            public char Next() { if (at >= loaded.Length && More != null) loaded.Append(More.ReadLine()); return at < loaded.Length ? loaded[at++] : '$'; }
        }
        public class Tokenizer(Source source)
        {
            public int Open() => source.Next() == '(' ? 1 + Open() : 0;
        }
        public static int LoadedAtOnce() => new Tokenizer(new(new string('(', 2_000_000))).Open();

        public class Bytes
        {
            string text = new('[', 2_000_000);
            int at;
            public int Skip() => text.AsSpan(at++, 1)[0] == '[' ? 1 + Skip() : 0;
        }
        public static int SlicedAt() => new Bytes().Skip();

        public class Machine
        {
            object[] frames = new object[2_000_000];
            int top;
            public int Enter(Node code) { if (frames[top] != null) return 0; frames[top++] = code; return 1 + Enter(code); }
        }
        public static int FillsItsOwnStack() => new Machine().Enter(new Node());

        static int Convert(string type, int levels)
        {
            if (type == "int") return levels == 0 ? 0 : Convert(type, levels - 1);
            return Convert("int", 1) + Convert(type, levels);
        }
        public static int EndsInSideBranch() => Convert("bool?", 0);

        public class Level { public int Current; }
        static Level Find(int level, bool isStrict) { var found = new Level(); for (var at = 0; at <= level; at++) found.Current = isStrict ? at : level; return found; }
        static int Descend(int level) => level > 5 ? 0 : 1 + Descend(Find(level, false).Current);
        public static int HandedBack() => Descend(0);

        public class Page { public List<Box> Boxes = []; public int Width(int scale) { var sum = 0; foreach (var box in Boxes) sum += Box.Width(box, scale); return sum; } }
        public class Box
        {
            public Page Page, Spare;
            public System.Drawing.RectangleF Area;
            public static int Width(Box owner, int scale) => owner.Area.IsEmpty ? 1 + (scale > 1 ? owner.Spare : owner.Page).Width(scale) : 0;
        }
        public static int UpAndDown() { var page = new Page(); page.Boxes.Add(new() { Page = page }); return page.Width(1); }

        public class Collector : List<Node>
        {
            Stack<Node> active = new();
            public int Collect(Node type) { if (active.Contains(type)) return 0; active.Push(type); return 1 + new Collector().Collect(type); }
        }
        public static int FieldOfList() => new Collector().Collect(new Node());

        public class Countdown : List<Node>
        {
            int left = 5_000_000;
            public int Tick() => left-- == 0 ? 0 : 1 + Tick();
        }
        public static int CounterOfList() => new Countdown().Tick();

        public class Dumper
        {
            public int Level, MaxLevel = int.MaxValue;
            public int Dump(Node node) { if (Level > MaxLevel || node == null) return 0; Level++; return 1 + Dump(node.Next); }
        }
        public static int NoLimitSet() { var node = new Node(); node.Next = node; return new Dumper().Dump(node); }

        static int Parts(object part) => part is Node ? 1 + Parts((part as Node).Next) : 0;
        public static int Cast() { var node = new Node(); node.Next = node; return Parts(node); }

        public class Table { public int this[string key] => 0; public int this[object key] => this[key]; }
        public static int Indexer() => new Table()[(object)"key"];

        static int Loaded(Type type) => AppDomain.CurrentDomain.GetAssemblies().Length == 0 ? 0 : 1 + Loaded(type);
        public static int AsksTheDomain() => Loaded(typeof(Node));

        public class Widget
        {
            public Dictionary<string, object> Properties = [];
            Widget Parent { get { object found = null; foreach (var one in Properties) found ??= one.Value; return (Widget)found; } }
            public int Depth => Parent is { } parent ? 1 + parent.Depth : 0;
        }
        public static int OwnParent() { var only = new Widget(); only.Properties["parent"] = only; return only.Depth; }

        static Node Pick(Node unused, Node wanted) { for (var at = 0; at < 2; at++) unused = wanted; return unused; }
        static int There(Node node) => node == null ? 0 : 1 + Back(Pick(node, node.Next));
        static int Back(Node node) => node == null ? 0 : 1 + There(Pick(node.Next, node));
        public static int ThroughHelpers() { Node a = new(), b = new() { Next = a }; a.Next = b; return There(a); }

        static bool TryRead(string text, out int value) => TryRead(text, out value);
        static bool TryRead(ReadOnlySpan<char> text, out int value) => int.TryParse(text, out value);
        public static bool OutParameter() => TryRead("1", out _);

        public class Named { public string Name = "", Title = "own"; public Named Next; }
        static int Titles(Named one) => one == null ? 0 : 1 + Titles(one.Next);
        public static int EmptyName() { var only = new Named(); return Titles(only.Next = only); }

        public class Polygon { string _path = ""; public string Drawn => _path; }
        public class Polyline : Polygon { public string Path => Path; }
        public static string PrivateToBase() => new Polyline().Path;

        static IEnumerable<int> Kinds(int kind)
        {
            if (kind < 0) foreach (var one in Kinds(kind + 1)) yield return one;
            if (kind > 9) foreach (var one in Kinds(kind - 1)) yield return one;
            foreach (var one in new[] { kind }.SelectMany(Kinds)) yield return one;
        }
        public static int SecondLoop() { using var all = Kinds(0).GetEnumerator(); return all.MoveNext() ? 1 : 0; }

        public class Trie
        {
            int[] low = new int[2_000_000], high = [.. Enumerable.Range(1, 2_000_000)];
            public int Insert(int at) { if (low[at] < 0) low[at] = 0; return low[at] > 0 ? 0 : 1 + Insert(high[at]); }
        }
        public static int FollowedTable() => new Trie().Insert(0);

        static object Glyph(object[] glyphs, int index)
        {
            if (index >= glyphs.Length) return null;
            foreach (var part in new[] { index }) { var child = Glyph(glyphs, part); glyphs[part] = child; }
            return glyphs;
        }
        public static object OnlyBoundsTested() => Glyph(new object[3], 1);

        class Tagged { public int Kind = 2; public Tagged Cause; }
        static int Raise(Tagged value) => value.Kind >= 4 ? 0 : 1 + Raise(new Tagged { Kind = value.Kind, Cause = value });
        public static int KindCompared() => Raise(new Tagged());

        static int Wide(Tagged theFirstOfSeveralLongArguments, Tagged theSecondOfSeveralLongArguments, Tagged theThirdOfSeveralLongArguments, Tagged theFourthOfSeveralLongArguments, Tagged theFifthOfSeveralLongArguments) =>
            theFirstOfSeveralLongArguments.Cause != null ? 0 : 1 + Wide(new Tagged(), new Tagged(), new Tagged(), new Tagged(), new Tagged());
        public static int LongCall() => Wide(new(), new(), new(), new(), new());

        class Kin { public object Maker; }
        class Twin : Kin { public new object Maker = new(); public Twin Other; }
        static int Pair(Twin twin) => twin.GetHashCode().Equals(twin) ? 0 : 1 + Pair(twin.Other);
        public static int ShadowedField() { Twin a = new(), b = new() { Other = a }; a.Other = b; return Pair(a); }

        static class Memo { public static readonly Dictionary<Type, int> Sizes = new(); public static int Of(Type type) { if (!Sizes.ContainsKey(type)) Sizes[type] = 1; return Sizes[type]; } }
        static int Encrypt(object value) => value != null && Memo.Of(value.GetType()) > 1 ? 0 : 1 + Encrypt(value);
        public static int UnreadCache() => Encrypt("a");

        class Scope { public static Scope Current; public Scope Outer; public bool IsClosed; }
        static int Enter(string name) { if (Scope.Current is { IsClosed: true }) return 0; Scope.Current = new Scope(); return 1 + Enter(name); }
        public static int NewStatic() => Enter("a");

        struct Wrapper(IEnumerable<Node> items) { public Stepper GetEnumerator() => new(items); }
        struct Stepper(IEnumerable<Node> items) { readonly IEnumerator<Node> inner = items.GetEnumerator(); public Node Current => inner.Current; public bool MoveNext() => inner.MoveNext(); }
        static int Mark(Wrapper all) { foreach (var one in all) return 1 + Mark(all); return 0; }
        public static int WrappedEnumerator() => Mark(new Wrapper(new[] { new Node() }));

        static int Reflect(System.Reflection.PropertyInfo property) => property == null ? 0 : 1 + Reflect(property.PropertyType.GetProperties()[0]);
        class Car { public Owner Owner { get; set; } }
        class Owner { public Car Car { get; set; } }
        public static int ReflectedMembers() => Reflect(typeof(Car).GetProperties()[0]);

        class Commit { public int Score; public Commit Parent; }
        static int Lift(Commit commit, int least) => least <= commit.Score || commit.Parent == null ? 0 : 1 + Lift(commit.Parent, least + 1);
        public static int BothSidesMove() { Commit last = null; for (var at = 200_000; at > 0; at--) last = new Commit { Score = 2 * at, Parent = last }; return Lift(last, 400_000); }

        class Bulky { public Bulky[] Parts; public int A, B, C, D, E, F, G, H; public bool IsDone; }
        static Bulky Bulk(int levels) => new() { Parts = levels == 0 ? [] : [Bulk(levels - 1), Bulk(levels - 1), Bulk(levels - 1), Bulk(levels - 1), Bulk(levels - 1), Bulk(levels - 1)] };
        static void Aside(Bulky whole, int levels) { for (var at = 0; levels > 0 && at < 10; at++) Aside(whole, levels - 1); }
        static int Inline(Bulky whole) { Span<byte> room = stackalloc byte[1000]; room[0] = 1; if (whole.IsDone) return 0; Aside(whole, 3); whole.A = room[0]; return 1 + Inline(whole); }
        public static int ManySideCalls() => Inline(Bulk(3));

        static Func<int> Binder(int count) { for (var at = 0; at < count; at++) GC.KeepAlive(at); return Late; }
        static int Late() => 1 + Bind(new int[1]);
        static int Bind(int[] arguments) { var bound = Binder(arguments.Length); return 1 + bound(); }
        public static int DelegateFromCall() => Late();

        abstract class Reporter { public abstract int Lines { get; } public abstract int Fail(string text); public int Error(string text) => Fail(text) + 1; }
        sealed class Lexer : Reporter { public override int Lines => Lines + 1; public override int Fail(string text) => Error(text) + 1; }
        public static int AbstractProperty() => new Lexer().Lines;
        public static int AbstractMethod() => new Lexer().Fail("a");

        static readonly Node Schema = new();
        static int Provide(Node schema) => schema == null ? 1 + Provide(Schema) : 1 + Provide(null);
        public static int NullByTurns() => Provide(null);

        class Blanks { public ReadOnlyMemory<char> Source; int offset; public int Next() { if (offset >= Source.Length) return 0; return Source.Span[offset++] == ' ' ? 1 + Next() : 0; } }
        public static int InMemory() => new Blanks { Source = new string(' ', 1_000_000).AsMemory() }.Next();

        class Expanded { public IEnumerable<Expanded> Parts; }
        static Expanded Expand(Node node) => new() { Parts = new[] { node }.Where(one => one != null).Select(Expand) };
        static int Generate(Expanded whole) { foreach (var part in whole.Parts) return 1 + Generate(part); return 0; }
        public static int MadeOnDemand() => Generate(Expand(new Node()));

        class Section { public Section FirstChild, LastChild; }
        static int EndsBlank(Section section) => section.LastChild == null ? 0 : 1 + EndsBlank(section.LastChild);
        public static int OnlyChildren() { var top = new Section(); for (var at = 0; at < 100_000; at++) top = new Section { FirstChild = top, LastChild = top }; return EndsBlank(top); }

        public static int OwnTraces() { Pump a = new(), b = new(); a.Next = PostTo(b); b.Next = PostTo(a); return a.Post(b); }
        """;

    private static readonly Subject Library = Subject.Traced(Source);

    [Theory]
    [InlineData("OnlyTypeArguments", "decide which overload", "`base.`")]
    [InlineData("ReadByHelper", "through `Inner`", "wording")]
    [InlineData("OnlyCaptured", "calls the delegate source, which leads to", "leads back to itself")]
    [InlineData("OwnItemHashed", "holds itself at `this.Parts[…]`", "comes round again")]
    [InlineData("OwnItemListed", "leads back to itself, through `Parts`", "comes round again")]
    [InlineData("OwnTraces", "Pump.Post", ".Last`")]
    [InlineData("NotedInOtherBranch", "comes round again is Try(", "after the call")]
    [InlineData("DefaultedOnce", "goes on with `name.Trim()`", "`loaded`")]
    [InlineData("NeverSeenBefore", "`seen` grows meanwhile", "equal in what is tested")]
    [InlineData("Plumbing", "comes round again is Lookup(type: Node)", "is Lookup()")]
    [InlineData("Registered", "`peer` goes", "Hub")]
    [InlineData("ByTurns", "comes round again is Flip(", "no nearer")]
    [InlineData("EndsInSideBranch", "Convert(type: \"bool?\"", "not known")]
    [InlineData("HandedBack", "Descend(level: 0)", "leads back to itself")]
    [InlineData("UpAndDown", "holds itself at `this.Boxes[…].Page`", "through `Boxes`")]
    [InlineData("FieldOfList", "comes round again is Collect(", "could not be read")]
    [InlineData("NoLimitSet", "`Level > MaxLevel` is too high", "makes progress")]
    [InlineData("Cast", "through `((Node)part).Next`", "not known")]
    [InlineData("Indexer", "binds to the same overload", "field")]
    [InlineData("AsksTheDomain", "comes round again is Loaded(", "not known")]
    [InlineData("OwnParent", "Parent`", "how often")]
    [InlineData("ThroughHelpers", "`node` goes round", "through `Pick")]
    [InlineData("OutParameter", "TryRead(string, out int)", "ref int")]
    [InlineData("EmptyName", "Named { Title: \"own\" }", "Name: \"\"")]
    [InlineData("PrivateToBase", "reads `Path` itself", "`_path`")]
    [InlineData("KindCompared", "comes round again is Raise(", "smaller problem")]
    [InlineData("LongCall", "}, …).", "theFifth")]
    [InlineData("ShadowedField", "The data has a cycle", "not known")]
    [InlineData("UnreadCache", "comes round again is Encrypt(", "could not be read")]
    [InlineData("UnreadCache", "makes no progress", "writes to")]
    [InlineData("NewStatic", "`Scope.Current` is a new object each time", "not known")]
    [InlineData("WrappedEnumerator", "comes round again is Mark(", "MoveNext")]
    [InlineData("ReflectedMembers", "Car.Owner → Owner.Car → Car.Owner", "round 2 objects")]
    [InlineData("ManySideCalls", "comes round again is Inline(", "not recorded")]
    [InlineData("DelegateFromCall", "the delegate from Binder(", "calls Binder(")]
    [InlineData("AbstractProperty", "reads `Lines` itself", "base.")]
    [InlineData("AbstractMethod", "Lexer.Fail", "base.")]
    [InlineData("NullByTurns", "comes round again is Provide(", "goes null")]
    [InlineData("OnlyBoundsTested", "Glyph", "`glyphs` is tested")]
    [InlineData("WrittenInOtherBranch", "comes round again is Run(", "isOpen")]
    public void The_verdict_blames_only_what_the_cycle_follows(string start, string said, string unsaid) =>
        Library.AssertVerdict(start, "no-progress", said, unsaid);

    [Theory]
    [InlineData("SideBranches", "`Fork.Right`", "met none")]
    [InlineData("ToppedUp", "`input`'s position goes", "nears the way out")]
    [InlineData("BothWays", "through `Step.After`", "Before")]
    [InlineData("NearestBound", "nears the way out `n == 1`", "n < 0")]
    [InlineData("Wrapped", "more of them lie ahead", "<>")]
    [InlineData("Peeking", "as an index into `tokens`", "position")]
    [InlineData("LoadedAtOnce", "as an index into `source.loaded`", "not known")]
    [InlineData("CounterOfList", "`left` goes from", "not known")]
    [InlineData("FollowedTable", "`high`", "`low`")]
    [InlineData("BothSidesMove", "the difference between `least` and `commit.Score`", "`least` goes")]
    [InlineData("InMemory", "nears the way out `offset >= Source.Length`", "not known")]
    [InlineData("OnlyChildren", "through `Section.LastChild`", "FirstChild")]
    [InlineData("OnlyChildren", ",000 more of them lie ahead", "at least 100,000")]
    [InlineData("SlicedAt", "as an index into `text`", "not known")]
    public void Progress_is_shown_by_what_really_moves_on(string start, string said, string unsaid) =>
        Library.AssertVerdict(start, "too-deep", said, unsaid);

    [Fact]
    public void An_iterator_that_a_query_makes_is_not_put_down_to_another_call() =>
        Assert.Equal(
            Source.Split('\n').ToList().FindIndex(line => line.Contains("SelectMany(Kinds)")) + 2,
            int.Parse(
                System
                    .Text.RegularExpressions.Regex.Match(
                        Library.Throws<RecursionLimitException>("SecondLoop").Message,
                        @"Cause, at Subject.cs:(\d+)"
                    )
                    .Groups[1]
                    .Value,
                System.Globalization.CultureInfo.InvariantCulture
            )
        );

    [Fact]
    public void Objects_that_a_query_makes_on_demand_are_no_input() =>
        Assert.DoesNotContain("makes progress", Library.Throws<RecursionLimitException>("MadeOnDemand").Message);

    [Fact]
    public void An_array_that_the_cycle_fills_is_no_input() =>
        Assert.DoesNotContain("as an index into", Library.Throws<RecursionLimitException>("FillsItsOwnStack").Message);

    [Fact]
    public void A_cycle_inside_a_library_is_placed_at_the_method_that_it_calls()
    {
        var message = Library.Throws<RecursionLimitException>("InsideLinq").Message;

        Assert.Contains("Cause, at Subject.cs:", message);
        Assert.Contains("as they called S.Nested", message);
    }
}
