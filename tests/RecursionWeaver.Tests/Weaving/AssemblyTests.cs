using System.Reflection;
using System.Reflection.PortableExecutable;
using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Tests.Weaving;

public sealed class AssemblyTests
{
    private const string Runaway = "public static class S { public static int F(int n) => F(n + 1) + 1; }";

    [Theory]
    [InlineData("guard")]
    [InlineData("trace")]
    public void The_same_input_gives_the_same_bytes_and_only_the_runtime_is_added_to_the_references(string mode)
    {
        var original = new Compiler("Constructs").Fixtures("Constructs");
        var before = File.ReadAllBytes(original);
        var (first, second) = (Subject.Weave(original, "--mode", mode), Subject.Weave(original, "--mode", mode));

        Assert.Equal(File.ReadAllBytes(first), File.ReadAllBytes(second));
        Assert.Equal(
            File.ReadAllBytes(Path.ChangeExtension(first, "pdb")),
            File.ReadAllBytes(Path.ChangeExtension(second, "pdb"))
        );
        Assert.Equal(before, File.ReadAllBytes(original));
        Assert.Equal(
            ReferencesOf(original).Append(typeof(Recursion).Assembly.FullName).Order(),
            ReferencesOf(first).Order()
        );
    }

    [Fact]
    public void Mode_off_copies_the_bytes()
    {
        var original = new Compiler().Source(Runaway);

        Assert.Equal(File.ReadAllBytes(original), File.ReadAllBytes(Subject.Weave(original, "--mode", "off")));
    }

    [Theory]
    [InlineData("signed")]
    [InlineData("public")]
    [InlineData("delayed")]
    public void A_strong_name_is_kept_so_that_friends_still_get_in(string signing)
    {
        var key = typeof(Recursion).Assembly.GetName().GetPublicKey()!;
        var folder = Paths.NewFolder();
        Compiler Signed(string name) =>
            new(name)
            {
                Folder = folder,
                Options = options =>
                    signing == "signed"
                        ? options
                            .WithCryptoKeyFile(Paths.InRepository("RecursionWeaver.snk"))
                            .WithStrongNameProvider(new Microsoft.CodeAnalysis.DesktopStrongNameProvider())
                        : options
                            .WithCryptoPublicKey([.. key])
                            .WithPublicSign(signing == "public")
                            .WithDelaySign(signing == "delayed" ? true : null),
            };
        var library = Signed("Library")
            .Source(
                $"[assembly: System.Runtime.CompilerServices.InternalsVisibleTo(\"App, PublicKey={Convert.ToHexString(key)}\")] {Runaway.Replace("public", "internal")}"
            );
        (Signed("App") with { IsProgram = true, References = [library] }).Source(
            "try { S.F(0); } catch (Exception e) { Console.Write(e.GetType().Name); }"
        );

        var woven = Paths.NewFolder();
        Assert.Contains(
            "keeps its strong name, but is no longer signed",
            Shell.Rweave("weave", folder, "--out", woven).Succeeded().Out
        );
        Assert.Equal(
            AssemblyName.GetAssemblyName(library).FullName,
            AssemblyName.GetAssemblyName(Path.Combine(woven, "Library.dll")).FullName
        );
        Assert.Equal(nameof(RecursionLimitException), new Shell().Dotnet(Path.Combine(woven, "App.dll")).Out);
    }

    [Fact]
    public void A_ReadyToRun_image_is_woven_from_its_IL()
    {
        var precompiled = Paths.NewFile("System.Linq.Expressions.dll");
        File.Copy(typeof(System.Linq.Expressions.Expression).Assembly.Location, precompiled);
        Assert.NotEqual(0, Header(precompiled).ManagedNativeHeaderDirectory.Size);

        var woven = Subject.Weave(precompiled, "--max-depth", "5");
        var expression = new Subject(woven).Assembly.GetType("System.Linq.Expressions.Expression")!;
        var deep = Enumerable
            .Range(0, 9)
            .Aggregate(
                expression.GetMethod("Constant", [typeof(object)])!.Invoke(null, [1]),
                (inner, _) => expression.GetMethod("Negate", [expression])!.Invoke(null, [inner])
            );

        Assert.Equal(
            (0, CorFlags.ILOnly),
            (
                Header(woven).ManagedNativeHeaderDirectory.Size,
                Header(woven).Flags & (CorFlags.ILOnly | CorFlags.ILLibrary)
            )
        );
        Assert.Throws<RecursionLimitException>(deep!.ToString);
    }

