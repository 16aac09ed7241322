using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Auditing.Values;

namespace RecursionWeaver.Auditing.Reading;

/// <summary>Chooses the calls that are followed while one method is read, and has their code on loan for that long.</summary>
internal sealed class Helpers(SourceMethod root, AnalysedProgram program, RecursiveGroups groups) : IDisposable
{
    private readonly Effort effort = Effort.For(root, program);
    private readonly Dictionary<MethodDefinition, Routine> routines = [];
    private readonly Dictionary<SourceMethod, CodeLoan> loans = [];

    public void Dispose() => loans.Values.ToList().ForEach(loan => loan.Dispose());

    public bool NeverReturns(MethodDefinition? target)
    {
        if (program.SourceOf(target) is not { Machine: null } source || effort == Effort.Quick)
        {
            return target?.HasAttribute("DoesNotReturnAttribute") == true;
        }

        Borrow(source);
        return !source.Jumps
            && source.Definition.Body.Instructions.All(instruction => instruction.OpCode.Code != Code.Ret);
    }

    public MethodDefinition? TargetOf(Frame frame, Instruction call, Value[] operands)
    {
        var callee = (MethodReference)call.Operand;
        var definition = program.Types.Resolve(callee);
        if (call.OpCode.Code != Code.Callvirt || definition is { IsVirtual: false } or { IsFinal: true })
        {
            return definition;
        }

        var exact = call.Previous
            is { OpCode.Code: Code.Constrained, Operand: TypeReference { IsValueType: true } constraint }
            ? program.Types.Of(constraint).Definition
            : (operands[0] as Made)?.Type;
        return frame.Routine.Calls[call.Offset].Select(one => one.Edge).ToList()
                is [{ Certainty: Certainty.Certain } only]
                ? program.Methods[only.Node].Definition
            : exact
                ?.Methods.Where(method =>
                    method.IsVirtual
                    && method.Name.Split('.')[^1] == callee.Name
                    && method.ParameterCount() == callee.ParameterCount()
                )
                .ToList()
                is [var found]
                ? found
            : null;
    }

    public Routine? HelperOf(Frame frame, MethodDefinition target)
    {
        if (
            frame.Depth >= effort.HelperDepth
            || program.SourceOf(target) is not { } source
            || (source.Machine is not null && (source != root || target == source.Definition || target == source.Logic))
            || (
                source.Machine is null
                && (source == root || groups.GroupOf(source.Index, Certainty.Certain) is not null)
            )
            || !target.HasBody
        )
        {
            return null;
        }

        Borrow(source);
        return target.Body.Instructions.Count is > 0 and var size && size <= effort.HelperSize
            ? RoutineOf(source, target)
            : null;
    }

    public Routine RoutineOf(SourceMethod source, MethodDefinition definition)
    {
        Borrow(source);
        return routines.TryGetValue(definition, out var known)
            ? known
            : routines[definition] = new(source, definition, groups.Graph);
    }

    private void Borrow(SourceMethod source)
    {
        if (!loans.ContainsKey(source))
        {
            loans[source] = source.BorrowCode();
        }
    }
}
