using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>
/// Reads an existing assembly to be woven, and writes the result elsewhere. The original is only read.
/// </summary>
internal static class AssemblyFile
{
    /// <param name="path">The file.</param>
    /// <param name="references">Finds the assemblies that it refers to.</param>
    /// <param name="log">Takes the warnings.</param>
    /// <param name="acceptsWoven">Whether it may be woven already.</param>
    /// <param name="openFile">The same file, to read code from later. Without it, the module keeps a copy in memory.</param>
    /// <exception cref="UnweavableException">The file is not an assembly that can be woven.</exception>
    public static ModuleDefinition Read(
        string path,
        IAssemblyResolver references,
        WeaveLog log,
        bool acceptsWoven = false,
        Stream? openFile = null
    )
    {
        var bytes = File.ReadAllBytes(path);
        ImageKind.EnsureManaged(bytes);
        var image = openFile ?? new MemoryStream(bytes);
        try
        {
            return Read(path, image, references, acceptsWoven, withSymbols: true);
        }
        catch (Exception first) when (first is not UnweavableException)
        {
            try
            {
                var module = Read(path, image, references, acceptsWoven, withSymbols: false);
                log.Warn(
                    $"{Path.GetFileName(path)}: its symbols are left out, since they cannot be read ({first.Message})."
                );
                return module;
            }
            catch (Exception second) when (second is not UnweavableException)
            {
                throw new UnweavableException($"is damaged: its metadata cannot be read ({second.Message})");
            }
        }
    }

    /// <summary>Writes the module and, if it had a symbol file, that beside it.</summary>
    public static void Write(ModuleDefinition module, string originalPath, string path)
    {
        if ((module.Attributes & ModuleAttributes.ILLibrary) != 0)
        {
            // The precompiled code of a ReadyToRun image is dropped, which leaves plain IL for any processor.
            module.Attributes = (module.Attributes & ~ModuleAttributes.ILLibrary) | ModuleAttributes.ILOnly;
            module.Architecture = TargetArchitecture.I386;
        }

        var (image, symbols) = Serialize(module, File.ReadAllBytes(originalPath), key: null);
        File.WriteAllBytes(path, image);
        if (symbols is not null)
        {
            File.WriteAllBytes(Path.ChangeExtension(path, ".pdb"), symbols);
        }
    }

    /// <param name="module">The module.</param>
    /// <param name="original">The image that it was read from.</param>
    /// <param name="key">The private key to sign with, if any.</param>
    /// <param name="documents">The source files to list, if not the module's own.</param>
    public static (byte[] Image, byte[]? Symbols) Serialize(
        ModuleDefinition module,
        byte[] original,
        byte[]? key,
        SourceDocuments? documents = null
    )
    {
        // Given a file for the symbols, Cecil would put its full path into the assembly.
        using var symbols = module.SymbolReader is PortablePdbReader ? new MemoryStream() : null;
        using var image = new FaithfulImage(module, original);
        module.Write(
            image,
            new WriterParameters
            {
                WriteSymbols = module.HasSymbols,
                SymbolStream = symbols,
                SymbolWriterProvider = module.HasSymbols ? new Symbols(documents ?? new(module)) : null,
                DeterministicMvid = true,
                StrongNameKeyBlob = key,
            }
        );
        return (image.Finish(), symbols?.ToArray());
    }

    private static ModuleDefinition Read(
        string path,
        Stream image,
        IAssemblyResolver references,
        bool acceptsWoven,
        bool withSymbols
    )
    {
        var resolver = new ConstantResolver(references);
        image.Position = 0;
        var module = ModuleDefinition.ReadModule(
            image,
            new ReaderParameters { AssemblyResolver = references, MetadataResolver = resolver }
        );
        EnsureWeavable(module, acceptsWoven);
        if (withSymbols)
        {
            ReadSymbols(module, Path.ChangeExtension(path, ".pdb"));
        }

        // Reading is lazy. Damage must show now, while the file or its symbols can still be passed over. Only a folder's
        // analysis can drop a file later.
        var (methods, isChecked) = (
            module.GetTypes().SelectMany(type => type.Methods),
            module.HasSymbols || image is MemoryStream
        );
        foreach (var method in methods.Where(method => method.HasBody && isChecked))
        {
            _ = method.Body;
            method.Body = null;
        }

        // The analysis needs these, and would read them on one core.
        _ = module.GetTypes().Count(type => type.Interfaces.Count > 0);
        resolver.Module = module;
        return module;
    }

    private static void ReadSymbols(ModuleDefinition module, string symbolPath)
    {
        var entries = module.HasDebugHeader ? module.GetDebugHeader().Entries : [];
        if (entries.Any(entry => entry.Directory.Type == ImageDebugType.EmbeddedPortablePdb))
        {
            module.ReadSymbols(new EmbeddedPortablePdbReaderProvider().GetSymbolReader(module, symbolPath));
        }
        else if (File.Exists(symbolPath))
        {
            var symbols = File.ReadAllBytes(symbolPath);
            module.ReadSymbols(
                System.Text.Encoding.ASCII.GetString(symbols, 0, 4) == "BSJB"
                    ? new PortablePdbReaderProvider().GetSymbolReader(module, new MemoryStream(symbols))
                    : throw new NotSupportedException("they are in the Windows format, not the portable one")
            );
        }
    }

    private static void EnsureWeavable(ModuleDefinition module, bool acceptsWoven)
    {
        if ((module.Attributes & (ModuleAttributes.ILOnly | ModuleAttributes.ILLibrary)) == 0)
        {
            throw new UnweavableException("is mixed-mode (C++/CLI), and its native code cannot be rewritten");
        }

        if (!acceptsWoven && ModuleRewriter.IsWoven(module))
        {
            throw new UnweavableException("is already woven; weave the original instead", Unweavable.AlreadyWoven);
        }

        if (WhyNothingToWeave(module.Assembly) is { } reason)
        {
            throw new UnweavableException(reason, Unweavable.NothingToWeave);
        }
    }

    private static string? WhyNothingToWeave(AssemblyDefinition? assembly) =>
        assembly switch
        {
            null => "is a module, not an assembly",
            _ when assembly.HasAttribute("ReferenceAssemblyAttribute") => "is a reference assembly, with no code",
            { Name.Culture.Length: > 0 } => "is a satellite assembly, with no code",
            { Name.Name: RuntimeApi.AssemblyName or "RecursionWeaver.Analysis" } => "is a part of RecursionWeaver",
            { Name.Name: "System.Private.CoreLib" or "mscorlib" } => "is the core library, which the guards run on",
            _ => null,
        };

    private sealed class Symbols(SourceDocuments documents) : ISymbolWriterProvider
    {
        /// <summary>Cecil's own provider insists on the name of a file, and the image goes to a stream.</summary>
        public ISymbolWriter GetSymbolWriter(ModuleDefinition module, string fileName) =>
            documents.AddTo(new EmbeddedPortablePdbWriterProvider().GetSymbolWriter(module, module.Name));

        public ISymbolWriter GetSymbolWriter(ModuleDefinition module, Stream symbolStream) =>
            documents.AddTo(new PortablePdbWriterProvider().GetSymbolWriter(module, symbolStream));
    }
}
