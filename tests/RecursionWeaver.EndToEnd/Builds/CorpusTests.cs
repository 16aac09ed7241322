using System.Text.RegularExpressions;
using Mono.Cecil;
using Xunit.Abstractions;

namespace RecursionWeaver.EndToEnd.Builds;

public sealed class CorpusTests(ITestOutputHelper log)
{
    private static readonly Lazy<string> Original = new(() =>
    {
        var project = Paths.Copy(Paths.Fixture("Corpus"), Paths.NewFolder());
        new Shell(project).Dotnet("build", "-c", "Release", "-o", "out").Succeeded();
        return Path.Combine(project, "out");
    });

    [Theory]
    [InlineData("guard")]
    [InlineData("trace")]
    public void Every_woven_method_passes_the_JIT_and_the_woven_compiler_emits_the_same_bytes(string mode)
    {
        var woven = Paths.NewFolder();
        var shell = Shell.TracingTo(Paths.NewFile("t.rtrace"));
        var weaving = shell.Dotnet(Paths.Tool, "weave", Original.Value, "--out", woven, "--mode", mode).Succeeded();
        var changed = Directory.GetFiles(woven, "*.dll").SelectMany(ChangedMethods).ToList();
        var jit = shell
            .Dotnet(
                Path.Combine(woven, "Corpus.dll"),
                "jit",
                Paths.Write(Paths.NewFolder(), "methods.txt", string.Join('\n', changed))
            )
            .Succeeded()
            .Out;
        var counts = Regex
            .Matches(weaving.Out, @"wove (\d+)")
            .Select(match => int.Parse(match.Groups[1].Value))
            .ToList();
        log.WriteLine(
            $"{weaving.Out}{counts.Count} assemblies, {counts.Sum()} methods woven, {changed.Count} bodies changed; {jit}"
        );

        // That overload really does call itself when it is given a list.
        Assert.Contains(
            "RW1002: Roslyn.Utilities.EnumerableExtensions.HasDuplicates",
            Assert.Single(weaving.Error.Split('\n'), line => line.Contains("warning"))
        );
        Assert.DoesNotContain("skipped", weaving.Out);
        Assert.InRange(counts.Count, 12, 20);
        Assert.InRange(changed.Count, counts.Sum() / 5, counts.Sum());
        Assert.DoesNotContain("INVALID", jit);
        Assert.All(Directory.GetFiles(Original.Value, "*.dll"), file =>
            MetadataListing.AssertOnlyStatedAdditions(file, Path.Combine(woven, Path.GetFileName(file)))
        );
        Assert.InRange(int.Parse(jit.Split(' ')[0]), changed.Count * 0.95, changed.Count);

        string[] compile = ["compile", Paths.Fixture("Constructs"), Paths.FromBuild("ReferenceAssemblies")];
        var expected = shell.Dotnet([Path.Combine(Original.Value, "Corpus.dll"), .. compile]).Succeeded().Out;
        Assert.StartsWith("True ", expected);
        Assert.Equal(expected, shell.Dotnet([Path.Combine(woven, "Corpus.dll"), .. compile]).Succeeded().Out);
        Assert.True(File.Exists(Path.Combine(woven, "de", "FSharp.Core.resources.dll")));
    }

    private static List<string> ChangedMethods(string file)
    {
        using var module = ModuleDefinition.ReadModule(file);
        return
        [
            .. module
                .GetTypes()
                .SelectMany(type => type.Methods)
                .Where(method =>
                    method.HasBody
                    && method.DeclaringType != module.Types[0]
                    && method.Body.Instructions.Any(i =>
                        i.Operand
                            is MethodReference { DeclaringType.Scope.Name: "RecursionWeaver" }
                                or MethodDefinition { DeclaringType.Name: "<Module>" }
                    )
                )
                .Select(method => $"{Path.GetFileName(file)} {method.MetadataToken.ToInt32()}"),
        ];
    }
}
