using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// When it steps into calls, Mono's debugger stops after each <c>call</c>, even where there is no line. It does not
/// after a <c>calli</c>.
/// </summary>
internal static class SilentCalls
{
    /// <summary>The same code with indirect calls to the runtime, if the module is of a kind that runs on Mono.</summary>
    public static Il In(Il code, ModuleDefinition module)
    {
        // Transparent code has to be verifiable, which an indirect call is not.
        if (
            module.TypeSystem.CoreLibrary.Name is not ("mscorlib" or "netstandard")
            || module.Assembly.HasAttribute("AllowPartiallyTrustedCallersAttribute")
            || module.Assembly.HasAttribute("SecurityTransparentAttribute")
        )
        {
            return code;
        }

        var silent = new Il();
        while (code.Count > 0)
        {
            var next = code.TakeFirst();
            silent.Then(next);
            if (
                next is
                {
                    OpCode.Code: Code.Call,
                    Operand: MethodReference { DeclaringType.Namespace: "RecursionWeaver.Woven" } hook
                }
            )
            {
                next.OpCode = OpCodes.Ldftn;
                silent.Op(OpCodes.Calli, SignatureOf(hook));
            }
        }

        return silent;
    }

    private static CallSite SignatureOf(MethodReference hook)
    {
        var signature = new CallSite(hook.ReturnType) { HasThis = hook.HasThis };
        foreach (var parameter in hook.Parameters)
        {
            signature.Parameters.Add(new ParameterDefinition(parameter.ParameterType.SeenThrough(hook)));
        }

        return signature;
    }
}
