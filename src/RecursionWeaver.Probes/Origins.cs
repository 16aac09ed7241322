using System.Runtime.CompilerServices;

namespace RecursionWeaver.Probes;

/// <summary>Notes, from the start of the process, which statement made each object and which stored each value.</summary>
internal static class Origins
{
    /// <summary>A note costs far more than the store itself, so a busy statement soon goes unnoted.</summary>
    private const int MostOfSite = 20_000;
    private const int MostInAll = 300_000;
    private const int LongestText = 1000;

    private static readonly ConditionalWeakTable<object, Notes> Known = new();
    private static readonly Notes Statics = new(0);
    private static readonly int[] Noted = new int[Orders.Current.Sites];
    private static long objects;
    private static long time;

    public static bool MayNote(int site) =>
        site < Noted.Length && Noted[site] < MostOfSite && (Noted[site]++ < MostOfSite / 100 || time < MostInAll);

    public static long NumberOf(object value) => Of(value).Number;

    public static void NoteStore(object? holder, object? value, int site, bool isInRecursion)
    {
        if (value is not string { Length: > LongestText })
        {
            (holder is null ? Statics : Of(holder)).Add(Keys.Of(value), site, isInRecursion);
        }
    }

    public static void NoteMaking(object value, int site, bool isInRecursion) =>
        NoteStore(value, value, site, isInRecursion);

    /// <summary>The notes on these objects and on static fields that concern one of some values.</summary>
    public static List<Origin> In(IEnumerable<object> holders, HashSet<long> values) =>
        [.. holders.Select(Of).Append(Statics).SelectMany(notes => notes.About(values))];

    private static Notes Of(object value) => Known.GetValue(value, _ => new(Interlocked.Increment(ref objects)));

    private sealed class Notes(long number)
    {
        private Dictionary<(long Value, int Site), Origin>? origins;

        public long Number => number;

        public void Add(long value, int site, bool isInRecursion)
        {
            var origin = new Origin(number, value, site, Interlocked.Increment(ref time), !isInRecursion);
            lock (this)
            {
                (origins ??= [])[(value, site)] = origin;
            }
        }

        public List<Origin> About(HashSet<long> values)
        {
            lock (this)
            {
                return [.. origins?.Values.Where(origin => values.Contains(origin.Value)) ?? []];
            }
        }
    }
}
