using Mono.Cecil;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Auditing.Bounds;

/// <summary>Finds the stack check that a weaver has put into a method. In a large group only some methods have one.</summary>
internal static class WovenGuard
{
    public static Room? In(SourceMethod method)
    {
        if (!ModuleRewriter.IsWoven(method.Module))
        {
            return null;
        }

        using var code = method.BorrowCode();
        IEnumerable<MethodDefinition> parts = [method.Definition, .. method.Machine?.Type.Methods ?? []];
        return parts
            .Where(part => part.HasBody)
            .SelectMany(part => part.Body.Instructions)
            .Any(one => one.Operand is MethodReference callee && Checks(callee, method))
            ? new(RoomKind.OwnGuard, SourceLine.Of(method, method.Position))
            : null;
    }

    private static bool Checks(MethodReference callee, SourceMethod method) =>
        callee.DeclaringType.Namespace == "RecursionWeaver.Woven"
            ? callee.Name is "Enter" or "Begin" or "IsExhausted" or "IsLow"
            : callee.Name.StartsWith($"{GlobalMethods.Prefix}Check", StringComparison.Ordinal)
                || callee.Name == $"{GlobalMethods.Prefix}Enter"
                || (
                    callee.Name == "EnsureSufficientExecutionStack"
                    && method.Machine is not null
                    && method.Definition.Body.Instructions.Any(one => one.Operand == callee)
                );
}
