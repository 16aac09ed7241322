using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>Puts a test before each instruction that would behave otherwise on a fresh stack.</summary>
internal static class HazardRewriter
{
    public static void Rewrite(IEnumerable<ThreadHazard> hazards, RuntimeApi api)
    {
        foreach (var inMethod in hazards.GroupBy(hazard => hazard.Method))
        {
            BodyEditor.Edit(
                inMethod.Key,
                editor =>
                {
                    foreach (var (_, at, what) in inMethod.GroupBy(hazard => hazard.At).Select(same => same.First()))
                    {
                        var first = at.Previous is { OpCode.OpCodeType: OpCodeType.Prefix } prefix ? prefix : at;
                        editor.InsertBefore(
                            first,
                            what is null ? BeforeLock(at, editor, api) : new Il().Text(what).Call(api.BeforeThreadUse)
                        );
                    }
                }
            );
        }
    }

    // StackGuard.BeforeLock(the first operand);
    private static Il BeforeLock(Instruction call, BodyEditor editor, RuntimeApi api)
    {
        var callee = (MethodReference)call.Operand;
        var others = callee
            .Parameters.Skip(callee.HasThis ? 0 : 1)
            .Select(p => editor.AddLocal(p.ParameterType.Bare()))
            .ToList();
        var il = new Il();
        Enumerable.Reverse(others).ToList().ForEach(other => il.Store(other));
        il.Op(OpCodes.Dup).Call(api.BeforeLock);
        others.ForEach(other => il.Load(other));
        return il;
    }
}