    [Fact]
    public void A_missing_reference_is_named_and_its_enum_constants_are_kept()
    {
        var missing = new Compiler("Gone").Source(
            "public enum Size : long { Large = 1L << 40 } public enum Tiny : byte { One = 1 } public class Parent { public virtual void M() { } } public ref struct Window { }"
        );
        var library = new Compiler { References = [missing] }.Source(
            """
            public class Child : Parent { public override void M() => M(); const Tiny Field = Tiny.One; }
            public static class S
            {
                public static int F(int n) => F(n + 1) + 1;
                public static int G(Window w, Size size = Size.Large, Tiny? tiny = Tiny.One) { const Tiny Local = Tiny.One; return G(w) + (int)Local; }
            }
            """
        );
        var woven = Paths.NewFolder();

        Assert.Contains(
            "Subject.dll refers to Gone, which cannot be found",
            Shell.Rweave("weave", library, "--out", woven, "--mode", "trace").Succeeded().Error
        );
        using var module = ModuleDefinition.ReadModule(Path.Combine(woven, "Subject.dll"));
        Assert.Equal(
            [null, 1L << 40, (byte)1],
            module.GetType("S").Methods[1].Parameters.Select(parameter => parameter.Constant)
        );
    }

    [Fact]
    public void A_cycle_that_crosses_assemblies_is_found_in_a_folder_and_not_in_one_of_them()
    {
        var folder = Paths.NewFolder();
        var library = new Compiler("Library") { Folder = folder }.Source(
            "public interface IStep { int Go(); } public static class Engine { public static int Run(IStep step) => step.Go() + 1; }"
        );
        new Compiler("App") { Folder = folder, References = [library] }.Source(
            "public class Step : IStep { public int Go() => Engine.Run(this);\n public int Self() => Self(); }"
        );

        Assert.Equal(
            """
            Certain cycles: every call on them is direct (1)
              ↻ Step.Self()  App.cs:2

            Possible cycles: through virtual calls, delegates or callbacks (1)
              ↻ Step.Go()  App.cs:1
              + Engine.Run(IStep)  Library.cs:1

            Warnings: bugs that the IL alone proves (1)
            """,
            Shell.Rweave("scan", folder).Succeeded().Out.Split("\n  RW1001")[0]
        );
        Assert.Empty(Shell.Rweave("scan", library, "--json").Json.GetProperty("cycles").EnumerateArray());
    }

    [Theory]
    [InlineData("class B : A { public override int Copy() => Copy<B>(); public override int Copy<T>() => 2; }", false)]
    [InlineData(
        "class B : A { public new virtual int Copy() => 3; } class C : B { public override int Copy() => ((A)this).Copy(); }",
        false
    )]
    [InlineData("class B : A { public override int Copy() => Copy(); }", true)]
    public void A_warning_follows_a_virtual_call_to_the_method_that_it_really_reaches(string derived, bool isEndless)
    {
        var library = new Compiler().Source(
            "class A { public virtual int Copy() => 0; public virtual int Copy<T>() => Copy(); } " + derived
        );

        Assert.Equal(isEndless, Shell.Rweave("scan", library).Succeeded().Out.Contains("RW1001"));
    }

    [Fact]
    public void A_method_that_cannot_be_woven_is_left_with_a_warning_that_gives_its_line()
    {
        var path = Paths.NewFile("Subject.dll");
        using (
            var module = ModuleDefinition.ReadModule(
                Subject.Compile(
                    "public static int J(int n) => J(n);\npublic static int F() => F() + 1;",
                    optimize: true
                ),
                new() { ReadSymbols = true }
            )
        )
        {
            var method = module.GetType("S").Methods[0];
            (method.Body.Instructions[0].OpCode, method.Body.Instructions[0].Operand) = (OpCodes.Jmp, method);
            module.Write(path, new WriterParameters { WriteSymbols = true });
        }

        var outcome = Shell.Rweave("weave", path, "--out", Paths.NewFolder()).Succeeded();

        Assert.Contains("Subject.cs(2): S.J(int) is left as it was: it leaves by a jmp", outcome.Error);
        Assert.Contains("wove 1 method, 0 traced and 1 guarded (F); skipped 1", outcome.Out);
    }

    [Fact]
    public void A_body_in_which_an_earlier_weaver_replaced_an_instruction_keeps_the_replacement()
    {
        var path = Paths.NewFile("Subject.dll");
        var original = Subject.Compile(
            "public static int F(int n) { try { return n == 0 ? 70 : F(n - 1); } finally { GC.KeepAlive(n); } }"
        );
        using (var module = ModuleDefinition.ReadModule(original))
        using (var references = new DefaultAssemblyResolver())
        {
            var code = module.GetType("S").Methods[0].Body.Instructions;
            var decrement = code.Single(instruction => instruction.OpCode == OpCodes.Sub);
            code[code.IndexOf(decrement)] = Instruction.Create(OpCodes.Add);

            var tracing = new WeaverConfiguration { ForcedMode = Mode.Trace };
            WeavingEngine.Plan([new(module)], tracing, references, new WeaveLog()).ForEach(ModuleRewriter.Rewrite);
            module.Write(path);
        }

        Assert.Equal("F(n: -3) → 70", new Subject(path).Trace("F", -3).Roots.Single().ToString());
    }

    private static CorHeader Header(string assembly)
    {
        using var reader = new PEReader(File.OpenRead(assembly));
        return reader.PEHeaders.CorHeader!;
    }

    private static List<string> ReferencesOf(string assembly)
    {
        using var module = ModuleDefinition.ReadModule(assembly);
        return [.. module.AssemblyReferences.Select(reference => reference.FullName)];
    }
}
