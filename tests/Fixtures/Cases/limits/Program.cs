// Each class in Bounded and Unbounded has one recursion. The comment above it holds words of what the audit says of it.
// The arguments name the classes to run, each on a chain of 200,000 nodes and with a stack of 1 MB.
foreach (var name in args)
{
    var chain = Enumerable.Range(0, 200_000).Aggregate(new Node(), (next, _) => new() { Next = next, Kids = [next] });
    var run = Type.GetType(name, throwOnError: true).GetMethod("Run");
    var thread = new Thread(
        () =>
        {
            try
            {
                run.Invoke(null, System.Reflection.BindingFlags.DoNotWrapExceptions, null, [chain], null);
            }
            catch (Exception) { }
        },
        1 << 20
    );
    thread.Start();
    thread.Join();
    Console.WriteLine($"{name} ended");
}

public class Node
{
    public Node Next;
    public List<Node> Kids = [];
    public bool IsList;
    public string Name = "n";
}
