using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Lets a method go on on a fresh stack. It gets two private helpers: one hands the addresses of the result and the
/// arguments to the runtime, and the other calls the method with them from the new thread. The first thread waits
/// meanwhile, so its frame stays where it is, and the garbage collector keeps the references in it up to date.
/// </summary>
internal sealed class ContinuationEmitter(PlannedMethod planned, MethodDefinition method)
{
    /// <summary>Slots are as wide on every platform, so that the IL does not depend on one.</summary>
    private const int SlotBytes = 8;

    private readonly TypeDefinition owner = method.DeclaringType;
    private readonly TypeReference? result = method.ReturnType.IsVoid() ? null : method.ReturnType.Bare();
    private readonly List<ValueSource> given =
    [
        .. method.HasThis ? [ValueSource.ReceiverOf(method)] : Array.Empty<ValueSource>(),
        .. method.Parameters.Select(ValueSource.Of),
    ];

    // if (StackGuard.IsLow()) return Leave(this, arguments);
    public Il Check()
    {
        var leaving = new Il();
        given.ForEach(place => place.Load(leaving));
        return new Il()
            .Call(planned.Api.IsStackLow)
            .Unless(OpCodes.Brfalse_S, leaving.Call(Self(AddLeave())).Op(OpCodes.Ret));
    }

    private static Il Slot(Il slots, int index) => slots.Number(index * SlotBytes).Op(OpCodes.Add);

    // static T Leave(arguments) { T result; void** slots = { &result, &arguments… }; StackGuard.Continue(table, index, &Arrive, slots); return result; }
    private MethodDefinition AddLeave()
    {
        var core = method.Module.TypeSystem;
        var leave = Add("Leave", result ?? core.Void, given.Select(place => place.Type));
        VariableDefinition Local(TypeReference type)
        {
            leave.Body.Variables.Add(new VariableDefinition(type));
            return leave.Body.Variables[leave.Body.Variables.Count - 1];
        }

        var (slots, returned) = (Local(core.IntPtr), result is null ? null : Local(result));
        var il = new Il().Number((given.Count + 1) * SlotBytes).Op(OpCodes.Conv_U).Op(OpCodes.Localloc).Store(slots);
        if (returned is not null)
        {
            il.Load(slots).Address(returned).Op(OpCodes.Conv_U).Op(OpCodes.Stind_I);
        }

        foreach (var parameter in leave.Parameters)
        {
            var pin = parameter.ParameterType.IsByReference ? Local(new PinnedType(parameter.ParameterType)) : null;
            Slot(il.Load(slots), parameter.Index + 1);
            (pin is null ? il.Address(parameter) : il.Load(parameter).Store(pin).Load(pin))
                .Op(OpCodes.Conv_U)
                .Op(OpCodes.Stind_I);
        }

        il.Then(planned.Identity()).Op(OpCodes.Ldftn, Self(AddArrive())).Load(slots).Call(planned.Api.Continue);
        BodyEditor.Create(leave, (returned is null ? il : il.Load(returned)).Op(OpCodes.Ret));
        return leave;
    }

    // static void Arrive(void** slots) => *slots[0] = Method(*slots[1], …);
    private MethodDefinition AddArrive()
    {
        var core = method.Module.TypeSystem;
        var arrive = Add("Arrive", core.Void, [core.IntPtr]);
        TypeReference Stored(TypeReference type) => type is PointerType or FunctionPointerType ? core.IntPtr : type;

        var il = result is null ? new Il() : new Il().This().Op(OpCodes.Ldind_I);
        for (var index = 0; index < given.Count; index++)
        {
            Slot(il.This(), index + 1).Op(OpCodes.Ldind_I);
            il.Then(given[index].Type.IsByReference ? null : new Il().Op(OpCodes.Ldobj, Stored(given[index].Type)));
        }

        il.Call(Self(method));
        BodyEditor.Create(arrive, (result is null ? il : il.Op(OpCodes.Stobj, Stored(result))).Op(OpCodes.Ret));
        return arrive;
    }

    /// <summary>Type parameters are written by position, so the helper can use the method's own in its signature.</summary>
    private MethodDefinition Add(string job, TypeReference returns, IEnumerable<TypeReference> parameters)
    {
        const MethodAttributes Hidden = MethodAttributes.Private | MethodAttributes.Static | MethodAttributes.HideBySig;
        var helper = new MethodDefinition($"<RecursionWeaver>{job}{owner.Methods.Count}", Hidden, returns)
        {
            NoInlining = true,
        };
        owner.Methods.Add(helper);
        helper.Body.InitLocals = true;
        foreach (var type in parameters)
        {
            helper.Parameters.Add(new ParameterDefinition(type));
        }

        foreach (var original in method.GenericParameters)
        {
            var copy = new GenericParameter(original.Name, helper) { Attributes = original.Attributes };
            original.Constraints.ToList().ForEach(constraint => copy.Constraints.Add(new(constraint.ConstraintType)));
            helper.GenericParameters.Add(copy);
        }

        return helper;
    }

    private MethodReference Self(MethodDefinition callee)
    {
        var member = owner.HasGenericParameters ? References.On(callee, owner.Self()) : callee;
        return method.HasGenericParameters ? member.Instantiate(method.GenericParameters) : member;
    }
}
