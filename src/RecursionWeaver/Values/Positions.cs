using System.Collections;

namespace RecursionWeaver.Values;

/// <summary>Tells from their private fields how far .NET's readers, streams, enumerators and slices have come in their input.</summary>
internal static class Positions
{
    /// <returns>Null for any other object. NaN where the fields are others. A buffer that is only written stays at 0.</returns>
    public static double? Of(object value)
    {
        var type = Contents.TypeOf(value);
        var isStruct = type.Name is "ReadOnlyMemory`1" or "Memory`1" or "Utf8JsonReader";
        if (!(isStruct || value is TextReader or Stream or IEnumerator) || !FrameworkTypes.Contains(type))
        {
            return null;
        }

        var fields = Contents.Of(value).ToLookup(part => part.Field?.Name.TrimStart('_'), part => part.Value);
        double? Number(string name) =>
            fields[name].FirstOrDefault() switch
            {
                int small => small,
                long large => large,
                _ => null,
            };
        double? Inner(string name) => fields[name].FirstOrDefault() is { } inner and Stream ? Of(inner) : null;

        var position = value switch
        {
            StackValue => Number("totalConsumed") + Number("consumed"),
            StringReader => Number("pos"),
            StreamReader => Inner("stream") - Number("charLen") + Number("charPos"),
            MemoryStream => Number("position") < Number("length") ? Number("position") : 0,
            Stream when fields["access"].FirstOrDefault() is FileAccess.Read => Number("filePosition"),
            Stream => Inner("strategy") - (Number("readLen") ?? 0) + (Number("readPos") ?? 0),

            // LINQ's iterators over an array or a range count their items in their state.
            _
                when Number("state") is { } state
                    && (
                        fields["source"].FirstOrDefault() is Array
                        || (fields.Contains("end") && fields.Contains("selector"))
                    ) => state,
            _ => Number("index") ?? (Number("end") is null ? null : Number("current")),
        };
        return position ?? double.NaN;
    }
}
