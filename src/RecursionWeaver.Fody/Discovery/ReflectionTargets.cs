using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Follows calls through reflection, <c>dynamic</c> and compiled expression trees, to the methods that the
/// program mentions by token or by a literal name.
/// </summary>
internal sealed class ReflectionTargets(AnalysedProgram program, CallGraph graph)
{
    private readonly int mentioned = graph.AddJunction();
    private int? attributes;
    private MethodBody? searched;
    private ILookup<string, SourceMethod>? byName;

    /// <summary>What delegates made at run time may call, if the program makes any.</summary>
    public int? Compiled { get; private set; }

    public void AddMentioned(SourceMethod caller, SourceMethod? target)
    {
        if (target is not null)
        {
            graph.Add(caller.Index, target.Index, Certainty.Loose);
            graph.Add(mentioned, target.Index, Certainty.Loose);
        }
    }

    public void AddCall(SourceMethod caller, MethodBody body, MethodReference callee)
    {
        switch (callee.DeclaringType.Name, callee.Name)
        {
            case ("Expression`1" or "LambdaExpression", "Compile") or (_, "CreateDelegate"):
                Compiled = mentioned;
                AddLiteralNames(caller, body);
                break;
            case ("MethodBase" or "MethodInvoker", "Invoke") or ("PropertyInfo", "GetValue"):
                graph.Add(caller.Index, mentioned, Certainty.Possible);

                // A name that is built at run time can lead anywhere, but a cycle through it passes this method.
                graph.Add(caller.Index, caller.Index, Certainty.Outside);
                break;
            case ("Activator", "CreateInstance") when !callee.IsGenericInstance:
            case ("ConstructorInfo" or "ConstructorInvoker", "Invoke"):
                graph.Add(caller.Index, caller.Index, Certainty.Outside);
                break;
            case (_, "GetCustomAttribute" or "GetCustomAttributes"):
                graph.Add(caller.Index, attributes ??= AttributeConstructors(), Certainty.Remote);
                break;
            case ("Binder" or "Type", "InvokeMember"):
            case ("Expression", "Call"):
            case ("NewLateBinding", "LateCall" or "LateGet"):
            case (_, "GetMethod" or "GetMethods" or "GetDeclaredMethod" or "GetRuntimeMethod"):
                AddLiteralNames(caller, body);
                break;
        }
    }

    /// <summary>To ask for attributes runs their constructors.</summary>
    private int AttributeConstructors()
    {
        var all = graph.AddJunction();
        foreach (
            var method in program.Methods.Where(one =>
                one.Definition is { Name: ".ctor", DeclaringType.BaseType.Name: not "Object" }
            )
        )
        {
            if (
                program
                    .Types.Of(method.Definition.DeclaringType)
                    .Ancestors.Any(type => type.Definition is { Namespace: "System", Name: "Attribute" })
            )
            {
                graph.Add(all, method.Index, Certainty.Remote);
            }
        }

        return all;
    }

    private void AddLiteralNames(SourceMethod caller, MethodBody body)
    {
        if (searched == body)
        {
            return;
        }

        searched = body;
        byName ??= program.Methods.ToLookup(method => method.Definition.Name);
        var literals = body.Instructions.Select(instruction => instruction.Operand).OfType<string>();
        foreach (var target in literals.SelectMany(name => byName[name]))
        {
            AddMentioned(caller, target);
        }
    }
}
