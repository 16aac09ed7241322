using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>A value on the evaluation stack or in a variable.</summary>
/// <param name="Term">Where it comes from.</param>
/// <param name="Type">Its static type, where that is known.</param>
/// <param name="Address">The variable that it is the address of, if any.</param>
internal sealed record Operand(Term Term, TypeReference? Type = null, object? Address = null)
{
    public static readonly Operand Unknown = new(Term.Unknown);
}

/// <summary>An object that a method makes. What is stored in it is noted as the values of a variable are.</summary>
internal sealed record Allocation(Instruction At);

/// <summary>
/// A method's variables as its author sees them: parameters, locals, and the fields of closures and state machines
/// into which the compiler has moved those.
/// </summary>
internal sealed class Variables(SourceMethod method)
{
    private readonly Dictionary<object, Operand> unknowns = [];
    private readonly Dictionary<object, List<(Term Value, Block? From, object Key)>> assigned = [];
    private readonly MethodBody body = method.Logic.Body;

    /// <summary>The variable that an instruction reads, writes or takes the address of, if it does.</summary>
    public object? Of(Instruction instruction) =>
        (instruction.Operand, instruction.OpCode.Code) switch
        {
            (_, >= Code.Ldarg_0 and <= Code.Ldarg_3 and var code) => Argument(code - Code.Ldarg_0),
            (_, >= Code.Ldloc_0 and <= Code.Ldloc_3 and var code) => body.Variables[code - Code.Ldloc_0],
            (_, >= Code.Stloc_0 and <= Code.Stloc_3 and var code) => body.Variables[code - Code.Stloc_0],
            (ParameterDefinition or VariableDefinition, _) => instruction.Operand,
            (FieldReference field, Code.Ldfld or Code.Ldflda or Code.Stfld) when IsMoved(field) => new MovedVariable(
                field.DeclaringType.Name,
                field.Name
            ),
            _ => null,
        };

    /// <summary>Whether a write to the variable outlives the call, since the method around it shares it.</summary>
    public bool IsShared(object variable) => Initial(variable)?.Term.Kind == TermKind.Captured;

    /// <summary>What it holds on entry. Null for a local.</summary>
    public Operand? Initial(object variable) =>
        variable switch
        {
            ParameterDefinition { Index: < 0 } => new(Term.This, method.Definition.DeclaringType),
            ParameterDefinition parameter => new(new(TermKind.Parameter, parameter.Name), parameter.ParameterType),
            MovedVariable(_, var field) when SourceNames.OfField(field) == "this" => new(Term.This),
            MovedVariable(var type, var field) when type == method.Machine?.Type.Name => field
            == method.Machine.State?.Name
                ? (method.Shape == MethodShape.Async ? new(Term.Of(method.Machine.InitialState)) : Unknown(variable))
            : method.Definition.Parameters.FirstOrDefault(one => one.Name == SourceNames.OfField(field)) is { } moved
                ? Initial(moved)
            : null,
            MovedVariable(var closure, var field)
                when SourceNames.EnclosingMethod(method.Definition.Name) is not null && field[0] != '<' => new(
                new(TermKind.Captured, SourceNames.OfField(field)) { Field = new(closure, field) }
            ),
            _ => null,
        };

    /// <summary>The one term that stands for the variable wherever its value depends on the path.</summary>
    public Operand Unknown(object variable) =>
        unknowns.TryGetValue(variable, out var known)
            ? known
            : unknowns[variable] = new(new(TermKind.Unknown, NameOf(variable)) { Origin = variable }, TypeOf(variable));

    /// <summary>Notes one of the values behind <see cref="Unknown"/>. A later one with the same key replaces it.</summary>
    /// <param name="variable">The variable.</param>
    /// <param name="value">The value.</param>
    /// <param name="from">The block that has it, where the path decides between several.</param>
    /// <param name="key">The instruction or the block that gives it.</param>
    public void Note(object variable, Term value, Block? from, object key)
    {
        var all = assigned.TryGetValue(variable, out var known) ? known : assigned[variable] = [];
        for (var index = all.Count - 1; index >= 0; index--)
        {
            if (all[index].Key == key && all[index].From == from)
            {
                all.RemoveAt(index);
            }
        }

        all.Add((value, from, key));
    }

    public IEnumerable<(Term Value, Block? From)> ValuesOf(object variable) =>
        assigned.TryGetValue(variable, out var all) ? all.Select(one => (one.Value, one.From)) : [];

    /// <summary>The field of a closure that holds the variable, if one does.</summary>
    public Field? ClosureFieldOf(object variable) =>
        variable is MovedVariable(var type, var name) && type != method.Machine?.Type.Name ? new(type, name) : null;

    public string NameOf(object variable) =>
        variable switch
        {
            ParameterDefinition parameter => parameter.Name,
            VariableDefinition local
                when method.Module.HasSymbols && method.Logic.DebugInformation.TryGetName(local, out var name) => name,
            MovedVariable(_, var field) when SourceNames.OfField(field) is var name && name[0] != '<' => name,
            _ => "",
        };

    public static TypeReference? TypeOf(object variable) =>
        (variable as VariableDefinition)?.VariableType ?? (variable as ParameterDefinition)?.ParameterType;

    public static bool IsMoved(FieldReference field) =>
        SourceMethod.IsGenerated(field.DeclaringType) && !field.DeclaringType.Name.Contains("AnonymousType");

    private ParameterDefinition Argument(int index) =>
        body.Method.HasThis
            ? (index == 0 ? body.ThisParameter : body.Method.Parameters[index - 1])
            : body.Method.Parameters[index];

    private sealed record MovedVariable(string Type, string Field);
}
