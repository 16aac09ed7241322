using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>Runs one block on terms in place of values, and notes what it does.</summary>
internal sealed class Interpreter(Body body, Block block, Dictionary<object, Operand> values, List<Operand> stack)
{
    /// <summary>The method with which a <c>with</c> expression begins.</summary>
    private const string RecordCopy = "<Clone>$";

    private readonly Variables variables = body.Variables;
    private bool ownsValues;

    /// <summary>Most blocks assign to no variable, so they share these with the block before them.</summary>
    public Dictionary<object, Operand> Values => values;

    public List<Operand> Stack => stack;

    public void Run()
    {
        block.Statements.Clear();
        block.Test = null;
        foreach (var instruction in block.Code)
        {
            var operands = Pop(instruction);
            var result = Execute(instruction, operands);
            result =
                result.Term.Parts.Length == 0 || Terms.Bounded(result.Term) == result.Term
                    ? result
                    : TooDeep(instruction, result);
            for (var left = OperandTracker.Pushes(instruction); left > 0; left--)
            {
                stack.Add(result);
            }
        }

        if (block.DropsConstant && stack.Count > 0)
        {
            stack.RemoveAt(stack.Count - 1);
        }
    }

    private static Term[] TermsOf(Operand[] operands) => Array.ConvertAll(operands, operand => operand.Term);

    private static Term[] AfterFirst(Term[] all)
    {
        var rest = all.Length == 1 ? [] : new Term[all.Length - 1];
        Array.Copy(all, 1, rest, 0, rest.Length);
        return rest;
    }

    private static int LentAmong(Operand[] operands)
    {
        var lent = 0;
        for (var index = 0; index < operands.Length; index++)
        {
            lent |= operands[index].Address is VariableDefinition ? 1 << index : 0;
        }

        return lent;
    }

    private Operand[] Pop(Instruction instruction)
    {
        var wanted = OperandTracker.Pops(instruction) is < int.MaxValue and var count ? count : stack.Count;
        var taken = Math.Min(wanted, stack.Count);
        var operands = wanted == 0 ? [] : new Operand[wanted];
        for (var index = 0; index < wanted; index++)
        {
            operands[index] = index < wanted - taken ? Operand.Unknown : stack[stack.Count - wanted + index];
        }

        stack.RemoveRange(stack.Count - taken, taken);
        return operands;
    }

    private Operand Execute(Instruction instruction, Operand[] operands)
    {
        var family = Terms.Family(instruction);
        if (variables.Of(instruction) is { } variable)
        {
            var type = Variables.TypeOf(variable) ?? (instruction.Operand as FieldReference)?.FieldType;
            return family[0] == 's'
                ? Assign(variable, operands[operands.Length - 1].Term, instruction)
                : new(Read(variable).Term, type, family[family.Length - 1] == 'a' ? variable : null);
        }

        if (Terms.Operation(instruction, operands) is { } operation)
        {
            block.Test = instruction.OpCode.FlowControl == FlowControl.Cond_Branch ? operation : block.Test;
            return new(operation, operation.IsComparison || operation.Op == Op.As ? null : operands[0].Type);
        }

        switch (family, instruction.Operand)
        {
            case ("ldc" or "ldstr" or "ldnull" or "ldtoken", _):
                return new(Terms.Constant(instruction));
            case ("unbox", TypeReference { IsValueType: true } unboxed):
                // An enum can be unboxed as a number, and is another value once that is boxed again.
                return new(Terms.Converted(operands[0].Term), unboxed);
            case ("dup" or "conv" or "box" or "unbox" or "castclass" or "ldind" or "ldobj", _):
                return family == "dup" ? operands[0] : new(operands[0].Term, operands[0].Type);
            case ("leave", Instruction target):
                ForgetWhatFinallyChanges(instruction, target);
                break;
            case ("switch", _):
                block.Test = operands[0].Term;
                break;
            case ("ldlen", _):
                return new(new Term(TermKind.Length, "Length", operands[0].Term));
            case ("ldfld" or "ldflda" or "ldsfld" or "ldsflda", FieldReference field):
                return new(Terms.OfField(field, TermsOf(operands)), field.FieldType.SeenThrough(field));
            case ("ldelem" or "ldelema", _):
                var isLoop = operands[1].Term is { Kind: TermKind.Unknown, Text: "" };
                return new(
                    isLoop
                        ? new Term(TermKind.Item, "", operands[0].Term)
                        : new Term(TermKind.Element, "", TermsOf(operands)),
                    (operands[0].Type as ArrayType)?.ElementType
                );
            case ("stfld" or "stsfld", FieldReference field) when !SourceMethod.IsGenerated(field.DeclaringType):
                return Write(
                    instruction,
                    Terms.OfField(field, TermsOf([.. operands.Take(operands.Length - 1)])),
                    operands[operands.Length - 1].Term
                );
            case ("stelem", _):
                return Write(
                    instruction,
                    new Term(TermKind.Element, "", operands[0].Term, operands[1].Term),
                    operands[2].Term
                );
            case ("stind" or "stobj" or "initobj", _):
                var value = operands.Length > 1 ? operands[1].Term : new(TermKind.Literal, "default");
                return operands[0].Address is { } addressed
                    ? Assign(addressed, value, instruction)
                    : Write(instruction, operands[0].Term, value);
            case ("newarr", TypeReference element):
                return new(
                    new Term(TermKind.New, $"{TypeText.Of(element)}[]") { Origin = new Allocation(instruction) }
                );
            case ("call" or "callvirt" or "newobj" or "calli" or "ldftn" or "ldvirtftn", _):
                return Call(instruction, operands);
            case ("ret" or "throw" or "rethrow", _):
                block.Statements.Add(
                    new(
                        family == "ret" ? StatementKind.Return : StatementKind.Throw,
                        instruction,
                        block,
                        null,
                        TermsOf(operands)
                    )
                );
                break;
        }

        return Operand.Unknown;
    }

