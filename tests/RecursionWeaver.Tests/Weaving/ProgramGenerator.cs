namespace RecursionWeaver.Tests.Weaving;

/// <summary>
/// Writes a random program of mutually recursive methods. Each call takes a number and notes its caller's,
/// so the log of a run is its true call tree.
/// </summary>
internal sealed class ProgramGenerator(int seed)
{
    private const int Methods = 4;

    private readonly Random random = new(seed);
    private readonly List<string> kinds = [];
    private int names;

    public string Generate()
    {
        string[] choices = ["int", "int", "async Task<int>", "async ValueTask<int>", "IEnumerable<int>"];
        kinds.AddRange(Enumerable.Range(0, Methods).Select(_ => choices[random.Next(choices.Length)]));
        var methods = kinds.Select(
            (kind, index) =>
                $$"""
                    static {{kind}} M{{index}}(int n, int caller)
                    {
                        int me = ++calls, x = n;
                        Log.Add($"call {me} M{{index}} {n} from {caller}");
                        {{Block(kind, 3, canLeave: true, canYield: true)}}
                        if (n > 0) x += {{Call(kind, (index + 1) % Methods)}};
                        {{(kind.StartsWith('I') ? "yield return x;" : "return x;")}}
                    }
                    """
        );
        var firstCall = Call("int", 0);
        return $$"""
            public static List<string> Log = new();
            static int calls;
            static bool Note(string text, bool result) { Log.Add(text); return result; }
            public static List<string> Run()
            {
                int me = 0, n = 4;
                try { Log.Add("result " + {{firstCall}}); } catch (Exception e) { Log.Add($"{e.GetType()} {e.Message}"); }
                return Log;
            }
            {{string.Join('\n', methods)}}
            """;
    }

    private string Call(string from, int method) =>
        kinds[method] switch
        {
            "int" => $"M{method}(n - 1, me)",
            "IEnumerable<int>" => $"M{method}(n - 1, me).Take({random.Next(1, 5)}).Sum()",
            _ when from.StartsWith('a') => $"await M{method}(n - 1, me)",
            "async Task<int>" => $"M{method}(n - 1, me).GetAwaiter().GetResult()",
            _ => $"M{method}(n - 1, me).AsTask().GetAwaiter().GetResult()",
        };

    private string Condition() => $"(x + n) % {random.Next(2, 5)} == {random.Next(2)}";

    private string Block(string kind, int depth, bool canLeave, bool canYield) =>
        $"{{ {string.Join('\n', Enumerable.Range(0, random.Next(1, 4)).Select(_ => Statement(kind, depth, canLeave, canYield)))} }}";

    private string Statement(string kind, int depth, bool canLeave, bool canYield)
    {
        var name = $"v{names++}";
        string Inner(bool leave = true, bool yields = true) =>
            Block(kind, depth - 1, canLeave && leave, canYield && yields);

        return random.Next(depth == 0 ? 5 : 11) switch
        {
            0 => $"if (n > 0 && calls < 300) x += {Call(kind, random.Next(Methods))};",
            1 when canLeave =>
                $"if ({Condition()} && n < 2) {(kind.StartsWith('I') ? "yield break" : $"return x + {random.Next(9)}")};",
            2 =>
                $"if ({Condition()} && n == 0) throw new {(random.Next(2) == 0 ? "Format" : "Timeout")}Exception(\"{name}\");",
            3 when kind.StartsWith('a') => "await Task.Yield();",
            3 when kind.StartsWith('I') && canYield => "yield return x;",
            5 => $"if ({Condition()}) {Inner()} else {Inner()}",
            6 => $"for (var {name} = 0; {name} < 2; {name}++) {Inner()}",
            7 => $"switch (x & 3) {{ case 0: {Inner()} break; case 1: x++; break; case 2: {Inner()} break; }}",
            8 => $"try {Inner()} finally {{ Note(\"{name}\", true); {Inner(leave: false, yields: false)} }}",
            9 =>
                $"try {Inner(yields: false)} catch (FormatException) when (Note(\"{name}\", {Condition()})) {Inner(yields: false)}",
            10 =>
                $"try {Inner(yields: false)} catch (Exception) {{ Note(\"{name}\", true); if ({Condition()}) throw; }}",
            _ => $"x = (x * {random.Next(2, 9)} + 1) % 1000; Note($\"{name} {{x}}\", true);",
        };
    }
}
