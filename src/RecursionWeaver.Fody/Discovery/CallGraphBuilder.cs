using System.Runtime.CompilerServices;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Reads every body, and adds an edge for each way in which it may reach another method. It works on one core, since the
/// order of the nodes decides where checks go.
/// </summary>
internal sealed class CallGraphBuilder
{
    private readonly AnalysedProgram program;
    private readonly CallGraph graph;
    private readonly VirtualTargets virtuals;
    private readonly DelegateTargets delegates;
    private readonly ReflectionTargets reflection;
    private readonly CallbackTargets callbacks;
    private readonly OutsideTargets outside;
    private readonly DataLinks data;
    private readonly OperandTracker operands = new();

    private CallGraphBuilder(AnalysedProgram program)
    {
        this.program = program;
        graph = new CallGraph(program.Methods.Count);
        virtuals = new VirtualTargets(program, graph);
        delegates = new DelegateTargets(program.Types, graph);
        reflection = new ReflectionTargets(program, graph);
        callbacks = new CallbackTargets(program, graph, virtuals, delegates);
        outside = new OutsideTargets(program, graph, delegates);
        data = new DataLinks(program);
    }

    public static CallGraph Build(AnalysedProgram program)
    {
        var builder = new CallGraphBuilder(program);
        foreach (var method in ReadAhead.Of(program))
        {
            // Noted now, so that planning need not read the code again.
            method.HasHandlers = method.Logic.Body.HasExceptionHandlers;
            method.HasWrittenHandlers = method.HasHandlers && method.WrittenHandlers.Any();
            method.HasOddMachine = method.Machine?.IsAsCompiled(method.Definition) == false;
            builder.Scan(method, method.Definition.Body);
            foreach (var part in method.Machine?.Type.Methods.Where(part => part.HasBody) ?? [])
            {
                builder.Scan(method, part.Body);
            }
        }

        builder.delegates.Connect(builder.reflection.Compiled);
        builder.data.Mark(builder.graph);
        return builder.graph;
    }

    [MethodImpl(Hot.FromStart)]
    private void Scan(SourceMethod caller, MethodBody body)
    {
        operands.Start(body);
        graph.Reading = body.Method == caller.Logic ? -1 : null;
        foreach (var instruction in body.Instructions)
        {
            graph.Reading++;
            operands.Arrive(instruction);
            program.Tallies.Note(caller, instruction);
            switch (instruction.Operand, instruction.OpCode.Code)
            {
                case (MethodReference callee, Code.Ldftn or Code.Ldvirtftn):
                    AddPointer(caller, instruction, callee);
                    break;
                case (MethodReference callee, Code.Ldtoken):
                    reflection.AddMentioned(caller, program.SourceOf(program.Types.Resolve(callee)));
                    break;
                case (MethodReference callee, var code):
                    caller.Jumps |= code == Code.Jmp;
                    AddCall(caller, body, instruction, callee);
                    break;
                case (FieldReference field, Code.Ldsfld or Code.Ldsflda or Code.Stsfld) when !caller.MayDependOnThread:
                    caller.MayDependOnThread = ThreadUse.IsThreadStatic(field, program.Types);
                    break;
                case (Mono.Cecil.CallSite signature, _):
                    graph.Add(caller.Index, delegates.FunctionPointers(signature.Parameters.Count), Certainty.Possible);
                    break;
            }

            operands.Execute(instruction);
        }
    }

    [MethodImpl(Hot.FromStart)]
    private void AddCall(SourceMethod caller, MethodBody body, Instruction call, MethodReference callee)
    {
        var definition = program.Types.Resolve(callee);
        var target = program.SourceOf(definition);
        if (target is not null && target.Definition != definition)
        {
            // A state machine's calls to its own parts are no recursion.
            return;
        }

        if (program.Types.InvokesDelegate(callee))
        {
            graph.Add(caller.Index, delegates.Invoked(callee.DeclaringType), Certainty.Possible);
            outside.AddIndirectCall(caller, null);

            // The delegate may be generated code, which has handlers of its own and cannot be woven.
            caller.CallsWrappingCode |= data.MayGenerateCode(caller.Module);
            return;
        }

        var constrained = call.Previous?.OpCode.Code == Code.Constrained ? (TypeReference)call.Previous.Operand : null;
        var isDispatched = call.OpCode.Code == Code.Callvirt || constrained is not null;
        if (isDispatched && definition is null or { IsVirtual: true, IsFinal: false })
        {
            virtuals.AddCall(caller.Index, callee, target, constrained ?? operands.TypeOf(callee.ParameterCount()));
            if (definition is not null)
            {
                outside.AddIndirectCall(caller, definition);
            }
        }
        else if (target is not null)
        {
            graph.Add(caller.Index, target.Index, Certainty.Certain);
        }

        data.AddCall(caller, callee, definition, operands);
        caller.MayDependOnThread |= ThreadUse.MayDependOnThread(callee, definition);
        caller.UsesRawMemory |= ForeignCode.WorksOnRawMemory(callee, definition);
        caller.StartsWork |= ThreadUse.StartsWork(callee);
        caller.ResolvesServices |= ThreadUse.ResolvesServices(callee);
        if (target is null && (definition is null || !program.Contains(definition.Module)))
        {
            callbacks.AddCall(caller.Index, callee, definition, operands);
            outside.AddCall(caller, callee, definition, operands);
            reflection.AddCall(caller, body, callee);
            caller.CallsWrappingCode |= ForeignCode.MayWrapExceptions(callee, definition);
        }
    }

    /// <summary>Whoever takes a method's address may have it called at once, as with LINQ, or may store it.</summary>
    private void AddPointer(SourceMethod caller, Instruction load, MethodReference callee)
    {
        var target =
            load.OpCode.Code == Code.Ldvirtftn || load.Previous?.OpCode.Code == Code.Constrained
                ? virtuals.Junction(callee)
                : program.SourceOf(program.Types.Resolve(callee))?.Index;
        if (target is not { } node)
        {
            return;
        }

        graph.Add(caller.Index, node, Certainty.Possible);
        if (load.Next is { OpCode.Code: Code.Newobj, Operand: MethodReference constructor })
        {
            delegates.AddCreated(constructor.DeclaringType, node);
            outside.AddDelegate(caller, node);
        }
        else
        {
            graph.Add(delegates.FunctionPointers(callee.Parameters.Count), node, Certainty.Possible);
        }
    }
}
