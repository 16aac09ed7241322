using Mono.Cecil;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Reading;

/// <summary>The symbols with which a method begins.</summary>
internal static class Entrance
{
    /// <returns>The arguments of its code and, where that is a state machine's, the place of its state.</returns>
    public static (List<Value> Arguments, Value? Resumption) Of(SourceMethod root, Memory memory)
    {
        List<Value> arguments = root.Definition.HasThis
            ? [Passed(new(0, "this"), root.Definition.DeclaringType.IsValueType && root.Machine is null)]
            : [];
        foreach (var parameter in root.Definition.Parameters)
        {
            var type = parameter.ParameterType;
            arguments.Add(
                Instructions.IsReal(type.Referent())
                    ? Value.Unknown
                    : Passed(new(arguments.Count, parameter.Name), type.Bare().IsByReference)
            );
        }

        if (root.Machine is not { } machine)
        {
            return (arguments, null);
        }

        var self = new Made(-1, 0, machine.Type, Value.Unknown);
        Fill(root, machine, self, arguments, memory);
        return ([self], new Member(self, new(machine.Type, machine.State?.Name ?? "")));
    }

    private static Value Passed(Argument argument, bool isReference) =>
        isReference ? new Address(new Member(argument, Slot.Referent)) : argument;

    private static void Fill(SourceMethod root, StateMachine machine, Made self, List<Value> arguments, Memory memory)
    {
        var names = root.Definition.Parameters.Select(parameter => parameter.Name).ToList();
        names.InsertRange(0, root.Definition.HasThis ? ["this"] : []);
        foreach (var field in machine.Type.Fields)
        {
            var index =
                field.Name.StartsWith('<') && field.Name != "<>4__this"
                    ? -1
                    : names.IndexOf(SourceNames.OfField(field.Name));
            if (index >= 0 || field == machine.State)
            {
                memory.Store(
                    new Member(self, new(machine.Type, field.Name)),
                    index >= 0 ? arguments[index] : new Constant(machine.InitialState)
                );
            }
            else if (field.FieldType.MetadataType == MetadataType.Boolean)
            {
                memory.Store(new Member(self, new(machine.Type, field.Name)), Value.Zero);
            }
        }
    }
}
