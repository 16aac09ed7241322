using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis.Text;
using RecursionWeaver.Fixing.Edits;
using RecursionWeaver.Fixing.Searching;
using RecursionWeaver.Fixing.Variants;

namespace RecursionWeaver.Tests.Fixing;

public sealed class EditTests
{
    /// <summary>Each method has one bug. The comment above it is what its right edit must contain, spaces aside.</summary>
    private const string Source = """
        class Node { public int Id; public Node Left, Right; public List<Node> Children; public bool IsEcho; public static Node None; }
        enum Kind { Plain, Echo }
        abstract record Term; record Sum(Term A, Term B) : Term; record Not(Term Inner) : Term; record Name : Term;
        class Plain { public virtual void Overridden() { } }
        class Bugs : Plain
        {
            Bugs next;
            int depth;
            double level;
            // n <= 1
            int Operator(int n) => n < 1 ? 1 : Operator(n - 2);
            // count += BothDropped(node.Left); count += BothDropped(node.Right);
            int BothDropped(Node node) { if (node == null) return 0; var count = 1; BothDropped(node.Left); BothDropped(node.Right); return count; }
            // if (value != null) NoValue(node.Left, value);
            void NoValue(Node node, object value) { depth++; NoValue(node.Left, value); }
            // level.Equals(next)
            void NotANumber(double next) { if (level == next) return; level = next; NotANumber(next); }
            // n == 0 ? 1 :
            int Constant(int n) => n == 0 ? 0 : n * Constant(n - 1);
            // Offset(n - 1)
            int Offset(int n) => n == 0 ? 0 : Offset(n);
            // Variable(node.Right)
            int Variable(Node node) => node == null ? 0 : Variable(node.Left) + Variable(node.Left);
            // Copied(node.Left);
            void Copied(Node node) { if (node != null) Child(node.Left); }
            // for (var i = text.Length - 1; i >= 0; i--)
            int Last(string text) { for (var i = 0; i < text.Length; i++) if (text[i] == '-') return Last(text[..i]); return 0; }
            // if (node != null && !node.IsEcho)
            void Flagged(Node node) { if (node != null) Flagged(node.Left); }
            // if (aliases.TryGetValue(name, out var next) && keysInAlias.Add(name))
            string Alias(string name, Dictionary<string, string> aliases) { if (aliases.TryGetValue(name, out var next)) return Alias(next, aliases); return name; }
            // node.Id + Share(node.Left)
            int Share(Node node) => node == null ? 0 : Share(node.Left);
            // Saved(node.Left); depth = outer;
            void Saved(Node node) { var outer = depth; depth = node.Id; Saved(node.Left); }
            // Swapped(b, a - 1)
            int Swapped(int a, int b) => a == 0 ? b : Swapped(a - 1, b);
            // Omitted(node.Left, at + 1)
            int Omitted(Node node, int at = 0) => node == null ? at : Omitted(node.Left);
            // Options(node.Left, isDeep, at)
            void Options(Node node, bool isDeep = false, int at = 0) { Options(node.Left); }
            // { at = Resumed(text, at); continue; }
            int Resumed(string text, int at) { while (text[++at] != ')') if (text[at] == '(') return Resumed(text, at); return at; }
            // ? Raw(text[1..]) : Raw(text[1..])
            string Raw(string text) => text[0] == '(' ? Raw(text[1..]) : text[1..];
            // return node.Right == null && !node.IsEcho;
            bool Pruned(Node node) { if (node.Left != null && !Pruned(node.Left)) return false; return node.Right == null; }
            // Combined(node.Left, times * node.Id)
            int Combined(Node node, int times) => node == null ? times : Combined(node.Left, node.Id);
            // total += Dropped(child);
            int Dropped(Node node) { var total = 1; foreach (var child in node.Children) Dropped(child); return total; }
            // yield return item;
            IEnumerable<Node> Lazy(Node node) { yield return node; foreach (var child in node.Children) Lazy(child); }
            // has |= Overwritten(child)
            bool Overwritten(Node node) { var has = node.IsEcho; foreach (var child in node.Children) has = Overwritten(child); return has; }
            // if (Early(child) is { } found) return found;
            Node Early(Node node) { foreach (var child in node.Children) return Early(child); return null; }
            // node.IsEcho = true; Moved(node.Left);
            void Moved(Node node) { if (node.IsEcho) return; Moved(node.Left); node.IsEcho = true; }
            // Undo(node.Left, path); path.RemoveAt(path.Count - 1);
            void Undo(Node node, List<int> path) { path.Add(node.Id); Undo(node.Left, path); }
            // { depth--; return; }
            void Restored(Node node) { depth++; if (node == null) return; Restored(node.Left); depth--; }
            // Copy(node.Left, path.ToList())
            void Copy(Node node, List<int> path) { path.Add(node.Id); Copy(node.Left, path); }
            // Child(node.Left); Child(node.Right);
            void Child(Node node) { if (node == null) return; Child(node.Left); }
            // Not other => Case(other.Inner),
            int Case(Term term) => term switch { Sum sum => Case(sum.A) + Case(sum.B), _ => 1 };
            // if (node == null) return 0; return 1 +
            int Base(Node node) => 1 + Base(node.Left);
            // node == null || kind == Kind.Echo
            void Further(Node node, Kind kind) { if (node == null) return; Further(node, Kind.Echo); }
            // if (!nodesInVisited.Add(node)) return; try
            void Visited(Node node) { Visited(node.Left); }
            // Path.GetDirectoryName(folder) == folder
            string Upward(string folder) { if (folder == "/") return null; return Upward(Path.GetDirectoryName(folder)); }
            // if (rest.Length != items.Length) Unshrunk(rest);
            void Unshrunk(int[] items) { if (items == null) return; var rest = items[..^0]; Unshrunk(rest); }
            // high.Count != 0 && low.Count != 0
            void Parted(List<int> items) { var low = items.FindAll(i => i < 5); var high = items.FindAll(i => i >= 5); Parted(low); Parted(high); }
            // if (next != this) next.Itself();
            void Itself() { next.Itself(); }
            // var total = 0;
            int Counted(Node node) { var total = node.Id; foreach (var child in node.Children) total += 1 + Counted(child); return total; }
            // return found < 0 ? -1 : half + 1 + found;
            int Sliced(int[] all) { if (all.Length == 0) return -1; var half = all.Length / 2; return Sliced(all[(half + 1)..]); }
            // if (node.IsEcho) return; node.IsEcho = true;
            void Marked(Node node) { node.IsEcho = true; Marked(node.Left); }
            // open.Add(node); Unnoted(node.Left, open); open.Remove(node);
            void Unnoted(Node node, List<Node> open) { if (open.Contains(node)) return; Unnoted(node.Left, open); }
            // Batched(node.Left, amount / node.Id)
            int Batched(Node node, int amount) => node == null ? amount : Batched(node.Left, amount);
            // Separated(node.Left, path + "/")
            string Separated(Node node, string path) => node == null ? path : Separated(node.Left, path);
            // Sibling(node.Right, left - 1)
            int Sibling(Node node, int left) => left == 0 ? 1 : Sibling(node.Left, left - 1) + Sibling(node.Right, depth);
            // Nested(child, Path.Combine(folder, name))
            void Nested(Node child, string folder, string name = "") { File.Delete(Path.Combine(folder, "old")); Nested(child, folder); }
            // in node.Children.Where(one => one.IsEcho).ToList())
            void Listed(Node node) { foreach (var child in node.Children.Where(one => one.IsEcho)) Listed(child); }
            // if (n < 0) throw new ArgumentOutOfRangeException(nameof(n));
            int Negative(int n) => n == 0 ? 1 : 2 * Negative(n - 1);
            // base.Overridden();
            public override void Overridden() { Overridden(); }
            // next.Forwarded();
            void Forwarded() { Forwarded(); }
            // Overload((object)text)
            void Overload(string text) { Overload(text); }
            void Overload(object any) { }
            // $"{level}"
            public override string ToString() => $"{this}";
            // ReferenceEquals(other, null)
            bool Matches(Name other) => other == null;
            // Both(node.Left, at); Both(node.Right, at);
            void Both(Node node, int at = 0) { if (node == null) return; Both(node.Left); Both(node.Right); }
            // if (Twice(child) + 1 > most) most = Twice(child) + 1;
            int Twice(Node node) { var most = 0; foreach (var child in node.Children) if (Twice(child) > most) most = Twice(child); return most; }
            // { depth--; throw
            void Refused() { if (++depth > 9) throw new Exception(); }
            // while (true) { if (n == 0) return sum; (n, sum) = (n - 1, sum + n); }
            int Looped(int n, int sum) { if (n == 0) return sum; return Looped(n - 1, sum + n); }
            // while (true) { if (node.IsEcho) { node = node.Left; continue; } depth++; return; }
            void Skipped(Node node) { if (node.IsEcho) { Skipped(node.Left); return; } depth++; }
            // if (node.IsEcho) depth++; else Otherwise(node.Left);
            void Otherwise(Node node) { if (node.IsEcho) depth++; Otherwise(node.Left); }
            // if (known < node.Id) depth++; } else { depth++; }
            void Absent(Node node, Dictionary<Node, int> all) { if (all.TryGetValue(node, out var known)) { if (known < node.Id) depth++; } Absent(node.Left, all); }
            // depth++; else Rest(node.Left);
            void Rest(Node node) { if (node.IsEcho) depth++; else if (node.Id > 0) Rest(node.Left); }
            // if (child.Id != 0) { depth++; } Filtered(child);
            void Filtered(Node node) { foreach (var child in node.Children) { if (child.Id == 0) continue; depth++; Filtered(child); } }
            // Late(child); depth++;
            void Late(Node node) { depth++; foreach (var child in node.Children) Late(child); }
            // if (term is Not not) { OfNot(not); return; }
            void Dispatched(Term term) { if (term is Sum sum) Dispatched(sum.A); }
            void OfNot(Not not) { }
            // if (term is not Name) Kinds(term);
            void Kinds(Term term) { Kinds(term); }
            // while (true) { if (Accept('-')) { left = left - Operand(); continue; } return left; }
            int Grouped() { var left = Operand(); if (Accept('-')) return left - Grouped(); return left; }
            int Operand() => 1;
            bool Accept(char sign) => true;
            // next.Receiver(at + 1)
            bool Receiver(int at) => Receiver(at + 1);
            // for (var ownDepth = 0; ownDepth < 2; ownDepth++) Counter(node.Children[ownDepth]);
            void Counter(Node node) { for (depth = 0; depth < 2; depth++) Counter(node.Children[depth]); }
            // if (wasSet) all[node] = outerAll; if (!wasSet) all.Remove(node);
            void Bound(Node node, Dictionary<Node, int> all) { all[node] = 1; Bound(node.Left, all); }
            // if (!callsInPaired.Add((name, at))) return;
            void Paired(string name, int at) { if (at > 0) Paired(name, at % 2); }
            // if (!nodesInValued.Add(node)) return double.NaN;
            double Valued(Node node) => node.IsEcho ? Valued(node.Left) : double.NaN;
            // var best = node.Id; if (left == 0) return best;
            int Guessed(Node node, int left) { var best = node.Id; foreach (var child in node.Children) best += Guessed(child, left - 1); return best; }
            // if (!nodesInCircular.Add(node)) throw new Exception("There is a cycle.");
            void Circular(Node node) { Circular(node.Left); }
            // Uncopied(node.Left, seen)
            void Uncopied(Node node, HashSet<Node> seen) { if (seen.Add(node)) Uncopied(node.Left, new HashSet<Node>(seen)); }
            // var outerLevel = level; if (node.IsEcho) level = 2; Inherited(node.Left); level = outerLevel;
            void Inherited(Node node) { if (node.IsEcho) level = 2; Inherited(node.Left); }
            // if (n < 0) return Node.None;
            Node Ready(int n) => new Node { Left = Ready(n - 1) };
            // var ownDepth = depth; Shared(node.Left); return ownDepth;
            int Shared(Node node) { depth = node.Id; Shared(node.Left); return depth; }
            // var result = Scoped(node.Left); depth = outerDepth; return result;
            int Scoped(Node node) { depth = node.Id; return Scoped(node.Left); }
        }
        """;

