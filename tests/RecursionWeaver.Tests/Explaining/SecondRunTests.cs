namespace RecursionWeaver.Tests.Explaining;

public sealed class SecondRunTests
{
    private const string Down = "static int Down(int n) => n == 0 ? 0 : 1 + Down(n - 2);";

    [Fact]
    public void Without_the_option_nothing_runs_twice_and_the_findings_mention_it()
    {
        var (shell, marks) = (new Shell(), Paths.NewFile("marks.txt"));
        var program = Program(
            $"File.AppendAllText(args[0], \"ran \"); try {{ Down(7); }} catch (Exception) {{ }} {Down}"
        );

        var outcome = shell.Dotnet(Paths.Tool, "run", program, "--", marks).Succeeded();

        Assert.Equal("ran ", File.ReadAllText(marks));
        Assert.Contains("use `rweave run --explain`", outcome.Error);
    }

    [Fact]
    public void An_explanation_is_found_in_a_trace_that_was_cut_off_anywhere()
    {
        var whole = File.ReadAllBytes(Traces.Of("Fib", 20));
        var cuts = Enumerable.Range(0, 60).Select(step => whole.Length - (step * step * (whole.Length / 4000)));

        Assert.All(
            cuts,
            length =>
            {
                var path = Paths.NewFile("cut.rtrace");
                File.WriteAllBytes(path, whole[..length]);
                var calls = TraceFile.Open(path).Statistics.TotalCalls;

                Cli.Running.ExplanationWriter.Append(path, new(1, "Fib", 16, [], [], []));

                var index = new Analysis.Reading.TraceIndex(() => File.OpenRead(path), path);
                Assert.Equal("Fib", Assert.Single(index.Explanations).Method);
                Assert.Equal(calls, TraceFile.Open(path).Statistics.TotalCalls);
            }
        );
    }

    [Fact]
    public void A_program_with_no_runaway_runs_once()
    {
        var marks = Paths.NewFile("marks.txt");

        var outcome = Explained.Of(Program($"File.AppendAllText(args[0], \"ran \"); Down(8); {Down}"), "", marks).Run;

        Assert.Equal("ran ", File.ReadAllText(marks));
        Assert.DoesNotContain("again", outcome.Error);
    }

    [Fact]
    public void The_second_run_gets_the_same_input_prints_nothing_and_leaves_the_exit_code_and_the_trace_alone()
    {
        var program = Program(
            $"Console.WriteLine(Down(2000)); try {{ Down(int.Parse(Console.In.ReadToEnd())); }} catch (Exception) {{ }} return 3; {Down}"
        );

        var explained = Explained.Of(program, "-41");

        Assert.Equal((3, "1000\n"), (explained.Run.ExitCode, explained.Run.Out));
        Assert.Contains("Running the program again", explained.Run.Error);
        Assert.Contains(
            Explained.Texts(Assert.Single(explained.Findings), "steps"),
            step => step.Contains("(… -467, -469, -471), away from 0")
        );
        Assert.Equal([explained.Trace], Directory.GetFiles(Path.GetDirectoryName(explained.Trace)!, "*.rtrace"));
        Assert.Empty(TraceFile.Open(explained.Trace).Problems);
    }

    [Fact]
    public void A_second_run_that_goes_another_way_leaves_the_first_findings()
    {
        var program = Program(
            $"var isFirst = !File.Exists(args[0]); File.WriteAllText(args[0], \"\"); try {{ Down(isFirst ? 7 : 8); }} catch (Exception) {{ }} {Down}"
        );

        var explained = Explained.Of(program, "", Paths.NewFile("mark.txt"));

        Assert.Matches("(?s)The second run went another way.*error missed-base-case", explained.Run.Error);
        Assert.Empty(explained.Findings);
    }

    [Fact]
    public void A_cycle_through_a_library_without_symbols_is_told_in_terms_of_its_IL()
    {
        var library = new Compiler("Library", Optimize: true) { Symbols = null }.Source(
            "public class Retry { public int Left = 3; public int Run(Func<int> work) { if (Left > 5) return 0; return 1 + work(); } }"
        );
        var program = new Compiler("App")
        {
            IsProgram = true,
            Folder = Path.GetDirectoryName(library)!,
            References = [library],
        }.Source("var retry = new Retry(); try { Work(); } catch (Exception) { } int Work() => retry.Run(Work);");

        var steps = Explained.Texts(Assert.Single(Explained.Of(program).Findings), "steps");

        Assert.Contains("if (!(Left <= 5))  // way out not taken: `Left` is 3 in every round", steps);
    }

    [Fact]
    public void A_method_that_cannot_be_watched_is_named_and_the_rest_is_shown()
    {
        var program = Program(
            "try { Even(1); } catch (Exception) { } static int Even(int n) => n == 0 ? 0 : 1 + S.Odd(n, Even); static class S { public static int Odd(int n, Func<int, int> even) => even(n); }"
        );
        using (var module = Mono.Cecil.ModuleDefinition.ReadModule(program, new() { ReadWrite = true }))
        {
            // A tail call on a way that is never taken.
            var odd = module.GetType("S").Methods.Single();
            var il = odd.Body.GetILProcessor();
            il.Emit(Mono.Cecil.Cil.OpCodes.Ldarg_0);
            il.Emit(Mono.Cecil.Cil.OpCodes.Ldarg_1);
            il.Emit(Mono.Cecil.Cil.OpCodes.Tail);
            il.Emit(Mono.Cecil.Cil.OpCodes.Call, odd);
            il.Emit(Mono.Cecil.Cil.OpCodes.Ret);
            module.Write();
        }

        File.Delete(Path.ChangeExtension(program, ".pdb"));

        var printed = Explained.Of(program).Run.Error;

        Assert.Contains("S.Odd cannot be watched: it makes a tail call.", printed);
        Assert.Contains("way out not taken: `n` is 1 in every round", printed);
    }

    private static string Program(string source) => new Compiler("App") { IsProgram = true }.Source(source);
}
