using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>What a method's handlers could do to a refusal on its way out.</summary>
/// <param name="MayRethrow">They may throw, at every level, on top of a stack that is already full.</param>
/// <param name="MayRetry">They may recurse again, at every level, which takes exponential time.</param>
internal readonly record struct HandlerRisks(bool MayRethrow, bool MayRetry)
{
    /// <summary>In a larger group, nearly every handler seems to call back, by some ToString or Dispose.</summary>
    private const int LargestSmallGroup = 100;

    public static HandlerRisks Of(SourceMethod method, RecursiveGroups groups)
    {
        var (mayRethrow, mayRetry) = (method.CallsWrappingCode, false);
        using var loan = method.BorrowCode();
        foreach (var handler in method.HasWrittenHandlers ? method.WrittenHandlers : [])
        {
            var code = Instructions(handler, method.Logic.Body);
            var catches = handler.HandlerType is ExceptionHandlerType.Catch or ExceptionHandlerType.Filter;
            mayRethrow |=
                catches
                || code.Exists(MayThrowByCall)
                || code.Exists(instruction => instruction.OpCode.Code == Code.Throw);

            // A handler that always throws again can retry only by a call of its own.
            mayRetry |=
                code.Exists(instruction => instruction.OpCode.Code is Code.Leave or Code.Leave_S)
                || CallsBack(method, groups).Intersect(code).Any();
        }

        return new HandlerRisks(mayRethrow, mayRetry);
    }

    private static IEnumerable<Instruction> CallsBack(SourceMethod method, RecursiveGroups groups)
    {
        IEnumerable<Instruction> At(Certainty certainty) =>
            groups.CallsBack(method.Index, certainty).Select(back => method.Logic.Body.Instructions[back.Index]);
        bool IsSmall(Certainty certainty) => groups.SizeOfGroup(method.Index, certainty) <= LargestSmallGroup;
        return IsSmall(Certainty.Loose) ? At(Certainty.Loose)
            : IsSmall(Certainty.Possible) ? At(Certainty.Possible)
            : At(Certainty.Possible)
                .Where(call => call.Operand is not MethodReference { Name: "Dispose" })
                .Concat(At(Certainty.Certain));
    }

    private static List<Instruction> Instructions(ExceptionHandler handler, MethodBody body) =>
        [
            .. body
                .Instructions.SkipWhile(instruction => instruction != handler.HandlerStart)
                .TakeWhile(instruction => instruction != handler.HandlerEnd),
        ];

    /// <summary>The end of a <c>lock</c> does not, nor does that of a <c>foreach</c> over a standard collection.</summary>
    private static bool MayThrowByCall(Instruction instruction) =>
        instruction.Operand switch
        {
            MethodReference { Name: "Exit" } exit => !exit.DeclaringType.IsFramework("System.Threading", "Monitor"),
            MethodReference { Name: "Dispose" } => !IsStandardEnumerator(instruction.Previous),
            var operand => operand is MethodReference,
        };

    private static bool IsStandardEnumerator(Instruction? prefix) =>
        prefix is { OpCode.Code: Code.Constrained, Operand: GenericInstanceType { Name: "Enumerator" } enumerator }
        && enumerator.FullName.StartsWith("System.Collections.Generic.", StringComparison.Ordinal)
        && enumerator.IsFramework();
}
