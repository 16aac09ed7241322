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
            BodyEditor.Edit(inMethod.Key, editor =>
            {
                foreach (var same in inMethod.GroupBy(hazard => hazard.At))
                {
                    var tests = same.Aggregate(new Il(), (il, hazard) => il.Then(Test(hazard, editor, api)));
                    editor.InsertBefore(FirstPrefixOf(same.Key), tests);
                }
            });
        }
    }

    private static Instruction FirstPrefixOf(Instruction instruction)
    {
        while (instruction.Previous is { OpCode.OpCodeType: OpCodeType.Prefix } prefix)
        {
            instruction = prefix;
        }

        return instruction;
    }

    private static Il Test(ThreadHazard hazard, BodyEditor editor, RuntimeApi api) =>
        hazard.Kind switch
        {
            HazardKind.Belonging => new Il().Text(hazard.What).Call(api.BeforeThreadUse),
            HazardKind.Synchronized => new Il().Call(api.InSynchronized),
            _ => BeforeLock((MethodReference)hazard.At.Operand, editor, api),
        };

    // StackGuard.BeforeLock(the first operand), or for a static synchronized method BeforeLock(typeof(its type)).
    private static Il BeforeLock(MethodReference callee, BodyEditor editor, RuntimeApi api)
    {
        if (!callee.HasThis && callee.DeclaringType.Namespace != "System.Threading")
        {
            return new Il().Op(OpCodes.Ldtoken, callee.DeclaringType).Call(api.TypeFromHandle).Call(api.BeforeLock);
        }

        var others = callee
            .Parameters.Skip(callee.HasThis ? 0 : 1)
            .Select(parameter => editor.AddLocal(parameter.ParameterType.SeenThrough(callee).Bare()))
            .ToList();
        var il = new Il();
        Enumerable.Reverse(others).ToList().ForEach(other => il.Store(other));
        il.Op(OpCodes.Dup).Call(api.BeforeLock);
        others.ForEach(other => il.Load(other));
        return il;
    }
}
