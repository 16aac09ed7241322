using System.Globalization;
using Mono.Cecil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Configuration;

/// <summary>What <c>[Recursive]</c> or <c>[NotWoven]</c> says on one member.</summary>
internal sealed record AttributeSettings(bool IsWoven, Settings Settings)
{
    public static AttributeSettings? On(ICustomAttributeProvider member, Action<string> reject)
    {
        CustomAttribute? Find(string name) =>
            member.CustomAttributes.FirstOrDefault(attribute =>
                attribute.AttributeType is { Namespace: "RecursionWeaver" } type && type.Name == name
            );

        if (!member.HasCustomAttributes)
        {
            return null;
        }

        if (Find("NotWovenAttribute") is not null)
        {
            return new(false, Settings.Empty);
        }

        var given = Find("RecursiveAttribute")
            ?.Properties.Where(property => property.Argument.Value is not null)
            .Select(property => (property.Name, TextOf(property)));
        var settings = given is null ? null : SettingSyntax.Read(given, [], reject);
        return settings is null
            ? null
            : new(true, settings == Settings.Empty ? settings : settings with { Source = SettingSource.Attribute });
    }

    private static string TextOf(CustomAttributeNamedArgument property) =>
        (property.Name, property.Argument.Value) switch
        {
            (nameof(Mode), int number) => ((Mode)number).ToString(),
            (nameof(Capture), int number) => ((Capture)number).ToString(),
            (nameof(Runtime), int number) => ((Runtime)number).ToString(),
            (nameof(Timing), int number) => ((Timing)number).ToString(),
            (nameof(OnOverflow), int number) => ((OnOverflow)number).ToString(),
            var (_, value) => Convert.ToString(value, CultureInfo.InvariantCulture),
        };
}
