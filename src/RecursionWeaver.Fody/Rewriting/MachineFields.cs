using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// The fields that weaving adds to a state machine: its logical call, and its own copy of the receiver and arguments.
/// The compiler's copies will not do, since it drops the unused ones and the body may overwrite the rest.
/// </summary>
internal sealed class MachineFields
{
    private readonly StateMachine machine;
    private readonly MethodDefinition method;
    private readonly List<(FieldDefinition Field, ValueSource Origin)> copies = [];

    public MachineFields(PlannedMethod planned)
    {
        machine = planned.Plan.Source.Machine!;
        method = planned.Method;
        State = machine.State!.On(machine.Type.Self());
        Call = Add("call", planned.Api.Step).On(machine.Type.Self());

        var given = CallSources.Of(method);
        var isNeeded = planned.Plan.Description.Has(MethodTraits.Values) || planned.Plan.Predicates.Count > 0;
        Sources = new CallSources(
            isNeeded && given.Receiver is { } receiver ? Copy("this", receiver) : null,
            [.. given.Arguments.Select((argument, index) => isNeeded ? Copy($"argument{index}", argument!) : null)],
            type => machine.Inside(type, method)
        );
    }

    public FieldReference State { get; }

    public FieldReference Call { get; }

    public CallSources Sources { get; }

    /// <summary><c>machine.argument0 = argument0; …</c> in the original method, before the machine can run.</summary>
    public void Fill(BodyEditor original)
    {
        var creation = machine.CreationIn(method)!;
        var local = original.Body.Variables.FirstOrDefault(candidate =>
            candidate.VariableType.GetElementType() == machine.Type
        );
        var instance = machine.Type.IsValueType
            ? local!.VariableType
            : ((MethodReference)creation.Operand).DeclaringType;
        var il = new Il();
        foreach (var (field, origin) in copies)
        {
            origin
                .Value(machine.Type.IsValueType ? il.Address(local!) : il.Op(OpCodes.Dup))
                .Op(OpCodes.Stfld, field.On(instance));
        }

        if (machine.Type.IsValueType)
        {
            original.InsertBefore(creation, il);
        }
        else
        {
            original.InsertAfter(creation, il);
        }
    }

    /// <summary>A second enumeration gets a new machine, which needs the copies too.</summary>
    public void CopyToNewEnumerators()
    {
        var self = machine.Type.Self();
        var factories = machine.Type.Methods.Where(part => part.Name.EndsWith("Enumerator", StringComparison.Ordinal));
        foreach (var factory in factories)
        {
            if (copies.Count > 0 && factory.Body?.Instructions.FirstOrDefault(machine.IsCreatedBy) is { } creation)
            {
                var il = new Il();
                foreach (var field in copies.Select(copy => copy.Field.On(self)))
                {
                    il.Op(OpCodes.Dup).This().Op(OpCodes.Ldfld, field).Op(OpCodes.Stfld, field);
                }

                BodyEditor.Edit(factory, editor => editor.InsertAfter(creation, il));
            }
        }
    }

    private ValueSource Copy(string name, ValueSource origin)
    {
        var field = Add(name, machine.Inside(origin.Type.Referent(), method));
        copies.Add((field, origin));
        return ValueSource.Of(field.On(machine.Type.Self()));
    }

    /// <summary>Debuggers hide a field whose name starts so.</summary>
    private FieldDefinition Add(string name, TypeReference type)
    {
        var field = new FieldDefinition($"<>w__{name}", FieldAttributes.Public, type);
        machine.Type.Fields.Add(field);
        return field;
    }
}
