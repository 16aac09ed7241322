namespace RecursionWeaver.Tests.Diagnosis;

/// <summary>Shapes that libraries have, in which a verdict must not tell more than was seen, nor less.</summary>
public sealed class SeenOnlyTests
{
    private static readonly Subject Library = Subject.Traced(
        """
        public class Node { public Node Next; public string Name; }
        static Node Ring() { var first = new Node { Name = "a" }; first.Next = new Node { Name = "b", Next = first }; return first; }

        static int Items(Type type) => type == typeof(int) ? 0 : 1 + Items(type.UnderlyingSystemType);
        public static int SameType() => Items(typeof(List<Node>));

        public interface IMapper { int Map(Node source, Context context); }
        public class Mapper : IMapper
        {
            public Func<Node, Context, int> Plan;
            [NotWoven] public int Map(Node source, Context context) => Plan(source, context);
        }
        public class Context { public IMapper Mapper; public int Map(Node source) => source == null ? 0 : 1 + Mapper.Map(source, this); }
        [NotWoven] static int MapNext(Node source, Context context) => context.Map(source.Next);
        public static int Mapped() => new Context { Mapper = new Mapper { Plan = MapNext } }.Map(Ring());

        public class Pair { public Node Left; }
        static int Compare(Pair pair) => pair.Left == null ? 0 : 1 + Compare(new Pair { Left = pair.Left.Next });
        public static int Carried() => Compare(new Pair { Left = Ring() });

        static int Find(string name) => System.IO.File.Exists(name) ? 0 : 1 + Find(name);
        public static int Probing() => Find("no such file");

        public class Lexer
        {
            public ReadOnlyMemory<char> Token;
            public string Text;
            public int Parse() { Token = Next(Text, Token); return Token.Span[0] == '(' ? 1 + Parse() : 0; }
            static ReadOnlyMemory<char> Next(string text, ReadOnlyMemory<char> last)
            {
                System.Runtime.InteropServices.MemoryMarshal.TryGetString(last, out _, out var start, out var length);
                return text.AsMemory(start + length, 1);
            }
        }
        public static int Sliced() => new Lexer { Text = new string('(', 100_000) + ")" }.Parse();

        static void Check(List<string> path) { if (path.Count == 0) throw new InvalidOperationException(); }
        static int Walk(Node node, List<string> path) { Check(path); path.Add("x"); return node == null ? 0 : 1 + Walk(node, path); }
        public static int GrowingPath() => Walk(new Node(), ["root"]);

        public static class Pool { static Node only = null; public static Node Only { get { if (only == null) only = new Node(); return only; } } }
        static int Lend(Node node) => Pool.Only == node ? 0 : 1 + Lend(node);
        public static int Singleton() => Lend(new Node());

        public interface IBinder { Func<IBinder, int> Bind(); }
        public class Binder : IBinder
        {
            public Func<IBinder, int> Emitted;
            public Func<IBinder, int> Bind() => Emitted ?? (Call(this) > 0 ? null : Emitted);
        }
        public static int Call(IBinder binder)
        {
            var bound = binder.Bind();
            return 1 + bound(binder);
        }
        static Func<int, int> relay;
        static Func<int, int> Relay() => relay;
        static int Relayed(int n, bool isFirst) => relay == null ? 0 : 1 + Relay()(n);
        [NotWoven] static int Between(int n) => Relayed(n, false);
        public static int ThroughResult() { relay = Between; return Relayed(1, true); }

        public static int Emitting()
        {
            var method = new System.Reflection.Emit.DynamicMethod("", typeof(int), [typeof(IBinder)]);
            var code = method.GetILGenerator();
            code.Emit(System.Reflection.Emit.OpCodes.Ldarg_0);
            code.Emit(System.Reflection.Emit.OpCodes.Call, typeof(S).GetMethod("Call"));
            code.Emit(System.Reflection.Emit.OpCodes.Ret);
            return Call(new Binder { Emitted = method.CreateDelegate<Func<IBinder, int>>() });
        }

        public interface IStage { int Pass(Invocation invocation); }
        public class Stage : IStage { public int Pass(Invocation invocation) => invocation.Proceed(); }
        public abstract class Invocation
        {
            public IStage Stage;
            public int Proceed() => 1 + (Stage == null ? OnTarget() : Stage.Pass(this));
            public abstract int OnTarget();
        }
        public static int Proxied()
        {
            var proxy = System.Reflection.Emit.AssemblyBuilder.DefineDynamicAssembly(new("Proxies"), System.Reflection.Emit.AssemblyBuilderAccess.RunAndCollect).DefineDynamicModule("Proxies").DefineType("Proxy", default, typeof(Invocation));
            var code = proxy.DefineMethod("OnTarget", System.Reflection.MethodAttributes.Public | System.Reflection.MethodAttributes.Virtual, typeof(int), []).GetILGenerator();
            code.Emit(System.Reflection.Emit.OpCodes.Ldarg_0);
            code.Emit(System.Reflection.Emit.OpCodes.Call, typeof(Invocation).GetMethod("Proceed"));
            code.Emit(System.Reflection.Emit.OpCodes.Ret);
            return ((Invocation)Activator.CreateInstance(proxy.CreateType())).Proceed();
        }

        public class Store
        {
            Node[] nodes = new Node[1 << 20];
            int used;
            Node Take() { if (used == nodes.Length) Array.Resize(ref nodes, used * 2); var node = nodes[used] ??= new Node { Name = "" }; used++; return node; }
            public int Split() => Take().Name.Length > 3 ? 0 : 1 + Split();
        }
        public static int Pooled() => new Store().Split();

        static int Odd(uint n) => n > 0 ? 1 + Odd(n - 2) : 0;
        public static int Unsigned() => Odd(7);

        public class Bag { public List<int> Inner = [1]; public int Count => Inner.Count; }
        public class Rule
        {
            public Bag Parts = new(), Comments = new();
            public void Apply(Rule other) { if (Parts.Count == 0) return; other.Apply(this); Comments.Inner.Clear(); }
        }
        public static void OtherBag() => new Rule().Apply(new Rule());

        public class Container
        {
            public int Build(Node node) { Func<int> next = () => Build(node); return node == null || this == null ? 0 : 1 + Run(next); }
            int Run(Func<int> next) => 1 + next();
        }
        public static int Closures() => new Container().Build(new Node());

        public class Factory { public virtual int Make(int kind) => 0; }
        public class Special : Factory { public override int Make(int kind) => IsOwn(kind) ? 1 : 1 + Make(kind); static bool IsOwn(int kind) => "ab".Contains($"{kind}"); }
        public class Other : Special { public override int Make(int kind) => 2; }
        public static int ForgetsBase() => new Special().Make(2);

        static int Substitutes(System.Xml.Schema.XmlSchemaElement element) => element.Name == "" ? 0 : 1 + Substitutes(element);
        public static int Schema() => Substitutes(new() { Name = "self" });

        static int Write(Node node, ref State state) => state.IsFull || node == null ? 0 : 1 + Write(node.Next, ref state);
        public ref struct State { public bool IsFull; }
        public static int RefStruct() { var state = new State(); return Write(Ring(), ref state); }

        public ref struct Cursor { public ReadOnlySpan<char> Text; public int At; public ref int Steps; }
        public ref struct Scanner
        {
            public Cursor cursor;
            public int Open(int step) { if (cursor.Text[cursor.At] != '(') return 0; cursor.At += step; return 1 + Open(step); }
        }
        public static int Scanned() => new Scanner { cursor = new() { Text = new string('(', 200_000) + ")" } }.Open(1);
        public static int NotScanned() => new Scanner { cursor = new() { Text = "()" } }.Open(0);

        static int Nest(ref System.Text.Json.Utf8JsonReader reader) => reader.Read() ? 1 + Nest(ref reader) : 0;
        public static int Tokens()
        {
            var json = System.Text.Encoding.UTF8.GetBytes(new string('[', 200_000));
            var reader = new System.Text.Json.Utf8JsonReader(json, new System.Text.Json.JsonReaderOptions { MaxDepth = int.MaxValue });
            return Nest(ref reader);
        }

        static Func<Node, Node> follow = node => node.Next;
        [NotWoven] static int Pass(object node) => Hop(follow((Node)node));
        static int Hop(Node thisNode) => thisNode == null ? 0 : 1 + ((Func<object, int>)Pass)(thisNode);
        public static int LooksLikeThis() => Hop(Ring());

        public static class Names { public static System.Collections.Concurrent.ConcurrentDictionary<Node, string> All = new(); }
        static string NameOf(Node node) => Names.All.GetOrAdd(node, "none");
        static int Look(Node node) => NameOf(node) == "" ? 0 : 1 + Look(node);
        public static int Cached() => Look(new Node());

        static int Element(string name, System.Xml.XmlNamespaceManager names) { names.PushScope(); return name == null || names == null ? 0 : 1 + Element(name, names); }
        public static int Scoped() => Element("row", new(new System.Xml.NameTable()));

        static void Save(System.IO.Stream to, Node node) { to.WriteByte(1); if (node != null) ((Action<System.IO.Stream, Node>)Relay)(to, node.Next); }
        [NotWoven] static void Relay(System.IO.Stream to, Node node) => Save(to, node);
        public static void Written() => Save(new System.IO.MemoryStream(), Ring());

        static int Measure(int length) => length == 0 ? 0 : 1 + Measure(length - 1);
        static int Lengthen(int round) => Measure(round < 100 ? 1 : 10_000_000) + Lengthen(round + 1);
        public static int AroundDeep() => Lengthen(0);

        public class Loose : System.Text.Json.Serialization.JsonConverter<object>
        {
            public override object Read(ref System.Text.Json.Utf8JsonReader reader, Type type, System.Text.Json.JsonSerializerOptions options) => null;
            public override void Write(System.Text.Json.Utf8JsonWriter writer, object value, System.Text.Json.JsonSerializerOptions options)
            {
                if (value.GetType().IsClass) Write(writer, false, options);
                else System.Text.Json.JsonSerializer.Serialize(writer, value, options);
            }
        }
        public static string Serialized() => System.Text.Json.JsonSerializer.Serialize(new object(), new System.Text.Json.JsonSerializerOptions { Converters = { new Loose() } });

        public class Tokenizer
        {
            public string Text;
            int at;
            char token = '(';
            public int Nest() { if (token != '(') return 0; Take(); return 1 + Nest(); }
            void Take() { token = Text[at++]; if (token == '#') Nest(); }
        }
        public static int Tokenized() => new Tokenizer { Text = new string('(', 200_000) + ")" }.Nest();

        public class Count { public int Left; }
        public static class Supply
        {
            public static Count Now = new() { Left = 100_000 };
            public static bool Take() { Now = new Count { Left = Now.Left - 1 }; return Now.Left > 0; }
        }
        static int Use(Node node) => Supply.Take() && node != null ? 1 + Use(node) : 0;
        public static int Replaced() => Use(new Node());

        public class Field { public object Resolved; }
        static void Resolve(Field field) { if (field.Resolved == null) { Resolve(new Field()); field.Resolved = field; } }
        public static void NewFields() => Resolve(new Field());

        static readonly System.Resources.ResourceManager Texts = new("none", typeof(S).Assembly);
        static void Demand(Node node) { if (node.Name == "?" && Texts.GetString("bad") is { } text) throw new ArgumentException(text); }
        static int Inject(Node node) { Demand(node); return node.Next == node ? 0 : 1 + Inject(node); }
        public static int Resources() => Inject(new Node());

        public class Shape { public List<Type> Parts = new(); }
        public class Shapes
        {
            readonly Dictionary<Type, Shape> known = new();
            public List<Node> Many = [.. Enumerable.Range(0, 20).Select(_ => new Node())];
            public Shape Of(Type type) => known.TryGetValue(type, out var shape) || Many[19] == null ? shape : known[type] = Build(type);
            Shape Build(Type type)
            {
                var shape = new Shape();
                foreach (var field in type.GetFields()) { shape.Parts.Add(type); if (shape.Parts.Count < 9) Of(field.FieldType); }
                return shape;
            }
        }
        public static Shape OwnObject() => new Shapes().Of(typeof(Node));

        static int Query(List<Node> all)
        {
            foreach (var one in all.Skip(0).Skip(0).Skip(0).Skip(0).Skip(0).Skip(0).Select(node => node)) return 1 + Query(all);
            return 0;
        }
        public static int LongQuery() => Query([new Node()]);

        public static class Labels { public static readonly string None = "".Trim(); }
        static bool TryName(Node node, out string name) { name = node.Name; return name != null; }
        static int Label(Node node) { var name = Labels.None; return TryName(node, out name) || Labels.None == null ? 0 : 1 + Label(node); }
        public static int LentLocal() => Label(new Node());

        public class Sheet
        {
            Node header = new();
            Node Row(int number) => number > 0 ? new Node() : header;
            int scans;
            public void Scan() { if (header.Name != null) return; scans++; Scan(); Row(header.Next == null ? 1 : 2).Name = "row"; }
        }
        public static void OtherRow() => new Sheet().Scan();

        public class Record
        {
            readonly int[] quotes = [1];
            public int Field(int index) => Unquote(quotes[index]);
            int Unquote(int count) => count == 0 ? 0 : 1 + Field(0);
        }
        public static int NeverMeantToMove() => new Record().Field(0);

        public class Term
        {
            int length;
            public virtual int Length { get => length; set { length = value; Complete(); } }
            public void Complete() { if (length == 0) Length = 0; }
        }
        public class Longer : Term { public override int Length { set { } } }
        public static void VirtualSetter() => new Term().Complete();

        public static class Scope { [ThreadStatic] public static int Open; public static void Visit() { Open++; Open--; } }
        static int Visit(Node node) { Scope.Visit(); return IsOpen() ? 0 : 1 + Visit(node); }
        static bool IsOpen() => Scope.Open > 0;
        public static int StaticOfHelper() => Visit(new Node());

        static int Work(string text, CancellationToken token) => token.IsCancellationRequested || text == Environment.NewLine ? 0 : 1 + Work(text, token);
        public static int Cancellable() => Work("", default);

        static int described;
        static int Describe(int code) { described++; return code == 255 ? 0 : 1 + Describe(code); }
        public static int Coded() => Describe(7);

        static Node Inner(Node node) => new[] { node }.First(one => one != null);
        static int Verify(Node node) => Inner(node) is { } inner ? 1 + Verify(inner) : 0;
        public static int WorkedOut() => Verify(new Node());

        public static class Probe
        {
            static bool? canEmit;
            static readonly int Size = Environment.ProcessorCount;
            public static bool CanEmit() { lock (typeof(Probe)) { canEmit ??= Size > 0; } return canEmit.Value && Large(); }
            static bool Large() => Size < 0 && (Size < -1 ? Large() : CanEmit());
        }
        static int Emit(Node node) => !Probe.CanEmit() && node != null ? 1 + Emit(node) : 0;
        static Node Lenient(Node tolerance) => tolerance.Next ?? tolerance;
        static int Equal(int[] pair, Node tolerance)
        {
            foreach (var part in pair) if (part > 1) tolerance = Lenient(tolerance);
            return tolerance.Name != null || pair == null ? 0 : 1 + Equal([pair[0]], tolerance);
        }
        public static int PassedAlong() => Equal([0], new Node());

        static void Diff(string[] lines, int start, bool[] isChanged)
        {
            while (start < lines.Length && lines[start] == "same") start++;
            if (start >= lines.Length) return;
            isChanged[start] = true;
            Diff(lines, start + 1, isChanged);
        }
        public static void MovedInLoop() => Diff(new string[200_000], 0, new bool[200_000]);

        static void Chunk(int size) { }
        static void Chunk(int size, Func<object> each) { }
        static void Chunk<T>(int size, Action<T> each) { }
        static void Chunk(int size, Action<object> each) => Chunk(size, each);
        public static void OneOfSeveralOverloads() => Chunk(1, (object _) => { });

        public class Unit
        {
            public Unit Owner;
            object size;
            public object Size() => size ?? (size = Scale(Owner.Size()));
            static object Scale(object other) => new[] { other };
        }
        public static object CachedInCycle() { var unit = new Unit(); return (unit.Owner = unit).Size(); }
        public static object AskedAgain() { calls = 0; return new Lazily().Value; }
        static int calls;
        public class Lazily { Node value; public Node Value => value ?? (value = Make()); Node Make() { calls++; return new Node { Next = Value }; } }

        static int Wrap(object value) => value is Node node ? 1 + Wrap(new[] { node.Next }) : value is Node[] all ? 1 + Wrap(all[0]) : 0;
        public static int NewWrapper() { var node = new Node(); return Wrap(node.Next = node); }

        static int Spell(long number) => number == 0 ? 0 : 1 + Spell(-number);
        public static int Smallest() => Spell(long.MinValue);

        static void Load() { if (calls < 0) throw new InvalidOperationException(); }
        static void SetLevel(int level) { Load(); SetLevel(level); }
        public static void NoTest() => SetLevel(0);

        static readonly Dictionary<string, Type> kinds = new() { ["node"] = typeof(Node) };
        static int Register(string name) { if (kinds[name] != typeof(Node)) throw new ArgumentException(); kinds[name] = typeof(Node); return 1 + Register(name); }
        public static int Collision() => Register("node");

        public class Twin { public int Id; public override bool Equals(object other) => Id < 0 || Same(this, other); public override int GetHashCode() => Id; }
        static bool Same(object left, object right) => left != null && right.Equals(left);
        public static bool Swapped() => new Twin { Id = 1 }.Equals(new Twin { Id = 2 });

        static readonly Dictionary<Type, string> names = new();
        static string Spelled(Type type)
        {
            if (names.ContainsKey(type)) return names[type];
            var name = type.IsGenericType ? Spelled(Definition(type)) : type.Name;
            return names[type] = name;
        }
        static Type Definition(Type type) => Type.GetType(type.GetGenericTypeDefinition().AssemblyQualifiedName + "".Trim()) is { } found ? found : null;
        public static string OwnDefinition() => Spelled(typeof(List<>));

        public class RefersAttribute : Attribute { public RefersAttribute(Type to) { if (to != null) to.GetCustomAttributes(true); } }
        [Refers(typeof(Movie))] public class Movie;
        public static object Attributed() => typeof(Movie).GetCustomAttributes(true);

        public static class Safe
        {
            static readonly Dictionary<Type, bool> known = new();
            public static bool Is(Type type) => known.TryGetValue(type, out var answer) ? answer : known[type] = type.IsArray && Is(type.GetElementType());
        }
        static int Clone(Node node) => Safe.Is(node.GetType()) ? 0 : 1 + Clone(node);
        public static int StaticCache() => Clone(new Node());

        static bool HasName(Node node) => node.Name != null;
        static int Inject(Node node, Node[] all) => all.Where(HasName).ToArray().Length == 1 ? 0 : 1 + Inject(node.Next, all);
        public static int MethodGroup() => Inject(Ring(), []);

        static int Encode(Node node) => new System.IO.MemoryStream().ToArray().Length > 0 ? 0 : 1 + Encode(node);
        public static int OwnStream() => Encode(new Node());

        public static int StaticFlag() => Emit(new Node());
        """
    );

