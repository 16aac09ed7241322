using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>Weaves a method under <c>Runtime="None"</c>, with calls to the framework alone.</summary>
internal sealed class StandaloneRewriter(ModuleDefinition module)
{
    private MethodReference Ensure =>
        field ??= References.Method(
            Core("System.Runtime.CompilerServices", "RuntimeHelpers"),
            "EnsureSufficientExecutionStack",
            hasThis: false,
            module.TypeSystem.Void,
            []
        );

    public void Rewrite(MethodPlan plan)
    {
        var (source, machine) = (plan.Source, plan.Source.Machine);
        MethodDefinition?[] entrances = source.Shape switch
        {
            _ when machine is null => [source.Definition],
            MethodShape.Iterator => [machine.MoveNext, machine.Method("Dispose")],
            MethodShape.AsyncIterator => [machine.Method("MoveNextAsync"), machine.Method("DisposeAsync")],
            _ => [source.Definition],
        };

        // An async method's own handler already ends each throw where it is.
        var filtered =
            plan.MayRethrow && source.Shape is MethodShape.Plain or MethodShape.Iterator ? entrances[0] : null;
        foreach (var entrance in entrances.Where(method => plan.ChecksStack || method == filtered))
        {
            BodyEditor.Edit(entrance, editor => Guard(editor, plan, filters: entrance == filtered));
        }
    }

    private void Guard(BodyEditor editor, MethodPlan plan, bool filters)
    {
        var check = plan.ChecksStack ? new Il().Call(Ensure) : null;
        if (!filters)
        {
            editor.AddToStartForDebugger(check!);
            return;
        }

        // A handler that throws again does so on top of the full stack. This one lets go of that stack first:
        // catch (Exception e) when (e.GetBaseException() is InsufficientExecutionStackException) { } throw e;
        var exception = Core("System", "Exception");
        var wrapper = new BodyWrapper(
            editor,
            plan.Source.Machine is null ? plan.Source.ResultType : module.TypeSystem.Boolean
        );
        var test = new Il()
            .Load(wrapper.Thrown)
            .Op(OpCodes.Castclass, exception)
            .Op(OpCodes.Callvirt, References.Method(exception, "GetBaseException", hasThis: true, exception, []))
            .Op(OpCodes.Isinst, Core("System", "InsufficientExecutionStackException"))
            .Op(OpCodes.Ldnull)
            .Op(OpCodes.Cgt_Un);
        editor.AddToStart(check);
        wrapper.Apply((test, new Il()));
    }

    private TypeReference Core(string space, string name) => new(space, name, module, module.TypeSystem.CoreLibrary);
}
