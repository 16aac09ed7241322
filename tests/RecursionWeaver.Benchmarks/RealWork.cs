using Microsoft.CodeAnalysis.CSharp;
using Newtonsoft.Json;

namespace RecursionWeaver.Benchmarks;

/// <summary>Work for real libraries. <see cref="LibraryCopy"/> loads this class beside each copy of them.</summary>
internal static class RealWork
{
    private static readonly Order Data = Enumerable
        .Range(0, 6)
        .Aggregate(new Order(0, "leaf", 1.5, []), (part, level) =>
            new Order(level, $"order {level}", level * 2.25, [part, part, part])
        );

    private static readonly string Source = string.Concat(
        Enumerable
            .Range(0, 100)
            .Select(index =>
                $$"""
                    public sealed class Shop{{index}}<T> : IShop where T : class
                    {
                        private readonly Dictionary<string, List<T>> stock = new() { ["a"] = [] };

                        public async Task<int> CountAsync(string name, int limit = {{index}})
                        {
                            foreach (var (key, items) in stock.Where(pair => pair.Key != name && pair.Value.Count > 2 * (limit + 1)))
                            {
                                try { if (items is [var first, ..] && await Check(first, $"{key}!")) { return items.Count; } }
                                catch (IOException error) when (error.HResult < 0) { Log(error.Message ?? "none"); }
                            }

                            return limit switch { < 0 => -1, 0 => stock.Count, _ => Math.Max(limit, stock[name].Count) };
                        }
                    }

                    """
            )
    );

    public static int JsonRoundTrip() => JsonConvert.DeserializeObject<Order>(JsonConvert.SerializeObject(Data))!.Id;

    public static int Parse() => CSharpSyntaxTree.ParseText(Source).Length;

    public sealed record Order(int Id, string Name, double Price, List<Order> Parts);
}
