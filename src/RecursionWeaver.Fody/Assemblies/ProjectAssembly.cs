using Mono.Cecil;

namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>
/// The project's own assembly. Fody writes it after the weavers have run, with a marker class added, which assembly
/// scanners trip over. So this puts its own image in the place of Fody's. Where it is the only weaver and nothing
/// was woven, that is the compiler's.
/// </summary>
internal sealed class ProjectAssembly
{
    private readonly string path;
    private readonly byte[] image;
    private readonly byte[]? symbols;

    /// <param name="module">The module, if it was changed.</param>
    /// <param name="path">The compiler's output.</param>
    /// <param name="key">The private key to sign with, if any.</param>
    /// <param name="documents">The compiler's list of source files, if the module has been written since.</param>
    public ProjectAssembly(ModuleDefinition? module, string path, byte[]? key, SourceDocuments? documents = null)
    {
        this.path = path;
        (image, symbols) = (File.ReadAllBytes(path), File.Exists(SymbolPath) ? File.ReadAllBytes(SymbolPath) : null);
        if (module is not null)
        {
            (image, symbols) = AssemblyFile.Serialize(module, image, key, documents);
            Empty(module);
        }
    }

    private string SymbolPath => Path.ChangeExtension(path, ".pdb");

    public void Save()
    {
        File.WriteAllBytes(path, image);
        if (symbols is not null)
        {
            File.WriteAllBytes(SymbolPath, symbols);
        }
    }

    /// <summary>Cecil cannot write a module with symbols twice, and what Fody writes is replaced anyway.</summary>
    private static void Empty(ModuleDefinition module)
    {
        module.EntryPoint = null;
        module.Types.Clear();
        module.Resources.Clear();
        module.CustomAttributes.Clear();
        module.Assembly.CustomAttributes.Clear();
    }
}
