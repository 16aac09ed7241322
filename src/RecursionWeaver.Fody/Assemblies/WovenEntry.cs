using Mono.Cecil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>A method of a woven assembly, from the table that the assembly carries.</summary>
internal sealed record WovenEntry(string Assembly, string Name, string? File, int Line, string[] Settings)
{
    public static List<WovenEntry> AllIn(string path)
    {
        using var module = ModuleDefinition.ReadModule(path);
        return
        [
            .. from resource in module.Resources.OfType<EmbeddedResource>()
            where resource.Name.StartsWith(MethodTable.ResourcePrefix, StringComparison.Ordinal)
            let table = new MethodTable(resource.GetResourceStream())
            from index in Enumerable.Range(0, table.Count)
            let method = table.Description(index)
            select new WovenEntry(
                module.Assembly.Name.Name,
                method.Name,
                method.File,
                method.Line,
                [.. method.Settings(table.Options(index))]
            ),
        ];
    }
}
