using System.Runtime.ExceptionServices;

namespace RecursionWeaver.Hosting;

/// <summary>
/// The end of the runtime: the end of the process or, where a plug-in brought its own copy of the runtime, the
/// unloading of that plug-in. A handler on the process's events would keep such a copy loaded for ever.
/// </summary>
internal static class Lifetime
{
    private static Action<Exception>? throwing;

    static Lifetime()
    {
#if NET
        var context = System.Runtime.Loader.AssemblyLoadContext.GetLoadContext(typeof(Lifetime).Assembly);
        IsCollectible = context is { IsCollectible: true };
        if (IsCollectible)
        {
            context!.Unloading += _ => Unload();
        }
#endif
        AppDomain.CurrentDomain.ProcessExit += OnExit;
        AppDomain.CurrentDomain.UnhandledException += OnCrash;
    }

    /// <summary>The process is ending, though other handlers and background threads may still make calls.</summary>
    public static event Action? Exiting;

    /// <summary>An exception was thrown on this thread. It takes one handler, and costs nothing until it has that.</summary>
    public static event Action<Exception> Throwing
    {
        add
        {
            throwing = value;
            AppDomain.CurrentDomain.FirstChanceException += OnThrow;
        }
        remove => AppDomain.CurrentDomain.FirstChanceException -= OnThrow;
    }

    /// <summary>An exception was not handled. This is raised on its thread.</summary>
    public static event Action<object>? Crashing;

#if NET
    public static event Action? Unloading;

    public static bool IsCollectible { get; }
#else
    public static event Action? Unloading
    {
        add { }
        remove { }
    }

    public static bool IsCollectible => false;
#endif

    private static void OnExit(object? sender, EventArgs arguments) => Exiting?.Invoke();

    private static void OnThrow(object? sender, FirstChanceExceptionEventArgs thrown) =>
        throwing?.Invoke(thrown.Exception);

    private static void OnCrash(object? sender, UnhandledExceptionEventArgs crash) =>
        Crashing?.Invoke(crash.ExceptionObject);

#if NET
    private static void Unload()
    {
        AppDomain.CurrentDomain.ProcessExit -= OnExit;
        AppDomain.CurrentDomain.UnhandledException -= OnCrash;
        AppDomain.CurrentDomain.FirstChanceException -= OnThrow;
        Unloading?.Invoke();
    }
#endif
}