    private Dictionary<object, Operand> OwnValues()
    {
        (values, ownsValues) = (ownsValues ? values : new(values), true);
        return values;
    }

    private Operand Read(object variable) =>
        values.TryGetValue(variable, out var known)
            ? known
            : variables.Initial(variable) ?? variables.Unknown(variable);

    private Operand Assign(object variable, Term value, Instruction at)
    {
        if (variables.IsShared(variable) && !values.ContainsKey(variable) && value.Kind != TermKind.Parameter)
        {
            Write(at, variables.Initial(variable)!.Term, value);
        }

        var name = variables.NameOf(variable);
        return OwnValues()[variable] =
            value == Term.Unknown
                ? Forget(variable, value, at)
                : new(value is { Kind: TermKind.Item, Text: "" } ? new(TermKind.Item, name, value.Parts) : value);
    }

    private Operand Write(Instruction at, Term place, Term value)
    {
        // What was made here is not yet anybody's state.
        if (place.Root.Origin is Allocation made)
        {
            variables.Note(made, value, block, at);
        }
        else
        {
            block.Statements.Add(new(StatementKind.Write, at, block, place, [value]));
        }

        return Operand.Unknown;
    }

    /// <summary>A loop's own enumerator stays known as one, however long the query that it goes through.</summary>
    private Operand TooDeep(Instruction at, Operand result)
    {
        var items = result.Term is { Op: Op.Enumerate, Parts: [var only] } ? only : null;
        variables.Note(Tuple.Create(at), items ?? result.Term, null, at);
        var unknown = variables.Unknown(Tuple.Create(at)) with { Type = result.Type };
        return items is null ? unknown : result with { Term = result.Term with { Parts = [unknown.Term] } };
    }

