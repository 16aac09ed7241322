using RecursionWeaver.Format;
using RecursionWeaver.Guards;
using RecursionWeaver.Storage;
using RecursionWeaver.Text;

namespace RecursionWeaver.Recording;

/// <summary>A call that has not ended, with the values of its entry.</summary>
internal sealed class OpenCall(Site site, ArraySegment<byte> values)
{
    public Site Site => site;

    public bool HasArguments => values.Count > 0;

    public CallValues Entry => CallValues.AtEntry(site.Method, values, ProcessDefinitions.Known);

    public override string ToString() => SafeText.Shorten(TreeText.Call(site.Method, Entry), 200);
}