    [Theory]
    [InlineData("SameType", "no-progress", "leads back to itself, through `type.UnderlyingSystemType`", "2 values")]
    [InlineData("Mapped", "no-progress", "each holds the next at `source.Next`", "`Mapper`")]
    [InlineData("Carried", "no-progress", "The data has a cycle: `pair.Left` goes", "`pair` goes")]
    [InlineData("Probing", "no-progress", "comes round again is Find(", "not known")]
    [InlineData("Sliced", "too-deep", "`Token`'s position goes from", "not known")]
    [InlineData("GrowingPath", "no-progress", "comes round again is Walk(", "not known")]
    [InlineData("Singleton", "no-progress", "comes round again is Lend(", "not known")]
    [InlineData("Emitting", "no-progress", "comes round again is Call(", "calls Bind")]
    [InlineData("ThroughResult", "no-progress", "calls the delegate from Relay()", "calls Relay")]
    [InlineData("Proxied", "no-progress", "calls OnTarget", "calls Pass")]
    [InlineData("Pooled", null, "not known", "is deep")]
    [InlineData("Unsigned", "missed-base-case", "has wrapped around", "Test for `n <= 0`")]
    [InlineData("OtherBag", "no-progress", "again", "after the call")]
    [InlineData("Closures", "no-progress", "comes round again is ", "`this` goes")]
    [InlineData("ForgetsBase", "no-progress", "or of the base class", "limit how often")]
    [InlineData("Schema", "no-progress", "comes round again is Substitutes(", "not known")]
    [InlineData("RefStruct", "no-progress", "The data has a cycle: `node` goes", "not known")]
    [InlineData("Scanned", "too-deep", "`cursor.At` goes from", "not known")]
    [InlineData("NotScanned", "no-progress", "comes round again is Open(", "not known")]
    [InlineData("Tokens", "too-deep", "`reader`'s position goes from", "not known")]
    [InlineData("LooksLikeThis", "no-progress", "The data has a cycle: `thisNode` goes", "again and again")]
    [InlineData("Scoped", "no-progress", "comes round again is Element(", "not known")]
    [InlineData("Written", "no-progress", "The data has a cycle: `node` goes", "not known")]
    [InlineData("AroundDeep", null, "open calls of S.Lengthen", "is deep")]
    [InlineData("Serialized", "no-progress", "calls JsonSerializer.Serialize", "IsClass")]
    [InlineData("Tokenized", null, "`at` has grown", "makes no progress")]
    [InlineData("Cached", "no-progress", "comes round again is Look(", "not known")]
    [InlineData("Replaced", null, "`Supply.Now` could not be read", "makes no progress")]
    [InlineData("NewFields", "no-progress", "`field` is a new object each time", "before the call")]
    [InlineData("Resources", "no-progress", "comes round again is Inject(", "not known")]
    [InlineData("OwnObject", "no-progress", "`known` is tested", "not known")]
    [InlineData("LongQuery", "no-progress", "comes round again is Query(", "not known")]
    [InlineData("LentLocal", "no-progress", "comes round again is Label(", "not known")]
    [InlineData("OtherRow", "no-progress", "makes no progress", "after the call")]
    [InlineData("NeverMeantToMove", "no-progress", "comes round again is ", "smaller problem")]
    [InlineData("VirtualSetter", "no-progress", "calls Term.set_Length", "leads to")]
    [InlineData("StaticOfHelper", "no-progress", "comes round again is Visit(", "not known")]
    [InlineData("Cancellable", "no-progress", "comes round again is Work(", "not known")]
    [InlineData("Coded", "no-progress", "Describe(code: 7)", "smaller problem")]
    [InlineData("WorkedOut", "no-progress", "goes on with `Inner(node)`", "limit how often")]
    [InlineData("PassedAlong", "no-progress", "comes round again is Equal(", "leads back to itself")]
    [InlineData("MovedInLoop", "too-deep", "as an index into `lines`", "not known")]
    [InlineData("OneOfSeveralOverloads", "no-progress", "decide which overload", "Func<object>")]
    [InlineData("CachedInCycle", "no-progress", "leads back to itself, through `Owner`", "after the call")]
    [InlineData("AskedAgain", "no-progress", "while it is still being worked out", "make the change")]
    [InlineData("NewWrapper", "no-progress", "`value`", "2 objects")]
    [InlineData("Smallest", "no-progress", "stays at -9223372036854775808", "E+18")]
    [InlineData("NoTest", "no-progress", "always makes the call", "limit how often")]
    [InlineData("Collision", "no-progress", "comes round again is Register(", "is never taken")]
    [InlineData("Swapped", "no-progress", "again and again", "The data has a cycle")]
    [InlineData("OwnDefinition", "no-progress", "goes on with `Definition(type)`", "after the call")]
    [InlineData("Attributed", "no-progress", "RefersAttribute(to: Movie)", "not known")]
    [InlineData("StaticCache", "no-progress", "comes round again is Clone(", "not known")]
    [InlineData("MethodGroup", "no-progress", "again", "not known")]
    [InlineData("OwnStream", "no-progress", "comes round again is Encode(", "not known")]
    [InlineData("StaticFlag", "no-progress", "comes round again is Emit(", "not known")]
    public void The_verdict_has_what_was_seen(string start, string? cause, string said, string unsaid) =>
        Library.AssertVerdict(start, cause, said, unsaid);

