using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>Spells instructions and calls as the expressions that an author wrote.</summary>
internal static class Terms
{
    private const int LongestLiteral = 24;

    private static readonly string?[] Families = new string[Enum.GetValues(typeof(Code)).Length];

    private static readonly Dictionary<string, string> Operators = new()
    {
        ["add"] = "+",
        ["sub"] = "-",
        ["mul"] = "*",
        ["div"] = "/",
        ["rem"] = "%",
        ["and"] = "&",
        ["or"] = "|",
        ["xor"] = "^",
        ["shl"] = "<<",
        ["shr"] = ">>",
        ["neg"] = "-",
        ["not"] = "~",
        ["ceq"] = "==",
        ["cgt"] = ">",
        ["clt"] = "<",
        ["beq"] = "==",
        ["bne"] = "!=",
        ["bge"] = ">=",
        ["bgt"] = ">",
        ["ble"] = "<=",
        ["blt"] = "<",
        ["op_Equality"] = "==",
        ["op_Inequality"] = "!=",
        ["op_LessThan"] = "<",
        ["op_GreaterThan"] = ">",
        ["op_LessThanOrEqual"] = "<=",
        ["op_GreaterThanOrEqual"] = ">=",
        ["op_Addition"] = "+",
        ["op_Subtraction"] = "-",
        ["op_Multiply"] = "*",
        ["op_Division"] = "/",
        ["op_UnaryNegation"] = "-",
    };

    public static Term Make(TermKind kind, string text, params Term[] parts) =>
        new Term(kind, text, parts) is { Depth: <= Term.DeepestStored } term ? term : Term.Unknown;

    /// <summary>The name of an instruction without its suffixes, such as <c>ldc</c> for <c>ldc.i4.s</c>.</summary>
    public static string Family(Instruction instruction) =>
        Families[(int)instruction.OpCode.Code] ??= instruction.OpCode.Name.Split('.')[0];

    public static Term Constant(Instruction load) =>
        load.Operand switch
        {
            string text => new(
                TermKind.Literal,
                $"\"{(text.Length > LongestLiteral ? text.Substring(0, LongestLiteral) + "…" : text)}\""
            ),
            TypeReference type => new(TermKind.Literal, $"typeof({TypeText.Of(type)})"),
            IConvertible number => Term.Of(number.ToDouble(null)),
            null => load.OpCode.Code == Code.Ldnull ? Term.Null : Term.Of(load.OpCode.Code - Code.Ldc_I4_0),
            _ => Term.Unknown,
        };

    /// <summary>What a branch or an operator makes of its operands, or null for another instruction.</summary>
    public static Term? Operation(Instruction instruction, Operand[] operands) =>
        (Family(instruction), operands) switch
        {
            ("brtrue", [var value]) => Truth(value),
            ("brfalse", [var value]) => Negated(Truth(value)),
            ("ceq", [var value, { Term.Number: 0 }]) when IsBoolean(value) => Negated(value.Term),
            ("cgt", [var value, var zero])
                when instruction.OpCode.Code == Code.Cgt_Un
                    && (zero.Term == Term.Null || (zero.Term.Number == 0 && !IsReal(value))) => Make(
                TermKind.Operator,
                "!=",
                value.Term,
                zero.Term
            ),
            var (family, _) when Operators.TryGetValue(family, out var symbol) => Make(
                TermKind.Operator,
                symbol,
                [.. operands.Select(one => one.Term)]
            ),
            _ => null,
        };

    public static string? SymbolOf(string operatorName) =>
        Operators.TryGetValue(operatorName, out var symbol) ? symbol : null;

    public static string NameOf(MethodReference callee) =>
        callee.Name is ".ctor" ? $"new {TypeText.Of(callee.DeclaringType)}"
        : callee.Name.Substring(callee.Name.LastIndexOf('.') + 1) is var name
        && name.Length > 4
        && name.Substring(0, 4) is "get_" or "set_"
            ? name.Substring(4)
        : SourceNames.EnclosingMethod(callee.Name) is not null
            ? SourceMethod.OwnerOf(callee.DeclaringType.Name).NameOf(callee.Name).Short
        : name;

