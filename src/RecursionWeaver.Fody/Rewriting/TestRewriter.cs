using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>Has a test method say that it begins and that it ends well. It needs no handler: a test that fails says nothing.</summary>
internal static class TestRewriter
{
    // Tests.Begin("Shop.Tests.Parses"); … Tests.Pass(result); return result;
    public static void Rewrite(SourceMethod test, RuntimeApi api)
    {
        Il Pass() => new Il().Op(OpCodes.Ldnull).Call(api.PassTest);

        var givesTask =
            test.Definition.ReturnType.Namespace == "System.Threading.Tasks" && !test.Definition.ReturnType.IsValueType;
        BodyEditor.Edit(
            test.Logic,
            editor =>
            {
                foreach (
                    var at in editor
                        .Body.Instructions.Where(at => at.Previous?.OpCode.OpCodeType != OpCodeType.Prefix)
                        .ToList()
                )
                {
                    if (
                        at.Operand is MethodReference callee
                        && (TestMethods.EndsWell(callee) || IsCompletion(callee, test))
                    )
                    {
                        editor.InsertBefore(at, Pass());
                    }
                    else if (
                        at.OpCode.Code == Code.Ret
                        && test.Machine is null
                        && at.Previous?.Previous?.OpCode.Code != Code.Tail
                    )
                    {
                        editor.InsertBefore(
                            at,
                            givesTask && !test.IsRuntimeAsync ? new Il().Op(OpCodes.Dup).Call(api.PassTest) : Pass()
                        );
                    }
                }
            }
        );
        BodyEditor.Edit(
            test.Definition,
            editor =>
                editor.AddToStartForDebugger(
                    new Il()
                        .Text(test.Name)
                        .Call(api.BeginTest)
                        .Then(TestMethods.ExpectsException(test.Definition) ? Pass() : null)
                )
        );
    }

    private static bool IsCompletion(MethodReference callee, SourceMethod test) =>
        test.Shape == MethodShape.Async
        && callee is { Name: "SetResult", DeclaringType.Namespace: "System.Runtime.CompilerServices" };
}
