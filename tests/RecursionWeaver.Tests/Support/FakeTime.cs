using Mono.Cecil;

namespace RecursionWeaver.Tests.Support;

/// <summary>Gives a woven program, and its copy of the runtime, the fake clock of Fixtures/Stage.</summary>
internal static class FakeTime
{
    private static readonly string[] Clocks = ["Stopwatch", "Environment", "DateTime", "Thread", "Task", "Monitor"];

    /// <summary>The assembly with the clock, for programs that refer to it.</summary>
    public static string Stage { get; } =
        new Compiler("Stage", Optimize: true) { IsProgram = true }.Fixtures("Stage");

    private static readonly string Runtime = Redirected(typeof(Recursion).Assembly.Location, "Stage.RuntimeTime");

    /// <returns>The path of the program's copy.</returns>
    public static string For(string woven)
    {
        var copy = Redirected(woven, "Stage.ProgramTime");
        var folder = Path.GetDirectoryName(copy)!;
        Paths.Copy(Path.GetDirectoryName(Stage)!, folder);
        Paths.Copy(Path.GetDirectoryName(Runtime)!, folder);
        File.Copy(Path.ChangeExtension(Stage, "runtimeconfig.json"), Path.ChangeExtension(copy, "runtimeconfig.json"));
        return copy;
    }

    /// <summary>Compiles and weaves top-level statements, and runs them on the fake clock.</summary>
    public static Outcome Run(string source, Shell shell, params string[] options)
    {
        var program = new Compiler("App", Optimize: true) { IsProgram = true, References = [Stage] }.Source(source);
        File.Copy(Stage, Path.Combine(Path.GetDirectoryName(program)!, Path.GetFileName(Stage)));
        return shell.Dotnet(For(Subject.Weave(program, options))).Succeeded();
    }

    private static string Redirected(string assembly, string standIns)
    {
        using var resolver = new DefaultAssemblyResolver();
        resolver.AddSearchDirectory(Path.GetDirectoryName(assembly));
        using var stage = ModuleDefinition.ReadModule(Stage);
        using var module = ModuleDefinition.ReadModule(
            assembly,
            new() { ReadSymbols = true, AssemblyResolver = resolver }
        );
        var fakes = stage.GetType(standIns).Methods.ToDictionary(Signature);
        var instructions = module
            .GetTypes()
            .SelectMany(type => type.Methods)
            .Where(method => method.HasBody)
            .SelectMany(method => method.Body.Instructions);
        foreach (var instruction in instructions)
        {
            if (
                instruction.Operand is MethodReference { HasThis: false } called
                && Clocks.Contains(called.DeclaringType.Name)
                && fakes.TryGetValue(Signature(called), out var fake)
            )
            {
                instruction.Operand = module.ImportReference(fake);
            }
        }

        var copy = Paths.NewFile(Path.GetFileName(assembly));
        module.Write(copy, new WriterParameters { WriteSymbols = true });
        return copy;
    }

    private static string Signature(MethodReference method) =>
        $"{method.Name}({string.Join(',', method.Parameters.Select(parameter => parameter.ParameterType))})";
}
