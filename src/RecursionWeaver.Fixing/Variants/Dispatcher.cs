using System.Globalization;
using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using RecursionWeaver.Fixing.Compiling;
using RecursionWeaver.Fixing.Edits;

namespace RecursionWeaver.Fixing.Variants;

/// <summary>
/// Writes the body of a member that holds its variants. Each is a local function, so that it is compiled to machine code
/// only if it is tried. Where a local function cannot do all that the member can, each is a block instead.
/// </summary>
internal sealed class Dispatcher(Member member, List<SyntaxNode> statements)
{
    public const string Host = "global::RecursionWeaver.Probes.Variant";

    private readonly IMethodSymbol method = member.Symbol;
    private readonly StringBuilder text = new();

    /// <summary>Where the code of each variant stands in the text.</summary>
    public List<(int Number, TextSpan Span)> Spans { get; } = [];

    private bool IsInline =>
        method
            is { IsStatic: false, ContainingType.IsValueType: true }
                or { MethodKind: MethodKind.Constructor }
                or { IsInitOnly: true }
                or { RefKind: not RefKind.None }
                or { IsAsync: true, ReturnsVoid: true };

    private bool IsIterator => new Function(method, member.Body).IsIterator;

    private ITypeSymbol? Result => IsIterator ? method.ReturnType : Function.ResultOf(method);

    /// <summary>The expression that tells the host of a call, with those of its arguments that can be boxed.</summary>
    public static string Enter(string name, IEnumerable<string> arguments) =>
        $"{Host}.Enter(\"{name}\", \"{string.Join(',', arguments).Replace("@", "", StringComparison.Ordinal)}\", new object[] {{ {string.Join(", ", arguments)} }})";

    public static bool CanBox(ITypeSymbol type) =>
        type
            is not (
        { IsRefLikeType: true }
                or IPointerTypeSymbol
                or IFunctionPointerTypeSymbol
                or ITypeParameterSymbol { AllowsRefLikeType: true }
                or IDynamicTypeSymbol
            );

    public string Write(List<(int Number, Edit Edit)> variants)
    {
        var shown = method
            .Parameters.Where(one => one.RefKind == RefKind.None && CanBox(one.Type))
            .Select(Subject.NameOf);
        var isProperty = member.Body.Parent is BasePropertyDeclarationSyntax;
        var showsThis =
            method is { IsStatic: false, Parameters.Length: 0, MethodKind: not MethodKind.Constructor }
            && CanBox(method.ContainingType);
        text.Append(isProperty ? "{ get { " : "{ ")
            .Append(
                CultureInfo.InvariantCulture,
                $"{Instruments.Reach(Numbered(0))} using (var __call = {Enter(member.Name, showsThis ? ["this"] : shown)}) {{ switch ({Host}.Active) {{"
            );
        List<(int Number, string Body)> bodies =
        [
            .. variants.Select(one => (one.Number, new Instruments(null).In(one.Edit.Body))),
            (0, new Instruments(Numbered).In(member.File.Text[member.Span.Start..member.Span.End])),
        ];
        foreach (var (number, body) in bodies)
        {
            Add(
                number,
                (number == 0 ? "default: " : $"case {number}: ")
                    + (IsInline ? $"{AsBlock(body)} break;" : CallOf(number))
            );
        }

        text.Append("} }");
        (IsInline ? [] : bodies).ForEach(one => Add(one.Number, FunctionOf(one.Number, one.Body)));
        return text.Append(isProperty ? "} }" : "}").ToString();
    }

    private static string ModifierOf(IParameterSymbol parameter) =>
        parameter.RefKind switch
        {
            RefKind.None => "",
            RefKind.Out => "out ",
            RefKind.Ref => "ref ",
            _ => "in ",
        };

    private static string Spelled(ITypeSymbol type) => type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);

    private int Numbered(int offset)
    {
        statements.Add(
            member
                .Body.FindToken(member.Span.Start + offset)
                .Parent!.AncestorsAndSelf()
                .First(node => node is StatementSyntax || node == member.Body)
        );
        return statements.Count - 1;
    }

    private void Add(int number, string code)
    {
        Spans.Add((number, new(text.Length, code.Length)));
        text.Append(code).Append('\n');
    }

    private string AsBlock(string body) =>
        !body.StartsWith("=>", StringComparison.Ordinal)
            ? body
            : $"{{ {(Result is null || body[2..].TrimStart().StartsWith("throw ", StringComparison.Ordinal) ? "" : "return")} {body[2..]} }}";

    private string CallOf(int number)
    {
        var call =
            $"{(method.IsAsync && !IsIterator ? "await " : "")}__v{number}({string.Join(", ", method.Parameters.Select(one => ModifierOf(one) + Subject.NameOf(one)))})";
        return Result is null ? $"{call}; return;"
            : CanBox(Result) ? $"return __call.Gives({call});"
            : $"return {call};";
    }

    private string FunctionOf(int number, string body) =>
        $"{(method.IsAsync ? "async " : "")}{Spelled(method.ReturnType)} __v{number}({string.Join(", ", method.Parameters.Select(one => $"{ModifierOf(one)}{Spelled(one.Type)} {Subject.NameOf(one)}"))}) "
        + (IsIterator ? $"{{ {Host}.Step(); {body} }}" : body);
}
