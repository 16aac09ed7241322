using System.Runtime.CompilerServices;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Follows the evaluation stack through a body, to tell which instruction produced each argument of a call.
/// The compiler calls <c>object.ToString</c> even on a string; the producer shows the narrower type.
/// </summary>
internal sealed class OperandTracker
{
    /// <summary>The stacks with which branches are on their way. There are few at a time, as most are empty.</summary>
    private readonly List<(Instruction Target, Instruction?[] Stack)> atTargets = [];
    private readonly List<Instruction?> stack = [];
    private MethodBody body = null!;
    private bool fallsThrough;

    public void Start(MethodBody method)
    {
        body = method;
        atTargets.Clear();
        stack.Clear();
        fallsThrough = true;
    }

    /// <summary>The producer of an operand of the current instruction, counting from the last, which is 0.</summary>
    public Instruction? Producer(int fromTop) => fromTop < stack.Count ? stack[stack.Count - 1 - fromTop] : null;

    /// <summary>The static type of an operand, where its producer tells.</summary>
    public TypeReference? TypeOf(int fromTop) =>
        Producer(fromTop) is { } producer ? TypeOf(producer)?.Referent() : null;

    /// <summary>Joins the paths that lead to an instruction. Call it before looking at the operands.</summary>
    [MethodImpl(Hot.FromStart)]
    public void Arrive(Instruction instruction)
    {
        var jumped = Take(instruction);
        if (!fallsThrough)
        {
            stack.Clear();
            stack.AddRange(jumped ?? Array.Empty<Instruction?>());
        }
        else if (jumped is not null)
        {
            Merge(stack, jumped);
        }
    }

    [MethodImpl(Hot.FromStart)]
    public void Execute(Instruction instruction)
    {
        var code = instruction.OpCode;
        var (pops, pushes) = (Pops(instruction), Pushes(instruction));
        var duplicated = Producer(0);
        for (; pops > 0 && stack.Count > 0; pops--)
        {
            stack.RemoveAt(stack.Count - 1);
        }

        for (var pushed = 0; pushed < pushes; pushed++)
        {
            stack.Add(code.Code == Code.Dup ? duplicated : instruction);
        }

        if (stack.Count > 0 && code.FlowControl is FlowControl.Branch or FlowControl.Cond_Branch)
        {
            Array.ForEach(instruction.Operand as Instruction[] ?? [(Instruction)instruction.Operand], JumpTo);
        }

        fallsThrough = code.FlowControl is not (FlowControl.Branch or FlowControl.Return or FlowControl.Throw);
    }

    private static void Merge(IList<Instruction?> into, IReadOnlyList<Instruction?> other)
    {
        for (var slot = 0; slot < Math.Min(into.Count, other.Count); slot++)
        {
            // A cached lambda is read from a compiler's field on one path and created on the other.
            into[slot] =
                into[slot] == other[slot] || IsDelegateCache(other[slot]) ? into[slot]
                : IsDelegateCache(into[slot]) ? other[slot]
                : null;
        }
    }

    private static bool IsDelegateCache(Instruction? producer) =>
        producer?.Operand is FieldReference field
        && (
            field.Name.StartsWith("<>9__", StringComparison.Ordinal)
            || field.DeclaringType.Name.StartsWith("<>O", StringComparison.Ordinal)
        );

    [MethodImpl(Hot.FromStart)]
    public static int Pops(Instruction instruction) =>
        instruction.OpCode.StackBehaviourPop switch
        {
            StackBehaviour.Pop0 => 0,
            StackBehaviour.Pop1 or StackBehaviour.Popi or StackBehaviour.Popref => 1,
            StackBehaviour.Pop1_pop1
            or StackBehaviour.Popi_pop1
            or StackBehaviour.Popi_popi
            or StackBehaviour.Popi_popi8
            or StackBehaviour.Popi_popr4
            or StackBehaviour.Popi_popr8
            or StackBehaviour.Popref_pop1
            or StackBehaviour.Popref_popi => 2,
            StackBehaviour.Varpop when instruction.Operand is IMethodSignature callee => callee.ParameterCount()
                + (callee.HasThis && instruction.OpCode.Code != Code.Newobj ? 1 : 0)
                + (instruction.OpCode.Code == Code.Calli ? 1 : 0),
            StackBehaviour.Varpop or StackBehaviour.PopAll => int.MaxValue,
            _ => 3,
        };

    [MethodImpl(Hot.FromStart)]
    public static int Pushes(Instruction instruction) =>
        instruction.OpCode.StackBehaviourPush switch
        {
            StackBehaviour.Push0 => 0,
            StackBehaviour.Push1_push1 => 2,
            StackBehaviour.Varpush => ((IMethodSignature)instruction.Operand).ReturnType.IsVoid() ? 0 : 1,
            _ => 1,
        };

    private void JumpTo(Instruction target)
    {
        var joined = Take(target) ?? [.. stack];
        Merge(joined, stack);
        atTargets.Add((target, joined));
    }

    private Instruction?[]? Take(Instruction target)
    {
        for (var index = 0; index < atTargets.Count; index++)
        {
            if (atTargets[index] is var (waiting, saved) && waiting == target)
            {
                atTargets.RemoveAt(index);
                return saved;
            }
        }

        return null;
    }

    public TypeReference? TypeOf(Instruction producer) =>
        (producer.Operand, producer.OpCode.Code) switch
        {
            (_, Code.Ldtoken or Code.Sizeof or Code.Ldftn or Code.Ldvirtftn) => null,
            (ParameterDefinition { Index: < 0 }, _) => body.Method.DeclaringType,
            (ParameterDefinition parameter, _) => parameter.ParameterType,
            (VariableDefinition local, _) => local.VariableType,
            (FieldReference field, _) => field.FieldType.SeenThrough(field),
            (MethodReference constructor, Code.Newobj) => constructor.DeclaringType,
            (MethodReference method, _) => method.ReturnType.SeenThrough(method),
            (TypeReference element, Code.Newarr) => new ArrayType(element),
            (TypeReference type, _) => type,
            (string, _) => body.Method.Module.TypeSystem.String,
            var (_, code) => TypeOfShortForm(code),
        };

    private TypeReference? TypeOfShortForm(Code code) =>
        code switch
        {
            Code.Ldarg_0 when body.Method.HasThis => body.Method.DeclaringType,
            >= Code.Ldarg_0 and <= Code.Ldarg_3 => body.Method
                .Parameters[code - Code.Ldarg_0 - (body.Method.HasThis ? 1 : 0)]
                .ParameterType,
            >= Code.Ldloc_0 and <= Code.Ldloc_3 => body.Variables[code - Code.Ldloc_0].VariableType,
            _ => null,
        };
}