    [Fact]
    public void The_verdict_names_the_methods_of_a_round_that_are_not_traced()
    {
        var subject = Subject.Of(
            """
            static Func<string, int> convert;
            [Recursive(Mode = WeaveMode.Trace)] static int Lookup(string unit) => unit == null ? 0 : 1 + convert(unit);
            static int Fallback(string unit) => 1 + Lookup(unit);
            public static int Run() { convert = Fallback; return Lookup("m"); }
            """
        );

        Assert.Contains("also passes through S.Fallback", subject.Throws<RecursionLimitException>("Run").Message);
    }

    [Fact]
    public void Exceptions_that_are_caught_all_the_way_down_do_not_hide_the_runaway()
    {
        var subject = Subject.Traced(
            """
            static int Other(int kind) => kind > 5 ? Other(kind - 1) : throw new NotSupportedException();
            static int Build(int kind) { try { return Other(kind); } catch (NotSupportedException) { } return 1 + Build(kind); }
            public static void Run() { try { Build(1); } catch (RecursionLimitException) { } }
            """
        );

        Assert.Contains(
            subject.Trace("Run").Diagnose(),
            finding => finding is { Severity: Severity.Error, Cycle: ["S.Build"] }
        );
    }

    [Fact]
    public void A_cycle_through_Convert_is_guarded()
    {
        var members = typeof(IConvertible)
            .GetMethods()
            .Where(one => one.Name.StartsWith("To", StringComparison.Ordinal) && one.Name != "ToType")
            .Select(one => $"public {one.ReturnType} {one.Name}(IFormatProvider provider) => default;");
        var subject = Subject.Of(
            $$"""
            public class Value : IConvertible
            {
                {{string.Concat(members)}}
                public TypeCode GetTypeCode() => TypeCode.Object;
                object IConvertible.ToType(Type type, IFormatProvider provider) => Convert.ChangeType(this, type, provider);
            }
            public static object Run() => Convert.ChangeType(new Value(), typeof(Uri));
            """
        );

        Assert.EndsWith("ToType", subject.Throws<RecursionLimitException>("Run").Method);
    }

