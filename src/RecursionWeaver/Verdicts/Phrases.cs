using System.Globalization;
using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Verdicts;

/// <summary>How findings name methods, values and places.</summary>
internal static class Phrases
{
    private const int MostListed = 8;

    public static string OnLine(int line) => line > 0 ? $" on line {line}" : "";

    /// <summary>The method's type and name.</summary>
    public static string Name(MethodDescription method) => Name(method.Name);

    public static string Name(string fullName) =>
        string.Join(".", Enumerable.Reverse(fullName.Split('.')).Take(2).Reverse());

    /// <summary>A reader has a position even where it has no member of that name.</summary>
    public static string Name(Reading value) =>
        value.Kind == ReadingKind.Position ? $"{Variable(value.Owner)}'s position" : Variable(value.Path);

    public static string Code(object code) => $"`{SafeText.Shorten(code.ToString()!, 100)}`";

    public static string Number(double number) => number.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>A test as it comes out where the recursion stops.</summary>
    public static string Exit(WayOut way) =>
        (way.Condition.Test.Kind == TermKind.Unknown ? "the test" : Code(way.Condition.Test.Negated()))
        + OnLine(way.Condition.Line);

    public static string Listed(IEnumerable<string> all, string between = ", ", string beforeLast = " and ")
    {
        var items = all.ToList();
        List<string> first =
            items.Count <= MostListed
                ? [.. items.Take(items.Count - 1)]
                : [.. items.Take(MostListed - 2), $"({items.Count - MostListed + 1} more)"];
        return string.Join(between, first) + (first.Count > 0 ? beforeLast : "") + items.LastOrDefault();
    }

    /// <summary>What stands at a place.</summary>
    public static string Of(Place place) =>
        SafeText.Escape(
            place.Subject switch
            {
                Leg leg => $"{Name(leg.Method)} {Of(leg)}",
                WayOut way => $"{Name(way.Leg.Method)} goes on where {Code(way.Condition.Test)}",
                Effect write => $"{Name(place.Method)} changes {Code(Relevance.Holder(write.Target))}",
                _ => Name(place.Method),
            }
        );

    /// <summary>What a leg does, as a verb and its object.</summary>
    public static string Of(Leg leg) =>
        leg.Has(CallTraits.RaisesEvent) ? $"raises the event {leg.Sites[0].Name}, whose handler is {Name(leg.Next)}"
        : (leg.HasGap || leg.CallsDelegate) && leg.Sites.All(site => site.Name == leg.Sites[0].Name)
            ? $"calls {Callee(leg)}, which leads to {Name(leg.Next)}"
        : leg.HasGap || leg.Sites.Length == 0 ? $"leads to {Name(leg.Next)}"
        : leg.Next != leg.Method && leg.Next.Name == leg.Method.Name
            ? $"calls another method named {leg.Next.ShortName}"
        : $"calls {Name(leg.Next)}";

    /// <summary>Without <c>this</c>, and without the compiler's own fields.</summary>
    private static string Variable(string path) =>
        Code(
            string.Join(
                ".",
                path.Split('.', ':').Where((part, at) => at == 0 ? part != "this" || path == part : !part.Contains('<'))
            )
        );

    private static string Callee(Leg leg) =>
        !leg.CallsDelegate ? leg.Sites[0].Name
        : leg.Sites[0].Name is [.., ')'] ? $"the delegate from {leg.Sites[0].Name}"
        : leg.Sites[0].Receiver is { Kind: TermKind.Unknown, Text: "" } ? "a delegate"
        : $"the delegate {leg.Sites[0].Name}";
}
