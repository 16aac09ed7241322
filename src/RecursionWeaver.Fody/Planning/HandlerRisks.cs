using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>What a method's handlers could do to a refusal on its way out.</summary>
/// <param name="MayRethrow">They may throw, at every level, on top of a stack that is already full.</param>
/// <param name="MayRetry">They may recurse again, at every level, which takes exponential time.</param>
internal readonly record struct HandlerRisks(bool MayRethrow, bool MayRetry)
{
    public static HandlerRisks Of(SourceMethod method)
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
            mayRetry |= catches || !calls.TrueForAll(IsCleanUp);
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

    private static bool IsCleanUp(MethodReference callee) =>
        callee.Name.EndsWith("Dispose", StringComparison.Ordinal) || callee.DeclaringType.Name is "Monitor" or "Scope";
}
