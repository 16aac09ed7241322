using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>What a method's handlers could do to a refusal on its way out.</summary>
/// <param name="MayRethrow">They may throw, at every level, on top of a stack that is already full.</param>
/// <param name="MayRetry">They may recurse again, at every level, which takes exponential time.</param>
internal readonly record struct HandlerRisks(bool MayRethrow, bool MayRetry)
{
    public static HandlerRisks Of(SourceMethod method, AnalysedProgram program, Cycles cycles)
    {
        var body = method.Logic.Body;
        var (mayRethrow, mayRetry) = (method.CallsWrappingCode, false);
        foreach (
            var handler in body.HasExceptionHandlers
                ? body.ExceptionHandlers.Except([method.Machine?.AsyncHandler!])
                : []
        )
        {
            var code = Instructions(handler).ToList();
            var calls = code.Select(instruction => instruction.Operand).OfType<MethodReference>().ToList();
            var catches = handler.HandlerType is ExceptionHandlerType.Catch or ExceptionHandlerType.Filter;
            mayRethrow |=
                catches || calls.Count > 0 || code.Exists(instruction => instruction.OpCode.Code == Code.Throw);

            // A handler that always throws again can retry only by a call of its own.
            mayRetry |=
                code.Exists(instruction => instruction.OpCode.Code is Code.Leave or Code.Leave_S)
                || calls.Exists(callee => !IsCleanUp(callee) && MayLeadBack(callee, method, program, cycles));
        }

        return new HandlerRisks(mayRethrow, mayRetry);
    }

    private static IEnumerable<Instruction> Instructions(ExceptionHandler handler)
    {
        for (var instruction = handler.HandlerStart; instruction != handler.HandlerEnd; instruction = instruction.Next)
        {
            yield return instruction;
        }
    }

    private static bool MayLeadBack(MethodReference callee, SourceMethod method, AnalysedProgram program, Cycles cycles)
    {
        var definition = program.Types.Resolve(callee);
        return program.SourceOf(definition) is { Definition.IsVirtual: false } target
            ? cycles.GroupOf(method.Index, Certainty.Possible) is { } group
                && cycles.GroupOf(target.Index, Certainty.Possible) == group
            : definition is null || program.Contains(definition.Module) || callee.Name == "Invoke";
    }

    private static bool IsCleanUp(MethodReference callee) =>
        callee.Name.EndsWith("Dispose", StringComparison.Ordinal) || callee.DeclaringType.Name is "Monitor" or "Scope";
}
