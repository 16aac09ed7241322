namespace RecursionWeaver.Tests.Explaining;

/// <summary>Guards that the author did write, each defeated in its own way.</summary>
public sealed class GuardTests
{
    private const string Source = """
        foreach (var run in new Action<Node>[] { Looping.Run, Forked.Run, Finite.Run, Asked.Run, NewSet.Run, NewKey.Run, Removed.Run, OtherKey.Run, Ignored.Run, OnlyLogs.Run, Restarts.Run, LateFlag.Run, Cleared.Run, OnCopy.Run, Optional.Run, Swapped.Run, Divided.Run, Skipping.Run, Table.Run, Secret.Run })
        {
            var first = new Node { Id = 1 };
            first.Next = new Node { Id = 2, Next = first };
            var thread = new Thread(() => { try { run(first); } catch (Exception) { } }, 1 << 19);
            thread.Start();
            thread.Join();
        }

        class Node { public int Id; public Node Next; public bool IsBusy; }
        static class Looping
        {
            [System.Runtime.CompilerServices.UnsafeAccessor(System.Runtime.CompilerServices.UnsafeAccessorKind.Field, Name = "Id")]
            static extern ref int IdOf(Node node);
            public static void Run(Node node)
            {
                foreach (var letter in "g:")
                    if (letter == ':' && IdOf(node) > 0) Run(node);
            }
        }
        static class Forked
        {
            public static void Run(Node node)
            {
                if (node.IsBusy) Mend(node);
                else Check(node);
            }
            static void Check(Node node) { if (node.Id > 0) Mend(node); }
            static void Mend(Node node) => Run(node);
        }
        static class Finite
        {
            static bool isDone;
            public static void Run(Node node) => Down(1_000_000);
            static void Down(int left)
            {
                if (isDone || left == 0) return;
                Down(left - 1);
                isDone = true;
            }
        }
        static class Asked
        {
            static readonly HashSet<int> some = [1, 2], none = [];
            static bool Has(HashSet<int> set, int id) => set.Contains(id);
            public static void Run(Node node) { if (Has(some, node.Id) && !Has(none, node.Id)) Run(node); }
        }
        static class NewSet
        {
            public static void Run(Node node) =>
                Walk(node, new HashSet<Node>()); // BUG
            static void Walk(Node node, HashSet<Node> seen)
            {
                if (!seen.Add(node)) return;
                Run(node.Next);
            }
        }
        static class NewKey
        {
            class Key(Node node) { public Node Node => node; }
            static readonly HashSet<Key> seen = [];
            public static void Run(Node node)
            {
                var key = new Key(node);
                if (!seen.Add(key)) return; // BUG
                Run(node.Next);
            }
        }
        static class Removed
        {
            static readonly HashSet<int> open = [];
            public static void Run(Node node)
            {
                if (open.Contains(node.Id)) return;
                open.Add(node.Id);
                open.Remove(node.Id); // BUG
                Run(node.Next);
            }
        }
        static class OtherKey
        {
            static readonly Dictionary<string, Node> known = [];
            public static void Run(Node node)
            {
                if (known.ContainsKey("n" + node.Id)) return;
                known["N" + node.Id] = node; // BUG
                Run(node.Next);
            }
        }
        static class Ignored
        {
            static readonly HashSet<Node> seen = [];
            static int warnings;
            public static void Run(Node node)
            {
                if (node == null) return;
                if (!seen.Add(node)) warnings++; // BUG
                Run(node.Next);
            }
        }
        static class OnlyLogs
        {
            public static void Run(Node node) => Walk(node, 0);
            static void Walk(Node node, int depth)
            {
                if (node == null) return;
                if (depth > 64) System.Diagnostics.Debug.WriteLine("Too deep."); // BUG
                Walk(node.Next, depth + 1);
            }
        }
        static class Restarts
        {
            public static void Run(Node node) => Walk(node);
            static void Walk(Node node, int depth = 0)
            {
                if (depth > 64) throw new InvalidOperationException();
                Inner(node, depth + 1);
            }
            static void Inner(Node node, int depth) =>
                Walk(node.Next); // BUG
        }
        static class LateFlag
        {
            public static void Run(Node node)
            {
                if (node.IsBusy) return;
                Run(node.Next);
                node.IsBusy = true; // BUG
            }
        }
        static class Cleared
        {
            static bool isUpdating;
            public static void Run(Node node)
            {
                if (isUpdating) return;
                isUpdating = true;
                Notify(node);
            }
            static void Notify(Node node)
            {
                isUpdating = false; // BUG
                Run(node);
            }
        }
        static class OnCopy
        {
            struct Limits { public int Depth; }
            public static void Run(Node node) => Walk(new Limits());
            static void Deeper(Limits limits) => limits.Depth++; // BUG
            static void Walk(Limits limits)
            {
                if (limits.Depth > 5) return;
                Deeper(limits);
                Walk(limits);
            }
        }
        static class Optional
        {
            public static void Run(Node node) => Walk(0);
            static void Walk(int depth, int? most = null)
            {
                if (depth > most) return; // BUG
                Walk(depth + 1);
            }
        }
        static class Swapped
        {
            static Dictionary<int, Node> known = [];
            public static void Run(Node node)
            {
                if (known.ContainsKey(node.Id)) return;
                var copy = new Dictionary<int, Node>(known) { [node.Id] = node };
                Run(node.Next);
                Interlocked.Exchange(ref known, copy); // BUG
            }
        }
        static class Divided
        {
            public static void Run(Node node) => Halve(0);
            static double Error(double width)
            {
                var scale = 1 / width; // BUG
                var error = scale * width;
                return error;
            }
            static void Halve(double width)
            {
                if (Error(width) < 0.1) return;
                Halve(width / 2);
            }
        }
        static class Skipping
        {
            static int left = 1_000_000, fields;
            static void Count() => fields++;
            public static void Run(Node node)
            {
                fields = 0;
                if (left-- <= 0) return;
                Count();
                if (fields == 1)
                    Run(node); // BUG
            }
        }
        static class Table
        {
            static readonly Dictionary<int, int> parents = [];
            public static void Run(Node node)
            {
                parents[1] = 2;
                parents.Add(2, 1);
                Root(1);
            }
            static int Root(int id) => parents.TryGetValue(id, out var parent) ? Root(parent) : id;
        }
        static class Secret
        {
            class Account { public string Password = "hunter" + Environment.ProcessorCount; public Dictionary<string, string> Headers = new() { ["apiKey"] = "k-" + 4711 }; }
            public static void Run(Node node) => LogIn(new Account());
            static void LogIn(Account account)
            {
                var typed = account.Password;
                var trimmed = typed.Trim('h');
                var header = account.Headers["apiKey"];
                if (trimmed.Length == 0 || trimmed == header) return;
                if (account.Password == "opensesame") return;
                LogIn(account);
            }
        }
        """;

