namespace RecursionWeaver.Hosting;

/// <summary>
/// Loads the framework's assemblies that the runtime's static constructors need. Each load raises an event, whose
/// handler may be woven. Inside such a constructor, that handler would find the runtime half made.
/// </summary>
internal static class Dependencies
{
    [ThreadStatic]
    private static int loaded;

    /// <summary>A handler that comes back here loads the rest before it goes on.</summary>
    public static void Load()
    {
        Func<Type>[] types =
        [
            () => typeof(List<>),
            () => typeof(HashSet<>),
            () => typeof(Enumerable),
            () => typeof(System.Collections.Concurrent.ConcurrentDictionary<,>),
            () => typeof(System.Text.UTF8Encoding),
            () => typeof(Thread),
            () => typeof(SemaphoreSlim),
            () => typeof(System.Runtime.InteropServices.Marshal),
#if NET
            () => typeof(System.Runtime.Loader.AssemblyLoadContext),
#endif
        ];
        while (loaded++ is var next && next < types.Length)
        {
            types[next]();
        }
    }
}