    private static readonly Lazy<List<Edit>> Compiling = new(() =>
    {
        var members = Projects.MembersOf(Projects.Of(Paths.Write(Paths.NewFolder(), "Bugs.cs", Source)));
        var edits = members
            .Where(member => Wanted.ContainsKey(member.Name))
            .SelectMany(member =>
                EditKinds
                    .Of(new(member, new HashSet<string> { member.Name }, runsAway: true))
                    .Where(edit => Bare(edit.Body).Contains(Bare(Wanted[member.Name])))
            );
        return [.. new Batch(members, [.. edits]).Variants.Select(variant => variant.Edit)];
    });

    private static Dictionary<string, string> Wanted =>
        field ??= Regex
            .Matches(Source, @"// (.*)\n[^(]* (\w+)\(")
            .ToDictionary(match => match.Groups[2].Value, match => match.Groups[1].Value.Trim());

    public static TheoryData<string> Methods => [.. Wanted.Keys];

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_right_edit_is_offered_and_the_patched_file_compiles(string method)
    {
        var edit = Compiling.Value.First(one => one.Member.Name == method);

        Assert.Empty(
            edit.Member.Project.Emit(
                edit.Member.Project.With(new() { [edit.Member.File.Path] = edit.Patched() })
            ).Errors
        );
    }