    private static readonly Lazy<Explained> Run = new(() =>
    {
        var compiler = new Compiler("App") { IsProgram = true };
        File.WriteAllText(Path.Combine(compiler.Folder, "App.cs"), Source);
        return Explained.Of(compiler.Source(Source));
    });

    [Theory]
    [InlineData("NewSet", "`seen` is made anew here in each round")]
    [InlineData("NewKey", "`key` is a new Key in every round, and is never found in `seen`")]
    [InlineData("Removed", "Each round removes from `open` here")]
    [InlineData("OtherKey", "What is added to `known` here is not")]
    [InlineData("Ignored", "`node` is in `seen` already, and the recursion goes on")]
    [InlineData("OnlyLogs", "no way out was seen to depend on this test")]
    [InlineData("Restarts", "`depth` is 0 in every round where it is tested")]
    [InlineData("OnCopy", "Each round sets `Depth` to 1 here, and `limits.Depth` is 0 in every round")]
    [InlineData("Optional", "`most` is null in every round")]
    [InlineData("LateFlag", "is written here only after the call that never returns")]
    [InlineData("Swapped", "is written here only after the call that never returns")]
    [InlineData("Divided", "and so `Error(width)` is NaN where it is tested")]
    [InlineData("Skipping", "This call carries the recursion on")]
    [InlineData("Cleared", "`isUpdating` is false in every round where it is tested")]
    public void The_first_place_shows_what_defeats_the_guard(string name, string said)
    {
        var finding = Run.Value.In(name);

        Assert.Contains(said, Explained.Texts(finding, "places")[0]);
        Assert.Equal(0, Explained.RankOfMark(finding));
    }

    [Theory]
    [InlineData("Forked", "way out is not taken: `node.IsBusy`")]
    [InlineData("Looping", "58 in every round")]
    [InlineData("Finite", "never returns")]
    [InlineData("Asked", "never found")]
    public void No_place_says_what_the_run_contradicts(string name, string unsaid)
    {
        var places = Explained.Texts(Run.Value.In(name), "places");

        Assert.NotEmpty(places);
        Assert.DoesNotContain(places, place => place.Contains(unsaid));
    }

    [Fact]
    public void A_number_is_followed_back_to_where_its_table_was_filled() =>
        Assert.StartsWith(
            "parents.Add(2, 1);  // 1 was stored here, before the recursion began.",
            Explained.Texts(Run.Value.In("Table"), "steps")[0]
        );

    [Fact]
    public void Redacted_values_and_what_is_made_from_them_are_in_no_step()
    {
        var finding = Run.Value.In("Secret");

        Assert.Contains(
            Explained.Texts(finding, "steps"),
            step => step.Contains("`trimmed` is the same in every round")
        );
        Assert.DoesNotMatch("unter|4711|opensesame", $"{finding.GetProperty("steps")}{finding.GetProperty("places")}");
    }
}
