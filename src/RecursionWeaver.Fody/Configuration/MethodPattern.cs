using System.Text.RegularExpressions;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Configuration;

/// <summary>
/// <c>Namespace.Type.Method</c> with wildcards, and optionally parameter types: <c>A.B.Parse(string, int)</c>.
/// </summary>
internal sealed class MethodPattern
{
    private static readonly Regex TypeParameters = new(@"<[^<>]*>|`\d+");
    private static readonly Regex Qualifiers = new(@"(\w+[.+/])+");
    private static readonly Regex Modifiers = new(@"\b(ref|out|in|readonly|params|this|scoped)\s+|&|\s");
    private static readonly Regex Words = new(@"\w+");

    private readonly string? signature;

    public MethodPattern(string text)
    {
        Text = text.Trim();
        var open = Text.IndexOf('(');
        var name = open < 0 ? Text : Text.Substring(0, open);
        Name = TypeParameters.Replace(name, "").Replace(" ", "").Replace("::", ".").Replace('+', '.').Replace('/', '.');
        signature = open < 0 ? null : Canonical(Text.Substring(open));
    }

    public string Text { get; }

    public string Name { get; }

    public bool Matches(SourceMethod method) =>
        (Wildcards.Match(Name, method.Name) || (method.PlainName is { } plain && Wildcards.Match(Name, plain)))
        && (signature is null || Wildcards.Match(signature, Canonical(method.Signature)));

    private static string Canonical(string signature) =>
        Words.Replace(Qualifiers.Replace(Modifiers.Replace(signature, ""), ""), word => TypeText.Keyword(word.Value));
}
