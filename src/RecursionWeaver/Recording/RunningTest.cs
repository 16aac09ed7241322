using RecursionWeaver.Storage;

namespace RecursionWeaver.Recording;

/// <summary>One run of a test method. It enters the trace with its first traced call.</summary>
internal sealed class RunningTest
{
    private static AsyncLocal<RunningTest?>? flow;

    private readonly Lazy<int> id;
    private volatile bool hasPassed;

    private RunningTest(string name) => (Name, id) = (name, new(() => ProcessDefinitions.AddTest(name, hasPassed)));

    /// <summary>It flows to the tasks and threads that the test starts.</summary>
    public static RunningTest? Current => flow?.Value;

    public string Name { get; }

    public int Id => id.Value;

    public static void Begin(string name) => LazyInitializer.EnsureInitialized(ref flow)!.Value = new(name);

    public void Pass()
    {
        hasPassed = true;
        if (id.IsValueCreated)
        {
            ProcessDefinitions.PassTest(Id);
        }
    }
}
