using RecursionWeaver.Format;
using RecursionWeaver.Hosting;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Storage;

/// <summary>
/// Numbers the methods and types of this process, and has each written to every open trace before a record uses it.
/// </summary>
internal static class ProcessDefinitions
{
    private static readonly Gate Gate = new();
    private static readonly List<byte[]> Entries = [];
    private static TraceSession[] sessions = [];
    private static int methods;
    private static int types;
    private static int tests;

    public static Definitions Known { get; } = new();

    public static int Add(MethodDescription method)
    {
        var id = Interlocked.Increment(ref methods) - 1;
        Publish(Definitions.Encode(id, method));
        return id;
    }

    public static int Add(TypeDescription type)
    {
        var id = Interlocked.Increment(ref types) - 1;
        Publish(Definitions.Encode(id, type));
        return id;
    }

    public static int AddTest(string name, bool hasPassed)
    {
        var id = Interlocked.Increment(ref tests) - 1;
        Publish([.. Definitions.EncodeTest(id, name), .. hasPassed ? Definitions.EncodePass(id) : []]);
        return id;
    }

    public static void PassTest(int id) => Publish(Definitions.EncodePass(id));

    public static void MarkFatal(IEnumerable<int> exceptions) =>
        Publish([.. exceptions.SelectMany(Definitions.EncodeFatal)]);

    /// <summary>The entries after those that a trace has already.</summary>
    public static List<byte[]> After(int count)
    {
        using var pass = Waiting.Briefly(Gate);
        return Entries.GetRange(count, Entries.Count - count);
    }

    public static void Subscribe(TraceSession session)
    {
        using var pass = Waiting.Briefly(Gate);
        sessions = [.. sessions, session];
    }

    public static void Unsubscribe(TraceSession session)
    {
        using var pass = Waiting.Briefly(Gate);
        sessions = Array.FindAll(sessions, other => other != session);
    }

    private static void Publish(byte[] entry)
    {
        Known.Add(entry);
        TraceSession[] open;
        using (Waiting.Briefly(Gate))
        {
            Entries.Add(entry);
            open = sessions;
        }

        Array.ForEach(open, session => session.WriteNewDefinitions());
    }
}
