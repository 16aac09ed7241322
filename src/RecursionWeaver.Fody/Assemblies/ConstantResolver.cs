using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>
/// To write a constant of an enum type, Cecil resolves the enum for its underlying type. Where the enum's assembly
/// is missing, the constant's own value tells as much.
/// </summary>
internal sealed class ConstantResolver(IAssemblyResolver references) : MetadataResolver(references)
{
    /// <summary>Set once the module is read. Until then an enum is taken to be of 32 bits.</summary>
    public ModuleDefinition? Module { get; set; }

    public override TypeDefinition? Resolve(TypeReference type)
    {
        TypeDefinition? found;
        try
        {
            found = base.Resolve(type);
        }
        catch (AssemblyResolutionException)
        {
            found = null;
        }

        return found ?? StandInEnum(type.GetElementType());
    }

    private static IEnumerable<(TypeReference Type, object Value)> Constants(TypeDefinition type) =>
        type
            .Fields.Where(field => field.HasConstant)
            .Select(field => (field.FieldType, field.Constant))
            .Concat(
                type.Methods.SelectMany(method => method.Parameters)
                    .Where(p => p.HasConstant)
                    .Select(p => (p.ParameterType, p.Constant))
            )
            .Concat(
                type.Methods.Where(method => method.HasBody)
                    .SelectMany(method => method.DebugInformation.GetScopes())
                    .SelectMany(scope => scope.Constants)
                    .Select((ConstantDebugInformation local) => (local.ConstantType, local.Value))
            );

    private TypeDefinition? StandInEnum(TypeReference type)
    {
        bool IsOfType(TypeReference declared) =>
            declared.Referent() is GenericInstanceType { Name: "Nullable`1" } optional
                ? optional.GenericArguments[0].FullName == type.FullName
                : declared.Referent().GetElementType().FullName == type.FullName;

        var value = Module
            ?.GetTypes()
            .SelectMany(Constants)
            .FirstOrDefault(c => c.Value is not null && IsOfType(c.Type))
            .Value;
        if (value is null)
        {
            return null;
        }

        var core = Module!.TypeSystem;
        TypeReference[] integers =
        [
            core.SByte,
            core.Byte,
            core.Int16,
            core.UInt16,
            core.UInt32,
            core.Int64,
            core.UInt64,
            core.Char,
        ];
        var underlying = integers.FirstOrDefault(integer => integer.Name == value.GetType().Name) ?? core.Int32;
        var standIn = new TypeDefinition(
            type.Namespace,
            type.Name,
            TypeAttributes.Sealed,
            new TypeReference("System", "Enum", Module, core.CoreLibrary)
        );
        standIn.Fields.Add(new FieldDefinition("value__", FieldAttributes.Public, underlying));
        return standIn;
    }
}
