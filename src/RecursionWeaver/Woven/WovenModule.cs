using System.ComponentModel;
using System.Diagnostics;
using System.Reflection;
using RecursionWeaver.Counting;
using RecursionWeaver.Guards;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Woven;

/// <summary>For woven code only. The methods of one woven assembly, which names each by its index.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public sealed class WovenModule
{
    internal readonly ModuleMethods Methods;

    private WovenModule(Assembly assembly, string resource)
    {
        using var error = LastError.Keep();
        Dependencies.Load();
        Methods = new ModuleMethods(
            assembly.GetManifestResourceStream(resource)
                ?? throw new InvalidOperationException($"The resource {resource} was removed from a woven assembly."),
            assembly
        );
    }

    internal WovenMethod this[int index] => Methods.Existing(index) ?? Admission.Define(Methods, index);

    /// <summary>Reads the method table from a resource of the assembly that declares the given type.</summary>
    public static WovenModule Load<TAnchor>(string resource) => new(typeof(TAnchor).Assembly, resource);

    /// <summary>Reads the method table into a field, unless another thread has just done so.</summary>
    public static WovenModule Load(ref WovenModule? field, RuntimeTypeHandle anchor, string resource)
    {
        var loaded = new WovenModule(Type.GetTypeFromHandle(anchor)!.Assembly, resource);
        return Interlocked.CompareExchange(ref field, loaded, null) ?? loaded;
    }
}
