using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;
using RecursionWeaver.Text;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>Spells out what an instruction gives or does, from the IL and the names in the symbols.</summary>
internal sealed class Terms(Secrets secrets)
{
    private const int Deepest = 5;
    private const int Longest = 48;

    /// <summary>A term that is too long loses the arguments of its calls.</summary>
    public string Of(Node node) =>
        Of(node, Deepest, true) is { Length: <= Longest } whole
            ? whole
            : SafeText.Shorten(Of(node, Deepest, false), Longest);

    public string StatementOf(Node node) =>
        node.Operation switch
        {
            { Code: Code.Switch } => $"switch ({Of(node.Inputs[0])})",
            { IsBranch: true } => $"if ({Untaken(node)})",
            { Code: Code.Ret } => $"return {string.Concat(node.Inputs.Select(Of))}",
            { Code: Code.Stloc or Code.Starg or Code.Stfld or Code.Stsfld } =>
                $"{node.Operation.Name ?? "…"} = {Of(node.Inputs[^1])}",
            _ => Of(node),
        };

    /// <summary>Whether an operand is just the arm of a conditional that this round has taken.</summary>
    public static bool IsOneOfSeveral(Node operand, Node user) =>
        user.Operation.Producers.Length == user.Inputs.Length
        && Array.IndexOf(user.Inputs, operand) is >= 0 and var at
        && user.Operation.Producers[at] is null;

    public static ParameterDefinition? ParameterFor(Node argument, Node call) =>
        call.Operation.Target is { IsRuntime: false } target
            ? target.Parameters.ElementAtOrDefault(^(call.Inputs.Length - Array.IndexOf(call.Inputs, argument)))
            : null;

    private static bool IsOut(Node argument, Node call) => ParameterFor(argument, call)?.IsOut == true;

    private static string? OperatorOf(Code code) =>
        code switch
        {
            Code.Add or Code.Add_Ovf or Code.Add_Ovf_Un => "+",
            Code.Sub or Code.Sub_Ovf or Code.Sub_Ovf_Un => "-",
            Code.Mul or Code.Mul_Ovf or Code.Mul_Ovf_Un => "*",
            Code.Div or Code.Div_Un => "/",
            Code.Rem or Code.Rem_Un => "%",
            Code.And => "&",
            Code.Or => "|",
            Code.Xor => "^",
            Code.Shl => "<<",
            Code.Shr or Code.Shr_Un => ">>",
            Code.Ceq or Code.Beq => "==",
            Code.Bne_Un => "!=",
            Code.Cgt or Code.Cgt_Un or Code.Bgt or Code.Bgt_Un => ">",
            Code.Clt or Code.Clt_Un or Code.Blt or Code.Blt_Un => "<",
            Code.Bge or Code.Bge_Un => ">=",
            Code.Ble or Code.Ble_Un => "<=",
            _ => null,
        };

    /// <summary>The condition that did not hold, as that of <c>if (…) return;</c> would be written.</summary>
    private string Untaken(Node branch)
    {
        var (test, held) = (branch, branch.WentTo == branch.Operation.Targets[0]);
        if (branch.Inputs is [var tested])
        {
            (test, held) = (
                Exit.Unwrapped(tested, out var isNegated),
                held == (branch.Operation.Code == Code.Brtrue) != isNegated
            );
        }

        var text = Of(test);
        return test.Operation.IsComparison || test.Seen?.Kind is null or SeenKind.Flag
            ? (
                !held ? text
                : test.Operation.IsComparison ? $"!({text})"
                : $"!{text}"
            )
            : $"{text} {(held ? "==" : "!=")} {(test.Seen.Kind is SeenKind.Number or SeenKind.Plain ? "0" : "null")}";
    }

