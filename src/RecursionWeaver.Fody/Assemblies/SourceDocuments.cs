using System.Reflection;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>
/// The source files that an assembly's symbols list. Cecil writes only those that have a method, in the order in which
/// it meets them, while the symbols of a type with no methods refer to its files by their places in the list. So all are
/// written first, in their order. Cecil has no public way to do that.
/// </summary>
internal sealed class SourceDocuments
{
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly Document[] documents;

    public SourceDocuments(ModuleDefinition module)
    {
        var reader = Field(Portable(module.SymbolReader), "debug_reader");
        reader?.GetType().GetMethod("InitializeDocuments", Any)?.Invoke(reader, null);
        documents = Field(Field(reader, "metadata"), "Documents") as Document[] ?? [];

        // Asking for one reads what belongs to it, such as its embedded text.
        var read = reader?.GetType().GetMethod("GetDocument", Any);
        for (var row = 1u; row <= documents.Length; row++)
        {
            read?.Invoke(reader, [row]);
        }
    }

    /// <summary>Reads what Cecil would read only as it writes, so that these can outlive their module.</summary>
    public SourceDocuments Detached()
    {
        var details = documents.SelectMany(document => document.CustomDebugInformations);
        _ = details.OfType<EmbeddedSourceDebugInformation>().Select(source => source.Content).ToList();
        return this;
    }

    public ISymbolWriter AddTo(ISymbolWriter writer)
    {
        var tables = Field(Portable(writer), "pdb_metadata");
        var add = tables?.GetType().GetMethod("GetDocumentToken", Any);
        Array.ForEach(documents, document => add?.Invoke(tables, [document]));
        return writer;
    }

    private static object? Portable(object? symbols) =>
        symbols switch
        {
            EmbeddedPortablePdbReader => Field(symbols, "reader"),
            EmbeddedPortablePdbWriter => Field(symbols, "writer"),
            _ => symbols,
        };

    private static object? Field(object? owner, string name) => owner?.GetType().GetField(name, Any)?.GetValue(owner);
}
