using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Weaving.Facts;

namespace RecursionWeaver.Auditing.Reading;

/// <summary>The code of a method, cut into blocks, and the fixed target of each call that has one.</summary>
internal sealed class Routine(SourceMethod source, MethodDefinition definition, CallGraph graph)
{
    public SourceMethod Source => source;

    public MethodDefinition Definition => definition;

    public List<Block> Blocks { get; } =
        FlowGraph.Of(definition.Body, definition == source.Logic ? source.Machine?.AsyncHandler : null);

    /// <summary>The calls that may reach a method of the program, by their offsets.</summary>
    public ILookup<int, (int Index, Edge Edge)> Calls { get; } =
        (definition == source.Logic ? graph.CallsOf(source.Index) : []).ToLookup(call =>
            definition.Body.Instructions[call.Index].Offset
        );
}

/// <summary>The method that is being read, or a call that is followed from there.</summary>
internal sealed record Frame(int Number, Routine Routine, Frame? Caller)
{
    public int Depth { get; } = Caller is null ? 0 : Caller.Depth + 1;

    /// <summary>In a state machine, the field that says where it goes on.</summary>
    public Value? Resumption { get; init; }

    public SourceLine LineOf(Instruction instruction) =>
        SourceLine.Of(
            Routine.Source,
            Routine.Definition == Routine.Source.Logic
                ? Routine.Source.PositionOf(instruction)
                : Routine.Source.Position
        );

    /// <summary>The variable that an instruction reads, writes or takes the address of, if it does.</summary>
    public Local? VariableOf(Instruction instruction) =>
        (instruction.Operand, instruction.OpCode.Code) switch
        {
            (_, >= Code.Ldarg_0 and <= Code.Ldarg_3 and var code) => Parameter(code - Code.Ldarg_0),
            (_, >= Code.Ldloc_0 and <= Code.Ldloc_3 and var code) => new(Number, code - Code.Ldloc_0),
            (_, >= Code.Stloc_0 and <= Code.Stloc_3 and var code) => new(Number, code - Code.Stloc_0),
            (VariableDefinition local, _) => new(Number, local.Index),
            (ParameterDefinition parameter, _) => Parameter(parameter.Index + (Routine.Definition.HasThis ? 1 : 0)),
            _ => null,
        };

    public Local Parameter(int index) => new(Number, ~index);
}
