using System.Diagnostics;
using Microsoft.CodeAnalysis.Emit;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Tests.Weaving;

public sealed class SymbolTests
{
    private const string Throwing = """
        using System.Runtime.CompilerServices;
        public static class S
        {
            [MethodImpl(MethodImplOptions.NoInlining)]
            public static int Plain(int n)
            {
                if (n == 0)
                    throw new FormatException();
                try { return 1 + Plain(n - 1); }
                finally { GC.KeepAlive(n); }
            }

            static IEnumerable<int> Items(int n)
            {
                yield return n == 0 ? Plain(2) : 0;
                foreach (var item in Items(n - 1))
                    yield return item;
            }

            public static async Task<int> Awaited(int n)
            {
                await Task.Yield();
                return n == 0
                    ? Items(2).Sum()
                    : await Awaited(n - 1);
            }
        }
        """;

    [Theory]
    [InlineData(false, DebugInformationFormat.PortablePdb)]
    [InlineData(true, DebugInformationFormat.PortablePdb)]
    [InlineData(false, DebugInformationFormat.Embedded)]
    [InlineData(false, null)]
    public void A_stack_trace_shows_the_same_methods_and_lines(bool optimize, DebugInformationFormat? symbols)
    {
        var original = new Compiler(Optimize: optimize) { Symbols = symbols }.Source(Throwing);
        var expected = Frames(original);

        Assert.Equal(9, expected.Count);
        Assert.Equal(symbols is not null, expected[0].EndsWith(":8", StringComparison.Ordinal));
        Assert.Equal(expected, Frames(Subject.Weave(original)));
        Assert.Equal(expected, Frames(Subject.Weave(original, "--max-depth", "9")));
        Assert.Equal(expected, Frames(Subject.Weave(original, "--mode", "trace", "--capture", "snapshot")));
    }

    [Theory]
    [InlineData(false, "guard")]
    [InlineData(false, "trace")]
    [InlineData(true, "trace")]
    public void Sequence_points_scopes_and_async_stepping_survive(bool optimize, string mode)
    {
        var original = new Compiler("Constructs", optimize).Fixtures("Constructs");
        var expected = DebugFacts(original);

        Assert.Contains(expected, fact => fact.Contains("await"));
        Assert.Contains(expected, fact => fact.Contains("None"));
        Assert.Equal(expected, DebugFacts(Subject.Weave(original, "--mode", mode, "--max-depth", "9")));
    }

    private static List<string> Frames(string assembly) =>
        [
            .. new StackTrace(new Subject(assembly).Throws<FormatException>("Awaited", 2), fNeedFileInfo: true)
                .GetFrames()
                .Where(frame =>
                    frame.GetMethod()!.Module.Assembly is var from
                    && from != typeof(object).Assembly
                    && from != typeof(Enumerable).Assembly
                    && from != typeof(Subject).Assembly
                )
                .Select(frame =>
                    $"{frame.GetMethod()!.DeclaringType}.{frame.GetMethod()!.Name}:{frame.GetFileLineNumber()}"
                ),
        ];

    /// <summary>Each offset is given by the source position that it lies in, which weaving must not change.</summary>
    private static List<string> DebugFacts(string assembly)
    {
        using var module = ModuleDefinition.ReadModule(assembly, new ReaderParameters { ReadSymbols = true });
        var facts = new List<string>();
        foreach (
            var method in module
                .GetTypes()
                .SelectMany(type => type.Methods)
                .Where(method => method.HasBody && method.DebugInformation.HasSequencePoints)
        )
        {
            var points = method.DebugInformation.SequencePoints.Where(point => !point.IsHidden).ToList();
            int Place(InstructionOffset offset) =>
                offset.IsEndOfMethod ? points.Count : points.Count(point => point.Offset < offset.Offset);

            facts.Add(
                $"{method}: {string.Join(' ', points.Select(point => $"{point.StartLine},{point.StartColumn}"))}"
            );
            Assert.True(method.DebugInformation.Scope is null or { Start.Offset: 0 });
            facts.AddRange(
                method
                    .DebugInformation.GetScopes()
                    .Select(scope =>
                        $"{Place(scope.Start)}-{Place(scope.End)} {string.Join(',', scope.Variables.Select(v => $"{v.Name}@{v.Index}").Concat(scope.Constants.Select(c => $"{c.Name}={c.Value}")))}"
                    )
            );
            foreach (var stepping in method.CustomDebugInformations.OfType<AsyncMethodBodyDebugInformation>())
            {
                facts.AddRange(
                    stepping.Yields.Zip(stepping.Resumes, (pause, resume) =>
                        $"await {Place(pause)} {Place(resume)} {At(method, pause)} {At(method, resume)}"
                    )
                );
            }

            facts.AddRange(
                method
                    .CustomDebugInformations.OfType<StateMachineScopeDebugInformation>()
                    .SelectMany(hoisted => hoisted.Scopes)
                    .Select(scope => $"hoisted {Place(scope.Start)}-{Place(scope.End)}")
            );
        }

        return facts;
    }

    private static OpCode At(MethodDefinition method, InstructionOffset offset) =>
        method.Body.Instructions.Single(i => i.Offset == offset.Offset).OpCode;
}
