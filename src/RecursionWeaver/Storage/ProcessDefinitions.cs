using RecursionWeaver.Format;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Storage;

/// <summary>
/// Numbers the methods and types of this process, and writes each to every open trace before any record uses it.
/// </summary>
internal static class ProcessDefinitions
{
    private const int BatchBytes = 32 * 1024;

    private static readonly List<byte[]> Entries = [];
    private static readonly List<TraceWriter> Traces = [];
    private static int methods;
    private static int types;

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

    public static void Subscribe(TraceWriter trace)
    {
        lock (Entries)
        {
            Traces.Add(trace);
            var batch = new List<byte>(Definitions.EncodeProcess(TraceLocation.ProgramName, Environment.MachineName));
            foreach (var entry in Entries)
            {
                if (batch.Count > BatchBytes)
                {
                    trace.Define([.. batch]);
                    batch.Clear();
                }

                batch.AddRange(entry);
            }

            trace.Define([.. batch]);
        }
    }

    public static void Unsubscribe(TraceWriter trace)
    {
        lock (Entries)
        {
            Traces.Remove(trace);
        }
    }

    private static void Publish(byte[] entry)
    {
        using var muting = Recording.ThreadRecorders.Mute();
        Known.Add(entry);
        lock (Entries)
        {
            Entries.Add(entry);
            Traces.ForEach(trace => trace.Define(entry));
        }
    }
}