    [Theory]
    [InlineData(
        "\n",
        "class C\n{\n    int F(int[] a)\n    {\n        return F(a);\n    }\n}",
        "        if (a == null) return 0;\n        return F(a);"
    )]
    [InlineData(
        "\r\n",
        "class C {\n\tint F(int[] a) {\n\t\tif (a[0] > 1) {\n\t\t\treturn 1;\n\t\t}\n\t\treturn F(a);\n\t}\n}",
        "\t\tif (a == null) {\n\t\t\treturn 0;\n\t\t}\n\t\tif (a[0]"
    )]
    [InlineData(
        "\n",
        "class C\n{\n  int F(int[] a)\n  {\n    if (a[0] > 1)\n      return 1;\n    return F(a);\n  }\n}",
        "    if (a == null)\n      return 0;\n    if (a[0]"
    )]
    public void A_new_statement_has_the_style_of_its_file(string lineEnd, string source, string expected)
    {
        var member = Projects.MembersOf(
            Projects.Of(Paths.Write(Paths.NewFolder(), "C.cs", source.ReplaceLineEndings(lineEnd)))
        )[0];

        var edit = MissingBaseCase.In(new(member, new HashSet<string> { "F" }, runsAway: false)).First();

        Assert.Contains(expected.ReplaceLineEndings(lineEnd), edit.Patched());
    }