    [Fact]
    public void A_test_that_passes_over_a_refused_call_is_only_named_and_hides_nothing_from_a_capture()
    {
        string[] references = [typeof(FactAttribute).Assembly.Location, typeof(CallCapture).Assembly.Location];
        var tests = new Compiler { IsProgram = true, References = references }.Source(
            """
            public static class S
            {
                static int Same(int n) => n == 0 ? 0 : 1 + Same(n);
                static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
                [Xunit.Fact] static void Swallows() { try { Same(1); } catch (Exception) { } }
                static void Main()
                {
                    Swallows();
                    using var capture = RecursionWeaver.Analysis.CallCapture.Start();
                    Fib(20);
                    Console.Write(capture.Trace.Diagnose().Single().Kind);
                }
            }
            """
        );
        var (woven, trace) = (Paths.NewFolder(), Paths.NewFile("tests.rtrace"));
        Shell.Rweave("weave", tests, "--out", woven, "--mode", "trace").Succeeded();
        File.Copy(references[1], Path.Combine(woven, Path.GetFileName(references[1])), overwrite: true);

        var captured = Shell.TracingTo(trace).Dotnet(Path.Combine(woven, Path.GetFileName(tests))).Succeeded().Out;
        var report = Shell.Rweave("diagnose", trace).Succeeded().Out;

        Assert.StartsWith("The stack guard refused a call in 1 test that passed all the same: S.Swallows.", report);
        Assert.Contains("In S.Same", report);
        Assert.Equal("repeated-work", captured);
    }
}