    private Operand Call(Instruction at, Operand[] operands)
    {
        var (callee, all) = (at.Operand as MethodReference, TermsOf(operands));
        for (var count = callee?.ParameterCount() ?? 0; count > 0; count--)
        {
            var index = all.Length - count;
            if (
                index >= 0
                && all[index].Number is >= ' ' and <= '~' and var letter
                && callee!.Parameters[callee.Parameters.Count - count].ParameterType.MetadataType == MetadataType.Char
            )
            {
                all[index] = new(TermKind.Literal, $"'{(char)letter}'");
            }
        }

        var (isNew, isPointer) = (at.OpCode.Code == Code.Newobj, at.OpCode.Code is Code.Ldftn or Code.Ldvirtftn);
        var receiver = callee is { HasThis: true } && !isNew && !isPointer ? all[0] : null;
        var result =
            callee is null ? Term.Unknown
            : isPointer ? new Term(TermKind.Literal, Terms.NameOf(callee), Captured(callee)) { Origin = at }
            : callee.Name == RecordCopy ? new(TermKind.New, Term.Copy, all) { Origin = new Allocation(at) }
            : !isNew ? Terms.OfCall(at, all)
            : body.Program.Types.Of(callee.DeclaringType).IsDelegate
                ? all[1] with
                {
                    Parts = all[0].Root.IsRoot ? [all[0], .. all[1].Parts] : all[1].Parts,
                }
            : new(TermKind.New, TypeText.Of(callee.DeclaringType), all) { Origin = new Allocation(at) };
        block.Statements.Add(
            new(
                StatementKind.Call,
                at,
                block,
                receiver,
                isPointer ? []
                    : receiver is null ? all
                    : AfterFirst(all)
            )
            {
                Result = result,
                Reassigned = ReassignedParameters(),
                Lent = LentAmong(operands),
            }
        );
        if (callee is not null && !isPointer && Terms.WrittenBy(callee, all) is { } place)
        {
            Write(at, place, all[all.Length - 1]);
        }
        else if (receiver?.Root.Origin is Allocation made && Library.Of(callee!).Has(Behaviour.ChangesReceiver))
        {
            variables.Note(made, result, block, at);
        }

        // The callee may write through an address that it is given, as TryGetValue does.
        for (var index = receiver is null || !IsUnchangedBy(callee!) ? 0 : 1; index < operands.Length; index++)
        {
            if (operands[index].Address is { } address)
            {
                OwnValues()[address] =
                    callee?.Name == "TryGetValue" && all.Length == 3 && result.Op == Op.Find
                        ? new(new(TermKind.Element, "", all[0], all[1]))
                        : Forget(address, result, at);
            }
        }

        ForgetWhatClosuresChange(at, result);
        return new(result, isNew ? callee!.DeclaringType : callee?.ReturnType.SeenThrough(callee));
    }

    /// <summary>A method of a struct is given its address. Those of the framework's are followed by other means.</summary>
    private bool IsUnchangedBy(MethodReference callee) =>
        callee.Name != ".ctor"
        && (
            !callee.DeclaringType.IsValueType
            || body.Program.SourceOf(body.Program.Types.Resolve(callee)) is null
            || callee.Name is "MoveNext" or "Dispose"
            || callee.Name.StartsWith("get_", StringComparison.Ordinal)
        );

    private Operand Forget(object variable, Term call, Instruction at)
    {
        variables.Note(variable, call, null, at);
        return variables.Unknown(variable);
    }

    /// <summary>The values that a lambda is given through its closure.</summary>
    private Term[] Captured(MethodReference lambda) =>
        [
            .. values
                .Where(one => variables.ClosureFieldOf(one.Key)?.Type == lambda.DeclaringType.Name)
                .Select(one => one.Value.Term),
        ];

    private void ForgetWhatFinallyChanges(Instruction leave, Instruction target)
    {
        foreach (var at in body.FinallyBetween(leave, target).SelectMany(run => run.Code))
        {
            if (
                Terms.Family(at) is ['s', ..] or [.., 'a']
                && variables.Of(at) is { } variable and not FieldReference { Name: "<>1__state" }
            )
            {
                OwnValues()[variable] = Forget(variable, Term.Everything, at);
            }
        }
    }

    private void ForgetWhatClosuresChange(Instruction at, Term call)
    {
        List<object>? shared = null;
        foreach (var variable in values.Keys)
        {
            if (variables.ClosureFieldOf(variable) is not null)
            {
                (shared ??= []).Add(variable);
            }
        }

        foreach (var variable in shared ?? Enumerable.Empty<object>())
        {
            var (summary, field) = (body.SummaryOf(at), variables.ClosureFieldOf(variable));
            if (summary == Summary.Anything || Array.Exists(summary.Writes, write => write.Field == field))
            {
                variables.Note(variable, values[variable].Term, null, block);
                OwnValues()[variable] = Forget(variable, call, at);
            }
        }
    }

    private Dictionary<string, Term> ReassignedParameters()
    {
        Dictionary<string, Term>? reassigned = null;
        foreach (var one in values)
        {
            if (one.Key is ParameterDefinition parameter && !(reassigned ??= []).ContainsKey(parameter.Name))
            {
                reassigned[parameter.Name] = one.Value.Term;
            }
        }

        return reassigned ?? Statement.NoneReassigned;
    }
}