    [Theory]
    [InlineData("{ F(a, b); return $\"{b}\"; }", "F(a, b);", "a = F(a, b);", 0)]
    [InlineData("=> F(a, $\"{b}\");", "{b}", "{a}", 1.2)]
    [InlineData("{ return F(a, b); }", "return F(a, b);", "var c = F(a, a); return c;", 1.2)]
    [InlineData("=> F(a, b) + b;", "a, b", "b, b", 1.2)]
    [InlineData("=> F(a, a);", "a, a", "b, b", 0.4)]
    [InlineData("{ F(a, b); F(b, a); return a; }", "b, a", "a, b", 1.2)]
    [InlineData("{ var c = a; c += F(a, b); return c; }", "return c", "return a", 1.2)]
    public void An_edit_loses_only_a_name_that_it_no_longer_uses(string body, string old, string text, double loss)
    {
        var source = $"class C {{ string F(string a, string b) {body} }}";
        var member = Projects.MembersOf(Projects.Of(Paths.Write(Paths.NewFolder(), "C.cs", source)))[0];
        var change = new TextChange(new(source.IndexOf(old, StringComparison.Ordinal), old.Length), text);

        Assert.Equal(loss, new NamesUsed(new(member, member.Body, 1, change)).Loss);
    }

    [Fact]
    public void What_starts_a_recursion_may_clear_the_field_that_it_fills()
    {
        const string Code =
            "class C { List<int> all = [], other = []; void Start() { F(3); } void F(int n) { all.Add(n); F(n - 1); } }";
        var member = Projects.MembersOf(Projects.Of(Paths.Write(Paths.NewFolder(), "C.cs", Code)))[0];

        var edit = Assert.Single(StaleState.In(new(member, new HashSet<string> { "F" }, runsAway: false)));

        Assert.Equal("{all.Clear();F(3);}", Bare(edit.Body));
    }

