using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

[Flags]
internal enum Behaviour
{
    /// <summary>It gives the same answer to the same state, and leaves that as it was.</summary>
    Pure = 0,
    Changes = 1,

    /// <summary>It may throw on purpose, end the process or wait for ever. Any of these ends a recursion.</summary>
    Throws = 2,
    ChangesStatics = 4,
    Unknown = Changes | Throws,
}

/// <summary>What a call may do besides giving a result. Whatever is not known to be harmless may do anything.</summary>
internal sealed class Behaviours(AnalysedProgram program)
{
    private const int DeepestFollowed = 4;

    private static readonly HashSet<string> PureTypes =
    [
        "Object",
        "String",
        "Char",
        "Boolean",
        "Math",
        "MathF",
        "Int32",
        "Int64",
        "Double",
        "Decimal",
        "BigInteger",
        "Type",
        "Index",
        "Range",
        "Span`1",
        "ReadOnlySpan`1",
        "Nullable`1",
        "EqualityComparer`1",
        "Enumerator",
        "KeyValuePair`2",
        "IEnumerable`1",
        "IEnumerable",
        "IEnumerator`1",
        "IEnumerator",
        "IDisposable",
        "DefaultInterpolatedStringHandler",
    ];

    private static readonly HashSet<string> PureMethods =
    [
        "get_Count",
        "get_Length",
        "get_Item",
        "GetLength",
        "Contains",
        "ContainsKey",
        "TryGetValue",
        "GetEnumerator",
        "IndexOf",
        "Empty",
        "GetSubArray",
        "Any",
        "Count",
        "Skip",
        "Take",
        "ToList",
        "ToArray",
        "Where",
        "Select",
    ];

    private static readonly HashSet<string> HarmlessMethods =
    [
        "Add",
        "Append",
        "AppendLine",
        "Push",
        "Enqueue",
        "Clear",
        "Remove",
        "set_Item",
        "Write",
        "WriteLine",
        "get_Now",
        "get_UtcNow",
        "NewGuid",
        "Increment",
    ];

    private readonly Dictionary<SourceMethod, Behaviour> known = [];

    public Behaviour Of(Step step) =>
        step.Kind switch
        {
            StepKind.Call => step.Behaviour ??= OfCall(step.At, depth: 0),
            StepKind.Write => Behaviour.Changes | (IsStatic(step.Subject!.Root) ? Behaviour.ChangesStatics : 0),
            _ => step.Kind == StepKind.Throw ? Behaviour.Throws : Behaviour.Pure,
        };

    public Behaviour Of(Block block) =>
        block.Behaviour ??= block.Steps.Aggregate(Behaviour.Pure, (all, step) => all | Of(step));

    /// <summary>That of a method's own body, apart from its calls to itself.</summary>
    public Behaviour Of(SourceMethod method, int depth = 0)
    {
        if (known.TryGetValue(method, out var found) || depth > DeepestFollowed)
        {
            return depth > DeepestFollowed ? Behaviour.Unknown : found;
        }

        using var code = method.BorrowCode();
        known[method] = Behaviour.Unknown;
        var behaviour = method.Machine is null ? Behaviour.Pure : Behaviour.Unknown;
        foreach (var instruction in method.Definition.Body.Instructions)
        {
            behaviour |= instruction.OpCode.Code switch
            {
                Code.Throw or Code.Rethrow => Behaviour.Throws,
                Code.Stsfld
                or Code.Stfld
                or Code.Ldsflda when SourceMethod.IsGenerated(((FieldReference)instruction.Operand).DeclaringType) =>
                    Metadata.SourceNames.EnclosingMethod(method.Definition.Name) is not null ? Behaviour.Changes : 0,
                Code.Stsfld or Code.Ldsflda => Behaviour.Changes | Behaviour.ChangesStatics,
                Code.Stfld => method.Definition.IsConstructor ? 0 : Behaviour.Changes,
                _ when instruction.OpCode.FlowControl == FlowControl.Call => TargetOf(instruction) == method
                    ? 0
                    : OfCall(instruction, depth + 1),
                _ when Terms.Family(instruction) is ['s', 't', ..] and not ("stloc" or "starg") => Behaviour.Changes,
                _ => 0,
            };
        }

        return known[method] = behaviour;
    }

    /// <summary>The analysed method that an instruction calls, if no other can take its place.</summary>
    public SourceMethod? TargetOf(Instruction call) =>
        call.Operand is MethodReference callee
        && program.Types.Resolve(callee) is { } definition
        && (
            call.OpCode.Code is Code.Call or Code.Newobj
            || !definition.IsVirtual
            || definition.IsFinal
            || definition.DeclaringType.IsSealed
        )
        && call.Previous?.OpCode.Code != Code.Constrained
        && program.SourceOf(definition) is { } target
        && target.Definition == definition
            ? target
            : null;

    private static bool IsStatic(Metadata.Term root) => root is { Kind: Metadata.TermKind.Member, Parts.Length: 0 };

    private Behaviour OfCall(Instruction call, int depth)
    {
        if (call.Operand is not MethodReference callee)
        {
            return Behaviour.Unknown;
        }

        if (call.OpCode.Code is Code.Ldftn or Code.Ldvirtftn)
        {
            return program.SourceOf(program.Types.Resolve(callee)) is { } lambda
                ? Of(lambda, depth)
                : Behaviour.Unknown;
        }

        var type = callee.DeclaringType;
        return TargetOf(call) is { } target ? Of(target, depth)
            : type.IsArray ? (callee.Name == "Get" ? Behaviour.Pure : Behaviour.Changes)
            : !type.IsFramework() ? Behaviour.Unknown
            : callee.Name is "Parse" or "Invoke" ? Behaviour.Unknown
            : PureTypes.Contains(type.Name) || PureMethods.Contains(callee.Name) ? Behaviour.Pure
            : callee.Name == ".ctor"
            && (type.Namespace is "System.Collections.Generic" or "System.Text" || program.Types.Of(type).IsDelegate)
                ? Behaviour.Pure
            : HarmlessMethods.Contains(callee.Name)
            && type.Namespace is not ("System.IO" or "System.Collections.Concurrent")
                ? Behaviour.Changes
            : Behaviour.Unknown;
    }
}
