using System.Runtime.CompilerServices;

namespace Constructs;

/// <summary>
/// Each recursive fixture method reports its own calls here, so that a trace can be held against the truth.
/// </summary>
public static class Probe
{
    public static List<string> Calls { get; } = [];

    public static List<string> Effects { get; } = [];

    public static T Call<T>(T value, [CallerMemberName] string name = "")
        where T : allows ref struct
    {
        lock (Calls)
        {
            Calls.Add(name);
        }

        return value;
    }

    /// <summary>For members that the compiler writes.</summary>
    public static void Expect(string name, int calls) => Calls.AddRange(Enumerable.Repeat(name, calls));

    public static bool Effect(string text, bool result = true)
    {
        lock (Effects)
        {
            Effects.Add(text);
        }

        return result;
    }

    public sealed class Resource(string name) : IDisposable, IAsyncDisposable
    {
        public void Dispose() => Effect($"dispose {name}");

        public async ValueTask DisposeAsync()
        {
            await Task.Yield();
            Effect($"dispose {name}");
        }
    }
}
