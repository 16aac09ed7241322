using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Redirection;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Assemblies;

namespace RecursionWeaver.Cli.Running;

/// <summary>Makes an assembly call <see cref="Redirected"/> in place of the members that those methods stand for.</summary>
/// <param name="hasStartupHook">Whether the runtime itself can be told the real base directory.</param>
internal sealed class PathRedirector(bool hasStartupHook)
{
    private static readonly string[] BaseDirectories = ["AppContext", "AppDomain", "Application"];

    private static readonly string[] Namespaces =
    [
        "System",
        "System.Reflection",
        "System.Diagnostics",
        "System.Runtime.Loader",
        "System.Windows.Forms",
    ];

    private readonly ILookup<string, string> signatures = typeof(Redirected)
        .GetMethods()
        .Where(method => method.IsStatic && !(hasStartupHook && BaseDirectories.Contains(method.Name.Split('_')[0])))
        .ToLookup(
            method => method.Name,
            method => string.Join(',', method.GetParameters().Select(one => one.ParameterType.Name))
        );

    /// <summary>A look at the references alone, which is far quicker than to read the code.</summary>
    public bool Applies(string path) =>
        AssemblyReferences.Members(path).Exists(member => signatures.Contains($"{member.Type}_{member.Name}"));

    /// <summary>Each call keeps its length, so the lines that a woven assembly has noted stay right.</summary>
    /// <exception cref="UnweavableException">The file cannot be rewritten.</exception>
    public void Rewrite(string path, IAssemblyResolver references)
    {
        using var module = AssemblyFile.Read(path, references, new WeaveLog(), acceptsWoven: true);
        var scope = AssemblyNameReference.Parse(typeof(Redirected).Assembly.FullName);
        var owner = new TypeReference(typeof(Redirected).Namespace, nameof(Redirected), module, scope);
        var code = module
            .GetTypes()
            .SelectMany(type => type.Methods)
            .Where(method => method.HasBody)
            .SelectMany(method => method.Body.Instructions);
        var calls = code.Where(IsRedirected).ToList();
        foreach (var call in calls)
        {
            var original = (MethodReference)call.Operand;
            var replacement = new MethodReference(NameFor(original), original.ReturnType, owner);
            ParametersFor(original).ToList().ForEach(type => replacement.Parameters.Add(new(type)));
            (call.OpCode, call.Operand) = (call.OpCode == OpCodes.Ldftn ? OpCodes.Ldftn : OpCodes.Call, replacement);
        }

        if (calls.Count > 0)
        {
            module.AssemblyReferences.Add(scope);
            AssemblyFile.Write(module, path, path);
        }
    }

    private static string NameFor(MethodReference member) => $"{member.DeclaringType.Name}_{member.Name}";

    private static IEnumerable<TypeReference> ParametersFor(MethodReference member)
    {
        var own = member.Parameters.Select(parameter => parameter.ParameterType);
        return member.HasThis ? own.Prepend(member.Module.TypeSystem.Object) : own;
    }

    /// <summary>A plain call of a virtual getter is an override's call to its base, which must stay one.</summary>
    private bool IsRedirected(Instruction instruction) =>
        instruction is { OpCode.Code: Code.Call or Code.Callvirt or Code.Ldftn, Operand: MethodReference callee }
        && callee.DeclaringType is { IsDefinition: false } type
        && Namespaces.Contains(type.Namespace)
        && instruction.Previous?.OpCode.Code != Code.Constrained
        && !(instruction.OpCode.Code != Code.Callvirt && callee.HasThis && type.Name is "Assembly" or "Module")
        && signatures[NameFor(callee)].Contains(string.Join(',', ParametersFor(callee).Select(one => one.Name)));
}
