using RecursionWeaver.Decoding;
using RecursionWeaver.Format;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Cli.Queries;

/// <summary>The names that mean something in one trace.</summary>
internal sealed class TraceNames(Definitions definitions)
{
    public HashSet<string> Arguments { get; } =
    [
        .. definitions.Methods.SelectMany(method =>
            method.Parameters.Select(one => one.Name).Concat(method.HasReceiver ? ["this"] : [])
        ),
    ];

    public HashSet<string> Members { get; } =
    [
        .. definitions.Types.Where(type => type.MemberValues.Length == 0).SelectMany(type => type.Members),
        "Count",
        "Length",
    ];

    public IEnumerable<string> Methods => definitions.Methods.Select(method => method.Name);

    public bool HasSnapshots => definitions.Methods.Any(method => method.HasSnapshots);

    /// <summary>The members of the enums, each as <c>Type.Member</c>.</summary>
    public Dictionary<string, TraceValue> EnumMembers { get; } =
        definitions
            .Types.SelectMany(type =>
                type.Members.Zip(
                    type.MemberValues,
                    (name, value) =>
                        (
                            $"{ValueText.ShortType(type.Name)}.{name}",
                            new TraceValue(ValueKind.Enum, value) { TypeName = type.Name, EnumName = name }
                        )
                )
            )
            .DistinctBy(member => member.Item1)
            .ToDictionary();

    public static string Nearest(string given, IEnumerable<string> names) =>
        Suggestions.Nearest(given, names) is [_, ..] nearest ? $" The nearest are: {string.Join(", ", nearest)}." : "";
}
