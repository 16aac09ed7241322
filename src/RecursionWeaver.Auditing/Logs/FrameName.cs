using System.Text;
using Mono.Cecil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Logs;

/// <summary>A frame of an overflow's text, such as <c>Shop.Tree`1+Node[[…]].Add(Int32)</c>, taken apart.</summary>
/// <param name="Member">The type and the method, with no type arguments.</param>
/// <param name="Parameters">The types of its parameters, likewise.</param>
internal sealed record FrameName(string Member, string[] Parameters)
{
    /// <summary>The ways to divide it into a type and a method, the likeliest first. An explicit implementation has dots in its name.</summary>
    public IEnumerable<(string Type, string Method)> Readings =>
        Enumerable
            .Range(1, Math.Max(0, Member.Length - 2))
            .Where(at =>
                Member[at] == '.'
                && Member[at - 1] != '.'
                && Member.Take(at).Count('<'.Equals) == Member.Take(at).Count('>'.Equals)
                && !Member.AsSpan(at).Contains('+')
            )
            .Select(at => (Member[..at], Member[(at + 1)..]))
            .Reverse();

    /// <summary>The name as its author wrote it.</summary>
    public string Written
    {
        get
        {
            var (type, method) = Readings.FirstOrDefault((Member, ""));
            var types = type.Split('+');
            var dot = types[0].LastIndexOf('.');
            return new SourceNames.Owner(types[0][..Math.Max(0, dot)], [types[0][(dot + 1)..], .. types[1..]])
                .NameOf(method)
                .Full;
        }
    }

    public bool IsOfFramework =>
        Member.StartsWith("System.", StringComparison.Ordinal)
        || Member.StartsWith("DynamicClass.", StringComparison.Ordinal);

    public static FrameName Of(string frame)
    {
        var open = frame.IndexOf('(');
        return new(
            Without('[', ']', frame[..open]),
            Without('<', '>', Without('[', ']', frame[(open + 1)..^1]))
                .Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
        );
    }

    public TypeDefinition? TypeIn(ModuleDefinition module) =>
        Readings.Select(one => module.GetType(one.Type.Replace('+', '/'))).FirstOrDefault(type => type is not null);

    public MethodDefinition? MethodIn(TypeDefinition type) =>
        type
            .Methods.Where(method =>
                Without('[', ']', method.Name) == Member[(type.FullName.Length + 1)..]
                && method.ParameterCount() == Parameters.Length
            )
            .MaxBy(method =>
                method.Parameters.Count(parameter =>
                    Parameters[parameter.Index].Split(' ')[0].Split('.', '+')[^1]
                    == parameter.ParameterType.GetElementType().Name
                )
            );

    private static string Without(char opening, char closing, string text)
    {
        var (kept, depth) = (new StringBuilder(), 0);
        foreach (var letter in text)
        {
            depth += letter == opening ? 1 : 0;
            _ = depth == 0 ? kept.Append(letter) : kept;
            depth -= letter == closing && depth > 0 ? 1 : 0;
        }

        return kept.ToString();
    }
}
