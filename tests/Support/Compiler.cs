using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;
using Microsoft.CodeAnalysis.VisualBasic;

namespace RecursionWeaver.Tests.Support;

/// <summary>Compiles sources into a new folder, and gives the assembly's path.</summary>
internal sealed record Compiler(string Name = "Subject", bool Optimize = false)
{
    private const string Usings = """
        global using System; global using System.Collections.Generic; global using System.IO;
        global using System.Linq; global using System.Threading; global using System.Threading.Tasks;
        """;

    /// <summary>With a byte order mark, the checksum in the symbols would not be that of the file.</summary>
    public static readonly System.Text.Encoding AsOnDisk = new System.Text.UTF8Encoding(false);

    private static readonly string[] FrameworkFiles = Directory.GetFiles(
        Paths.FromBuild("ReferenceAssemblies"),
        "*.dll"
    );

    private static readonly MetadataReference[] Framework =
    [
        .. FrameworkFiles
            .Append(typeof(Recursion).Assembly.Location)
            .Append(typeof(TraceFile).Assembly.Location)
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    public bool IsProgram { get; init; }

    public string Folder { get; init; } = Paths.NewFolder();

    public string[] References { get; init; } = [];

    public DebugInformationFormat? Symbols { get; init; } = DebugInformationFormat.PortablePdb;

    public Func<CSharpCompilationOptions, CSharpCompilationOptions> Options { get; init; } = options => options;

    public string? Feature { get; init; }

    public Func<Compilation, Compilation> Rewrite { get; init; } = compilation => compilation;

    private string Output => Path.Combine(Folder, $"{Name}.dll");

    private OutputKind Kind => IsProgram ? OutputKind.ConsoleApplication : OutputKind.DynamicallyLinkedLibrary;

    private OptimizationLevel Level => Optimize ? OptimizationLevel.Release : OptimizationLevel.Debug;

    public string Source(string text) => CSharp([(Path.Combine(Folder, $"{Name}.cs"), text)]);

    public string Fixtures(string folder) =>
        CSharp(
            Directory.GetFiles(Paths.Fixture(folder), "*.cs").Order().Select(path => (path, File.ReadAllText(path)))
        );

    public string Basic(string path) =>
        Emit(
            VisualBasicCompilation.Create(
                Name,
                [
                    VisualBasicSyntaxTree.ParseText(
                        File.ReadAllText(path),
                        path: path,
                        encoding: System.Text.Encoding.UTF8
                    ),
                ],
                Framework,
                new VisualBasicCompilationOptions(Kind, optimizationLevel: Level)
            )
        );

    public string FSharp(string path)
    {
        var tools = Path.Combine(Paths.FromBuild("Sdk"), "FSharp");
        var core = Path.Combine(Folder, "FSharp.Core.dll");
        File.Copy(Path.Combine(tools, "FSharp.Core.dll"), core);
        string[] options =
        [
            "--targetprofile:netcore",
            "--noframework",
            "--debug:portable",
            "--tailcalls+",
            Optimize ? "--optimize+" : "--optimize-",
        ];
        new Shell()
            .Dotnet(
                [
                    Path.Combine(tools, "fsc.dll"),
                    path,
                    $"-o:{Output}",
                    .. options,
                    .. FrameworkFiles.Append(core).Select(file => $"-r:{file}"),
                ]
            )
            .Succeeded();
        return Runnable();
    }

    private string CSharp(IEnumerable<(string Path, string Text)> sources)
    {
        var language = new CSharpParseOptions(Microsoft.CodeAnalysis.CSharp.LanguageVersion.Preview).WithFeatures(
            Feature is null ? [] : [new(Feature, "on")]
        );
        return Emit(
            CSharpCompilation.Create(
                Name,
                sources
                    .Append((Path: "Usings.cs", Text: Usings))
                    .Select(source => CSharpSyntaxTree.ParseText(source.Text, language, source.Path, AsOnDisk)),
                Framework.Concat(References.Select(path => MetadataReference.CreateFromFile(path))),
                Options(
                    new CSharpCompilationOptions(Kind, optimizationLevel: Level, allowUnsafe: true, deterministic: true)
                )
            )
        );
    }

    private string Emit(Compilation compilation)
    {
        using (var assembly = File.Create(Output))
        using (
            var symbols =
                Symbols == DebugInformationFormat.PortablePdb ? File.Create(Path.ChangeExtension(Output, ".pdb")) : null
        )
        {
            var result = Rewrite(compilation)
                .Emit(
                    assembly,
                    symbols,
                    options: new EmitOptions(debugInformationFormat: Symbols ?? DebugInformationFormat.PortablePdb)
                );
            Assert.True(
                result.Success,
                string.Join(
                    '\n',
                    result.Diagnostics.Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error)
                )
            );
        }

        return Runnable();
    }

    private string Runnable()
    {
        if (IsProgram)
        {
            Paths.Write(
                Folder,
                $"{Name}.runtimeconfig.json",
                """{"runtimeOptions":{"framework":{"name":"Microsoft.NETCore.App","version":"10.0.0"}}}"""
            );
            File.Copy(
                typeof(Recursion).Assembly.Location,
                Path.Combine(Folder, "RecursionWeaver.dll"),
                overwrite: true
            );
        }

        return Output;
    }
}
