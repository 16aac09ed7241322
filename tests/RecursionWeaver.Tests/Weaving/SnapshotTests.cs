using ICSharpCode.Decompiler;
using ICSharpCode.Decompiler.Disassembler;
using ICSharpCode.Decompiler.Metadata;

namespace RecursionWeaver.Tests.Weaving;

/// <summary>The IL that each mode injects, for review. The other tests run it.</summary>
public sealed class SnapshotTests
{
    private const string Source = """
        public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
        public static int Plain(int n) => n;
        """;

    [Theory]
    [InlineData("Off", "--mode off")]
    [InlineData("Guard", "--mode guard")]
    [InlineData("MaxDepth", "--mode guard --max-depth 10")]
    [InlineData("Trace", "--mode trace")]
    public Task Woven_IL(string name, string options)
    {
        var woven = Subject.Weave(Subject.Compile(Source, optimize: true), options.Split(' '));
        Assert.Equal(55, new Subject(woven).Call("Fib", 10));

        using var file = new PEFile(woven);
        var text = new PlainTextOutput { IndentationString = "  " };
        foreach (var method in file.Metadata.MethodDefinitions)
        {
            new ReflectionDisassembler(text, CancellationToken.None).DisassembleMethod(file, method);
        }

        var lines = text.ToString()
            .ReplaceLineEndings("\n")
            .Split('\n')
            .Where(line => line.Trim().Length > 0 && !line.TrimStart().StartsWith("//", StringComparison.Ordinal));
        return Snapshots.Verify(string.Join('\n', lines), name);
    }
}