    /// <param name="callee">The method.</param>
    /// <param name="operands">The receiver, if any, and the arguments.</param>
    /// <param name="makesObject">Whether it is a getter that makes what it gives, and so is no way into the data.</param>
    public static Term OfCall(MethodReference callee, Term[] operands, bool makesObject) =>
        (callee.Name, operands) switch
        {
            ("get_IsCompleted", _) when callee.DeclaringType.Name.Contains("Awaiter") => Term.Of(1),
            ("GetResult", [{ Kind: TermKind.Call, Text: ".GetAwaiter", Parts: [var awaited] }]) => awaited,
            ("get_Current", [{ Kind: TermKind.Call, Text: ".GetEnumerator", Parts: [var items] }]) => Make(
                TermKind.Item,
                "",
                items
            ),
            ("get_Current", _) when callee.DeclaringType.Name.Contains("Enumerator") => Make(
                TermKind.Item,
                "",
                Term.Unknown
            ),
            ("get_Length" or "get_Count", [var items]) => Make(TermKind.Length, NameOf(callee), items),
            ("get_Item" or "get_Chars", [_, _, ..]) => Make(TermKind.Element, "", operands),
            ("Get", _) when callee.DeclaringType.IsArray => Make(TermKind.Element, "", operands),
            ("op_Implicit" or "op_Explicit" or "GetTypeFromHandle" or "GetValueOrDefault", [var value]) => value,
            ("Concat", [_, _]) when callee.DeclaringType.MetadataType == MetadataType.String => Make(
                TermKind.Operator,
                "+",
                operands
            ),
            var (name, _)
                when Operators.TryGetValue(name, out var symbol) && name.StartsWith("op_", StringComparison.Ordinal) =>
                Make(TermKind.Operator, symbol, operands),
            (var name, [] or [_]) when name.StartsWith("get_", StringComparison.Ordinal) && !makesObject => Make(
                TermKind.Member,
                NameOf(callee),
                operands
            ),
            _ => Make(
                TermKind.Call,
                (callee.HasThis || callee.DeclaringType.Name == "Enumerable" ? "." : "") + NameOf(callee),
                operands
            ),
        };

    /// <summary>The place that a setter writes, or null for another method.</summary>
    public static Term? WrittenBy(MethodReference callee, Term[] operands) =>
        callee.Name == "set_Item" || (callee.Name == "Set" && callee.DeclaringType.IsArray)
            ? Make(TermKind.Element, "", [.. operands.Take(operands.Length - 1)])
        : callee.Name.StartsWith("set_", StringComparison.Ordinal) && operands.Length > 0
            ? Make(TermKind.Member, NameOf(callee), [.. operands.Take(operands.Length - 1)])
        : null;

    public static Term Negated(Term test) =>
        test.Number is { } number ? Term.Of(number == 0 ? 1 : 0)
        : test.Negated() is { Depth: <= Term.DeepestStored } negated ? negated
        : Term.Unknown;

    /// <summary>The outcome of a test of constants, as those of a state machine's state are.</summary>
    public static bool? Outcome(Term test) =>
        test switch
        {
            { Number: { } number } => number != 0,
            { Kind: TermKind.Operator, Text: "==" or "!=", Parts: [{ Number: { } left }, { Number: { } right }] } =>
                left == right == (test.Text == "=="),
            _ => null,
        };

    private static bool IsBoolean(Operand value) =>
        value.Term.IsComparison
        || value.Term.Text == "!"
        || value.Type?.Referent().MetadataType == MetadataType.Boolean;

    private static bool IsReal(Operand value) => value.Type?.MetadataType is MetadataType.Double or MetadataType.Single;

    private static Term Truth(Operand value) =>
        IsBoolean(value) || value.Term.Number is not null
            ? value.Term
            : Make(
                TermKind.Operator,
                "!=",
                value.Term,
                value.Term.Kind is TermKind.Length or TermKind.Operator || value.Type?.Referent().IsValueType == true
                    ? Term.Of(0)
                    : Term.Null
            );
}
