using System.IO.Compression;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace RecursionWeaver.EndToEnd.Builds;

/// <summary>The source files that woven symbols list, by which an editor goes to a definition.</summary>
public sealed class SourceDocumentTests
{
    [Theory]
    [InlineData("portable", false)]
    [InlineData("embedded", false)]
    [InlineData("portable", true)]
    public void Files_with_no_method_keep_their_place_and_their_embedded_source(string format, bool withAddIn)
    {
        var app = Packages.Project(
            "Console.Write(Down(2)); static int Down(int n) => n == 0 ? 0 : Down(n - 1) + 1;",
            $"<DebugType>{format}</DebugType><EmbedAllSources>true</EmbedAllSources>",
            Packages.Reference()
                + (
                    withAddIn
                        ? """<PackageReference Include="PropertyChanged.Fody" Version="4.1.0" PrivateAssets="all" />"""
                        : ""
                )
        );
        Paths.Write(app, "FodyWeavers.xml", $"<Weavers>{(withAddIn ? "<PropertyChanged />" : "")}</Weavers>");
        Paths.Write(app, "Colour.cs", "enum Colour { Red }");
        Paths.Write(app, "Shape.cs", "interface IShape { int Sides { get; } }");

        Packages.In(app).Dotnet("build", "-o", "plain", "-p:DisableFody=true").Succeeded();
        var build = Packages.In(app).Dotnet("build", "-o", "woven", "--no-incremental", "--no-restore").Succeeded();

        var expected = Documents(Path.Combine(app, "plain/App.dll"));
        Assert.Contains("App: wove 1 method", build.Out);
        Assert.Contains(expected, line =>
            line.StartsWith("IShape in", StringComparison.Ordinal)
            && line.EndsWith("Shape.cs", StringComparison.Ordinal)
        );
        Assert.Equal(expected, Documents(Path.Combine(app, "woven/App.dll")));
        Assert.Equal(expected, Documents(Subject.Weave(Path.Combine(app, "plain/App.dll"))));
    }

    /// <summary>Each source file with its embedded text, and the files of the types that have no method.</summary>
    private static List<string> Documents(string assembly)
    {
        using var image = new PEReader(File.OpenRead(assembly));
        Assert.True(
            image.TryOpenAssociatedPortablePdb(
                assembly,
                path => File.Exists(path) ? File.OpenRead(path) : null,
                out var provider,
                out _
            )
        );
        using (provider)
        {
            var (code, symbols) = (image.GetMetadataReader(), provider!.GetMetadataReader());
            string Name(DocumentHandle document) => symbols.GetString(symbols.GetDocument(document).Name);
            string Describe(CustomDebugInformation detail)
            {
                var blob = symbols.GetBlobReader(detail.Value);
                if (detail.Parent.Kind == HandleKind.TypeDefinition)
                {
                    var type = code.GetString(code.GetTypeDefinition((TypeDefinitionHandle)detail.Parent).Name);
                    return $"{type} in {Name(MetadataTokens.DocumentHandle(blob.ReadCompressedInteger()))}";
                }

                var isPacked = blob.ReadInt32() > 0;
                Stream text = new MemoryStream(blob.ReadBytes(blob.RemainingBytes));
                using var reader = new StreamReader(
                    isPacked ? new DeflateStream(text, CompressionMode.Decompress) : text
                );
                return $"{Name((DocumentHandle)detail.Parent)}: {reader.ReadToEnd()}";
            }

            var details = symbols
                .CustomDebugInformation.Select(symbols.GetCustomDebugInformation)
                .Where(detail => detail.Parent.Kind is HandleKind.TypeDefinition or HandleKind.Document);
            return [.. symbols.Documents.Select(Name), .. details.Select(Describe).Order()];
        }
    }
}
