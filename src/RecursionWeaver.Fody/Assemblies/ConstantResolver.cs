using Mono.Cecil;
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
            // Modules are read and written on several threads, and Cecil reads a type's fields when first asked.
            lock (AssemblyResolver)
            {
                found = base.Resolve(type);
                _ = found?.Fields;
            }
        }
        catch (AssemblyResolutionException)
        {
            found = null;
        }

        return found ?? StandInEnum(type.GetElementType());
    }

    private static IEnumerable<(TypeReference Type, object? Value)> Constants(TypeDefinition type)
    {
        var fields = type.Fields.Where(field => field.HasConstant);
        var parameters = type.Methods.SelectMany(method => method.Parameters).Where(parameter => parameter.HasConstant);
        var locals = type
            .Methods.Where(method => method.HasBody)
            .SelectMany(method => method.DebugInformation.GetScopes())
            .SelectMany(scope => scope.Constants);
        return
        [
            .. fields.Select(field => (field.FieldType, field.Constant)),
            .. parameters.Select(parameter => (parameter.ParameterType, parameter.Constant)),
            .. locals.Select(local => (local.ConstantType, local.Value)),
        ];
    }

    private static string EnumNameIn(TypeReference declared) =>
        declared.Referent() is GenericInstanceType { Name: "Nullable`1" } optional
            ? optional.GenericArguments[0].FullName
            : declared.Referent().GetElementType().FullName;

    private static TypeReference TypeOf(object constant, ModuleDefinition module) =>
        constant switch
        {
            sbyte => module.TypeSystem.SByte,
            byte => module.TypeSystem.Byte,
            short => module.TypeSystem.Int16,
            ushort => module.TypeSystem.UInt16,
            uint => module.TypeSystem.UInt32,
            long => module.TypeSystem.Int64,
            ulong => module.TypeSystem.UInt64,
            char => module.TypeSystem.Char,
            _ => module.TypeSystem.Int32,
        };

    private TypeDefinition? StandInEnum(TypeReference type)
    {
        var constants = Module?.GetTypes().SelectMany(Constants) ?? [];
        var sample = constants.FirstOrDefault(one => one.Value is not null && EnumNameIn(one.Type) == type.FullName);
        if (Module is null || sample.Value is null)
        {
            return null;
        }

        var parent = new TypeReference("System", "Enum", Module, Module.TypeSystem.CoreLibrary);
        var standIn = new TypeDefinition(type.Namespace, type.Name, TypeAttributes.Sealed, parent);
        standIn.Fields.Add(new FieldDefinition("value__", FieldAttributes.Public, TypeOf(sample.Value, Module)));
        return standIn;
    }
}
