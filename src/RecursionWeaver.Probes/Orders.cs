using RecursionWeaver.Recording;

namespace RecursionWeaver.Probes;

/// <summary>What the tool asks of the probes. It comes in a file, in the folder to which the recordings go.</summary>
/// <param name="All">The recursions to watch.</param>
/// <param name="Methods">The full name of each watched method, by its number.</param>
/// <param name="Sites">How many stores and makings have probes.</param>
/// <param name="Redact">The setting of that name.</param>
internal sealed record Orders(List<Order> All, List<string> Methods, int Sites, string Redact)
{
    private const string FileName = "orders";

    private readonly Order[][] byMethod = [.. Methods.Select(name => All.Where(one => one.Method == name).ToArray())];

    public static string Folder => Environment.GetEnvironmentVariable(TraceOptions.WatchVariable) ?? "";

    public static Orders Current => Loaded.Value;

    public Order? For(int method)
    {
        foreach (var order in method < byMethod.Length ? byMethod[method] : [])
        {
            if (order.Test == (RunningTest.Current?.Name ?? ""))
            {
                return order;
            }
        }

        return null;
    }

    public void WriteTo(string folder)
    {
        using var writer = new BinaryWriter(File.Create(Path.Combine(folder, FileName)), Lists.Text);
        writer.WriteList(
            All,
            order =>
            {
                Array.ForEach([order.Method, order.Test], writer.Write);
                Array.ForEach([order.From, order.To, order.Stop], writer.Write);
                writer.Write(order.Refuses);
            }
        );
        writer.WriteList(Methods, writer.Write);
        writer.Write(Sites);
        writer.Write(Redact);
    }

    /// <summary>A process that has lost the variable, or outlived the tool, runs unwatched.</summary>
    private static Orders Load()
    {
        using var error = Hosting.LastError.Keep();
        if (Folder.Length == 0 || !File.Exists(Path.Combine(Folder, FileName)))
        {
            return new([], [], 0, "");
        }

        using var reader = new BinaryReader(File.OpenRead(Path.Combine(Folder, FileName)));
        return new(
            reader.ReadList(number => new Order(
                number,
                reader.ReadString(),
                reader.ReadString(),
                reader.ReadInt32(),
                reader.ReadInt32(),
                reader.ReadInt32(),
                reader.ReadBoolean()
            )),
            reader.ReadList(_ => reader.ReadString()),
            reader.ReadInt32(),
            reader.ReadString()
        );
    }

    private static class Loaded
    {
        public static readonly Orders Value = Load();
    }
}
