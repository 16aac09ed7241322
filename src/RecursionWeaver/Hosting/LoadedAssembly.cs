using System.Reflection;

namespace RecursionWeaver.Hosting;

/// <summary>An assembly of the framework that the runtime uses only if the program has loaded it.</summary>
internal sealed class LoadedAssembly
{
    private readonly string prefix;
    private volatile Assembly? loaded;

    public LoadedAssembly(string name)
    {
        prefix = $"{name},";
        AppDomain.CurrentDomain.AssemblyLoad += OnLoad;
        Lifetime.Unloading += () => AppDomain.CurrentDomain.AssemblyLoad -= OnLoad;
        Array.ForEach(AppDomain.CurrentDomain.GetAssemblies(), Notice);
    }

    public Assembly? Value => loaded;

    private void OnLoad(object? sender, AssemblyLoadEventArgs load) => Notice(load.LoadedAssembly);

    private void Notice(Assembly assembly)
    {
        if (assembly.FullName?.StartsWith(prefix, StringComparison.Ordinal) == true)
        {
            loaded = assembly;
        }
    }
}