    [Fact]
    public void A_constructor_is_edited_although_its_first_line_is_that_of_a_field()
    {
        var path = Paths.Write(
            Paths.NewFolder(),
            "C.cs",
            "class C {\n int size = 1;\n C(int n) { new C(n); }\n void F() { } }"
        );
        var problem = new Problem([], "", [], [new("C", path, 2)], [], RunsAway: true, 0);

        Assert.Equal("C", Assert.Single(Scope.Of(problem, [Projects.Of(path)])).Member.Name);
    }

    [Fact]
    public void A_slip_in_two_methods_is_one_variant_and_one_patch()
    {
        const string Code = """
            public static class S
            {
                static int Other(int n) => 0;
                static int Up(int n) => n == 0 ? 0 : 1 + Other(n - 1);
                static int Down(int n) => n == 0 ? 0 : Other(n - 1) - 1;
            }
            """;
        var members = Projects.MembersOf(Projects.Of(Paths.Write(Paths.NewFolder(), "S.cs", Code)));
        var names = members.Select(member => member.Name).ToHashSet();

        var twins = TwinMethods.From(members.SelectMany(member => OtherMethod.In(new(member, names, runsAway: false))));

        var patched = Assert.Single(new Batch(members, [.. twins]).Variants).Edit.Patched();
        Assert.Equal(Code.Replace("1 + Other", "1 + Up").Replace("Other(n - 1) - 1", "Down(n - 1) - 1"), patched);
    }

    [Fact]
    public void A_size_is_not_compared_with_a_negative_number()
    {
        const string Code = "class C { bool F(int[] a) => a.Length == 0 || F(a[1..]); }";
        var member = Projects.MembersOf(Projects.Of(Paths.Write(Paths.NewFolder(), "C.cs", Code)))[0];

        var bodies = Constants.In(new(member, new HashSet<string> { "F" }, runsAway: false)).Select(edit => edit.Body);

        Assert.Contains(bodies, body => body.Contains("Length == 1"));
        Assert.DoesNotContain(bodies, body => body.Contains("Length == -1"));
    }

    [Fact]
    public void Every_construct_can_hold_variants_and_then_does_as_before()
    {
        var members = Projects.MembersOf(Projects.Of(Directory.GetFiles(Paths.Fixture("Constructs"), "*.cs")));
        var names = members.Select(member => member.Name).ToHashSet();
        var edits = members.SelectMany(member => EditKinds.Of(new(member, names, runsAway: true)).Take(2)).ToList();

        var batch = new Batch(members, edits);

        var path = Paths.NewFile("Subject.dll");
        File.WriteAllBytes(path, batch.Images.Values.Single());
        var (original, withVariants) = (
            new Support.Subject(new Compiler("Constructs").Fixtures("Constructs")),
            new Support.Subject(path)
        );
        static string Outcome(Support.Subject subject, string scenario) =>
            Support.Subject.OnOwnThread(() => subject.Call(scenario)) is var result && result is Exception thrown
                ? thrown.Message
                : $"{result}";
        Assert.InRange(batch.Variants.Count(), edits.Count * 8 / 10, edits.Count);
        Assert.All(
            Weaving.ConstructTests.Scenarios.Select(row => (string)row[0]).Distinct(),
            scenario => Assert.Equal(Outcome(original, scenario), Outcome(withVariants, scenario))
        );
    }

    private static string Bare(string code) => Regex.Replace(code, @"\s", "");
}
