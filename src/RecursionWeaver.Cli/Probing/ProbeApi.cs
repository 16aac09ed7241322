using Mono.Cecil;
using RecursionWeaver.Probes;
using RecursionWeaver.Weaving.Discovery;

#pragma warning disable CS0618 // Fody's replacement for TypeSystem exists only inside a build.

namespace RecursionWeaver.Cli.Probing;

/// <summary>One module's references to the members of <see cref="Probe"/>.</summary>
internal sealed class ProbeApi
{
    private readonly TypeReference probe;
    private readonly TypeSystem core;

    public ProbeApi(ModuleDefinition module)
    {
        var assembly = AssemblyNameReference.Parse(typeof(Probe).Assembly.FullName);
        module.AssemblyReferences.Add(assembly);
        core = module.TypeSystem;
        probe = new(typeof(Probe).Namespace, nameof(Probe), module, assembly);
        Frame = new(typeof(Probe).Namespace, nameof(Probes.Frame), module, assembly);
    }

    public TypeReference Frame { get; }

    public MethodReference Enter => field ??= Method(nameof(Probe.Enter), Frame, Frame, core.Int32);

    public MethodReference Kept => field ??= Method(nameof(Probe.Kept), Frame, Frame, core.Int32, core.Int32);

    public MethodReference Leave => field ??= Method(nameof(Probe.Leave), Frame, Frame, core.Int32, core.Boolean);

    public MethodReference Block => field ??= Method(nameof(Probe.Block), core.Void, Frame, core.Int32);

    public MethodReference Handler => field ??= Method(nameof(Probe.Handler), core.Void, Frame, core.Int32);

    public MethodReference Reach => field ??= Method(nameof(Probe.Reach), core.Void, Frame, core.Int32);

    public MethodReference Make => field ??= Method(nameof(Probe.Make), core.Void, core.Object, core.Int32);

    private MethodReference AnyValue => field ??= Generic(nameof(Probe.Value), value => [value, Frame, core.Int32]);

    private MethodReference AnyStore =>
        field ??= Generic(nameof(Probe.Store), value => [core.Object, value, core.Int32]);

    public MethodReference Value(TypeReference type) => AnyValue.Instantiate([type]);

    public MethodReference Store(TypeReference type) => AnyStore.Instantiate([type]);

    private MethodReference Method(string name, TypeReference result, params TypeReference[] parameters) =>
        References.Method(probe, name, hasThis: false, result, parameters);

    private MethodReference Generic(string name, Func<TypeReference, TypeReference[]> parameters)
    {
        var method = Method(name, core.Void);
        method.GenericParameters.Add(new GenericParameter("T", method));
        Array.ForEach(parameters(method.GenericParameters[0]), type => method.Parameters.Add(new(type)));
        return method;
    }
}
