using Mono.Cecil;
using Mono.Cecil.Cil;
using Mono.Cecil.Rocks;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Cli.Probing;

/// <summary>The code of one method, as it was before the probes went in.</summary>
internal sealed class Routine
{
    private readonly Dictionary<int, string> locals = [];

    public Routine(SourceMethod source, TypeKnowledge types)
    {
        (Source, IsTestCode) = (source, TestMethods.MayBeIn(source.Module));
        var body = source.Logic.Body;
        var statements = StatementsOf(source);
        foreach (var local in source.Logic.DebugInformation.GetScopes().SelectMany(scope => scope.Variables))
        {
            if (!local.IsDebuggerHidden && !local.Name.Contains('$'))
            {
                locals[local.Index] = local.Name;
            }
        }

        body.SimplifyMacros();
        Branches.Widen(body.Instructions);
        Code = [.. body.Instructions.Select((one, index) => new Operation(this, index, one, statements[index]))];
        var operations = body.Instructions.Zip(Code).ToDictionary();
        var operands = new OperandTracker();
        operands.Start(body);
        foreach (var (instruction, operation) in body.Instructions.Zip(Code))
        {
            operands.Arrive(instruction);
            operation.Producers =
            [
                .. Enumerable
                    .Range(0, operation.Pops == int.MaxValue ? 0 : operation.Pops)
                    .Reverse()
                    .Select(slot => operands.Producer(slot) is { } producer ? operations[producer] : null),
            ];
            var targets = instruction.Operand is Instruction one ? [one] : instruction.Operand as Instruction[] ?? [];
            operation.Targets = [.. targets.Select(target => operations[target].Index)];
            operation.Target = operation.Callee is { } callee ? types.Resolve(callee) : null;
            operation.Gives = ProbedTypes.Of(operation, operands.TypeOf(instruction), operands.TypeOf(0), types);
            operands.Execute(instruction);
        }

        foreach (var handler in body.ExceptionHandlers)
        {
            int IndexOf(Instruction? start) => start is null ? Code.Length : operations[start].Index;
            Handlers[IndexOf(handler.HandlerStart)] = handler.HandlerType;
            if (handler.FilterStart is not null)
            {
                Handlers[IndexOf(handler.FilterStart)] = ExceptionHandlerType.Filter;
            }
        }
    }

    public SourceMethod Source { get; }

    public string Name => Source.Name;

    /// <summary>Its name with no more than its type.</summary>
    public string ShortName => $"{Source.WrittenIn.Name.Split('`')[0]}.{Source.ShortName}";

    public bool IsTestCode { get; }

    public Operation[] Code { get; }

    /// <summary>The kinds of the handlers and filters, by the instructions at which they start.</summary>
    public Dictionary<int, ExceptionHandlerType> Handlers { get; } = [];

    public Flow Flow => field ??= new(this);

    public string? NameOf(VariableDefinition local) => locals.GetValueOrDefault(local.Index);

    /// <summary>Whether a field holds a variable of this async method or iterator.</summary>
    public bool Hoists(FieldReference field) => field.DeclaringType.GetElementType() == Source.Machine?.Type;

    /// <summary>Hidden code belongs to the statement before it, as the jump of an <c>if</c> does in a Debug build.</summary>
    public static List<Statement> StatementsOf(SourceMethod source)
    {
        var points = new Queue<SequencePoint>(
            source.Logic.DebugInformation.SequencePoints.Where(point => !point.IsHidden).OrderBy(point => point.Offset)
        );
        Statement At(SequencePoint point) => new(source.Name, point.Document, point.StartLine, point.EndLine);

        var current = points.TryPeek(out var first) ? At(first) : new(source.Name, null, 1, 0);
        var statements = new List<Statement>();
        foreach (var instruction in source.Logic.Body.Instructions)
        {
            while (points.TryPeek(out var next) && next.Offset <= instruction.Offset)
            {
                current = At(points.Dequeue());
            }

            statements.Add(current);
            if (first is null && (OperandTracker.Pushes(instruction) == 0 || instruction.Operand is MethodReference))
            {
                current = current with { Line = current.Line + 1 };
            }
        }

        return statements;
    }
}