    private string Of(Node node, int levels, bool withArguments)
    {
        string Part(Node part) => levels == 0 || IsOneOfSeveral(part, node) ? "…" : Of(part, levels - 1, withArguments);
        string Same(Node part) => Of(part, levels, withArguments);
        string Operand(Node part) =>
            OperatorOf(Exit.Unwrapped(part).Operation.Code) is null ? Part(part) : $"({Part(part)})";
        string Within(Node? holder, string member) =>
            holder is not null && Operand(holder) is not ("this" or "") and var text ? $"{text}.{member}" : member;
        string List(IEnumerable<Node> arguments) =>
            withArguments || !arguments.Any()
                ? string.Join(", ", arguments.Select(one => (IsOut(one, node) ? "out " : "") + Part(one)))
                : "…";

        var (operation, inputs) = (node.Operation, node.Inputs);
        var receiver = operation is { Callee.HasThis: true, Code: not Code.Newobj } ? inputs.FirstOrDefault() : null;
        var given = inputs.Skip(receiver is null ? 0 : 1);
        return operation switch
        {
            _ when node.IsOutput => Same(inputs[0]),
            _ when node.IsConstant => node.Seen!.Kind == SeenKind.Text && secrets.Hides(node.Seen)
                ? "\"…\""
                : node.Seen.Label,
            { Field: { } field, Name: { } name } when operation.Pushes > 0 => SourceMethod.IsGenerated(
                field.DeclaringType
            )
                ? name
                : Within(inputs.FirstOrDefault(), name),
            { Code: Code.Ldarg or Code.Ldarga or Code.Ldloc or Code.Ldloca, Name: { } name } => name,
            { Code: Code.Ldloc }
                when operation.Routine.Code.Count(one => one.Code == Code.Stloc && one.Operand == operation.Operand)
                    > 1 => "…",
            { Code: Code.Ldarg or Code.Ldarga or Code.Ldloc or Code.Ldloca or Code.Stloc or Code.Starg }
            or { Field: not null } => node.Source is { } source && source.Call == node.Call && levels > 0
                ? Of(source, operation.Pushes > 0 ? levels : levels - 1, withArguments)
                : "…",
            { Code: Code.Newobj, Target.IsRuntime: true } => "…",
            { Code: Code.Newobj } => $"new {operation.Name}({List(inputs)})",
            { Callee.Name: "GetEnumerator" or "GetAwaiter" or "ConfigureAwait" or "GetTypeFromHandle" }
                when inputs.Length > 0 => Same(inputs[0]),
            { Callee.Name: "GetResult" } when receiver is not null => $"await {Same(receiver)}",
            { Callee.Name: "<Clone>$" } => $"({Same(inputs[0])} with …)",
            {
                Callee: { Name: ['g', 'e', 't', '_', ..], HasParameters: true }
                    or { Name: "Get", DeclaringType.IsArray: true }
            } when receiver is not null => $"{Operand(receiver)}[{List(given)}]",
            { IsAccessor: true } => Within(receiver, operation.Name!),
            { Target: { } method } when method.HasAttribute("ExtensionAttribute") =>
                $"{Within(inputs[0], operation.Name!)}({List(inputs.Skip(1))})",
            { Callee: not null } => $"{Within(receiver, operation.Name!)}({List(given)})",
            { Code: Code.Ldtoken, Operand: TypeReference type } => $"typeof({type.Name})",
            { Code: Code.Isinst, Operand: TypeReference type } => $"{Part(inputs[0])} as {type.Name.Split('`')[0]}",
            { Code: Code.Ldlen } => Within(inputs[0], "Length"),
            { Code: (>= Code.Ldelema and <= Code.Ldelem_Ref) or Code.Ldelem_Any } =>
                $"{Operand(inputs[0])}[{Part(inputs[1])}]",
            { Code: Code.Neg or Code.Not } => (operation.Code == Code.Neg ? "-" : "~") + Operand(inputs[0]),
            { Code: Code.Cgt_Un } when inputs[1].Operation.Code == Code.Ldnull => $"{Operand(inputs[0])} != null",
            _ when inputs is [var left, var right] && OperatorOf(operation.Code) is { } sign =>
                $"{Operand(left)} {sign} {Operand(right)}",
            { Code: not Code.Newarr } when inputs is [var only] => Same(only),
            _ => "…",
        };
    }
}
