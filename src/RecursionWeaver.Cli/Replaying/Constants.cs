using System.Globalization;
using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Probes;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Replaying;

/// <summary>The values that stand in the code, and need no probe.</summary>
internal static class Constants
{
    private const int LongestText = 30;

    public static Seen? Of(Operation operation) =>
        (operation.Code, operation.Operand) switch
        {
            (Code.Ldnull, _) => new(SeenKind.Null, 0, 0, "null", ""),
            (Code.Ldstr, string text) => new(
                SeenKind.Text,
                Keys.Of(text),
                text.Length,
                SafeText.Quote(SafeText.Shorten(text, LongestText)),
                "string"
            ),
            ( >= Code.Ldc_I4 and <= Code.Ldc_R8, IConvertible number) => new(
                SeenKind.Number,
                Keys.Of(number),
                number.ToDouble(CultureInfo.InvariantCulture),
                number.ToString(CultureInfo.InvariantCulture),
                ""
            ),
            _ => null,
        };

    /// <summary>A value as one of a declared type. In IL, a constant <c>bool</c>, <c>char</c> or enum is a number.</summary>
    public static Seen? As(TypeReference? type, Seen? value) =>
        value is not { Kind: SeenKind.Number, Type: "" }
            ? value
            : type?.MetadataType switch
            {
                MetadataType.Boolean => new(
                    SeenKind.Flag,
                    Keys.Of(value.Number != 0),
                    value.Number,
                    value.Number != 0 ? "true" : "false",
                    "bool"
                ),
                MetadataType.Int32 or MetadataType.Int64 or MetadataType.Single or MetadataType.Double => value,
                _ => null,
            };

    /// <summary>Whether a value that was read may be the one that an instruction gave.</summary>
    public static bool MayBe(Seen given, Seen read) =>
        given.Key == read.Key
        || (given is { Kind: SeenKind.Number, Type: "" } && read.Kind == SeenKind.Flag && given.Number == read.Number);
}
