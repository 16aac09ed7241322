using Mono.Cecil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// References to the members in <c>RecursionWeaver.Woven</c>. They are spelled out, not imported,
/// so that a woven module gains one assembly reference and no other.
/// </summary>
internal sealed class RuntimeApi
{
    public const string AssemblyName = RuntimeReference.AssemblyName;

    private readonly Dictionary<(MethodReference, TypeReference), GenericInstanceMethod> instances = [];
    private readonly Dictionary<string, MethodReference> innermostHooks = [];
    private readonly ModuleDefinition module;
    private readonly AssemblyNameReference assembly;
#pragma warning disable CS0618 // Fody's replacement imports from references, and exists only inside a build.
    private readonly TypeSystem core;
#pragma warning restore CS0618
    private readonly TypeReference stackGuard;
    private readonly TypeReference unwinding;
    private readonly TypeReference capture;
    private readonly TypeReference checks;
    private readonly TypeReference stepping;
    private readonly TypeReference style;

    public RuntimeApi(ModuleDefinition module)
    {
        this.module = module;
        core = module.TypeSystem;
        assembly =
            module.AssemblyReferences.FirstOrDefault(reference => reference.Name == AssemblyName)
            ?? AddReference(module);
        style = new TypeReference("RecursionWeaver.Woven", "RecordStyle", module, assembly, valueType: true);
        stackGuard = Woven("StackGuard");
        unwinding = Woven("Unwinding");
        capture = Woven("Capture");
        checks = Woven("Checks");
        WovenModule = Woven("WovenModule");
        Counter = Woven("DepthCounter");
        Recorder = Woven("Recorder");
        stepping = Woven("Stepping");
    }

    public TypeReference WovenModule { get; }

    public TypeReference Counter { get; }

    public TypeReference Recorder { get; }

    /// <summary>The type of an async call or an enumeration, and of each of its steps.</summary>
    public TypeReference Step => core.Object;

    public MethodReference LoadModule =>
        field ??= Static(WovenModule, "Load", WovenModule, new ByReferenceType(WovenModule), TypeHandle, core.String);

    public MethodReference IsStackExhausted => field ??= Static(stackGuard, "IsExhausted", core.Boolean);

    public MethodReference IsNearEnd => field ??= Static(stackGuard, "IsNearEnd", core.Boolean);

    public MethodReference IsWatching => field ??= Static(stackGuard, "IsWatching", core.Boolean);

    public MethodReference Watch =>
        field ??= Static(
            stackGuard,
            "Watch",
            core.Void,
            WovenModule,
            core.Int32,
            core.String,
            new ArrayType(core.Object)
        );

    public MethodReference WatchedAt =>
        field ??= Generic(stackGuard, "ValueAt", core.Object, t => [new ByReferenceType(t)]);

    public MethodReference BeginTest => field ??= Static(Woven("Tests"), "Begin", core.Void, core.String);

    public MethodReference PassTest => field ??= Static(Woven("Tests"), "Pass", core.Void, core.Object);

    public MethodReference Refuse =>
        field ??= Static(stackGuard, "Refuse", Public("RecursionLimitException"), WovenModule, core.Int32);

    public MethodReference IsStackNearlyExhausted =>
        field ??= Static(stackGuard, "IsExhausted", core.Boolean, core.Int32);

    public MethodReference RefuseData =>
        field ??= Static(stackGuard, "Refuse", Public("RecursionLimitException"), WovenModule, core.Int32, core.Object);

    public MethodReference IsStackLow => field ??= Static(stackGuard, "IsLow", core.Boolean);

    public MethodReference Continue =>
        field ??= Static(stackGuard, "Continue", core.Void, WovenModule, core.Int32, core.IntPtr, core.IntPtr);

    public MethodReference BeforeLock => field ??= Static(stackGuard, "BeforeLock", core.Void, core.Object);

    public MethodReference BeforeThreadUse => field ??= Static(stackGuard, "BeforeThreadUse", core.Void, core.String);

    public MethodReference InSynchronized => field ??= Static(stackGuard, "InSynchronized", core.Void);

    public MethodReference TypeFromHandle =>
        field ??= Static(Core("System", "Type"), "GetTypeFromHandle", Core("System", "Type"), TypeHandle);

    public MethodReference HandOff =>
        field ??= Static(stackGuard, "HandOff", core.Object, core.Object, WovenModule, core.Int32);

    public MethodReference TakeBack => field ??= Static(stackGuard, "TakeBack", core.Void, core.Object);

    public MethodReference CounterEnter => field ??= Static(Counter, "Enter", Counter, WovenModule, core.Int32);

    public MethodReference CounterExit => field ??= Instance(Counter, "Exit", core.Void);

    public MethodReference MustCatch =>
        field ??= Static(unwinding, "MustCatch", core.Boolean, new ByReferenceType(core.Object));

    public MethodReference ResumeUnwinding =>
        field ??= Static(unwinding, "Resume", core.Void, new ByReferenceType(core.Object));

    public MethodReference ShortenAtAwait =>
        field ??= Static(unwinding, "ShortenAtAwait", Core("System", "Exception"), Core("System", "Exception"));

    public MethodReference Enter => field ??= Static(Recorder, "Enter", Recorder, WovenModule, core.Int32, style);

    public MethodReference CallSiteOfRecorder =>
        field ??= Instance(Recorder, "CallSite", new ByReferenceType(core.Int32));

    public MethodReference CallSiteOfStep =>
        field ??= Static(stepping, "CallSite", new ByReferenceType(core.Int32), Step);

    public MethodReference Entered => field ??= Instance(Recorder, "Entered", core.Void);

    public MethodReference Return => field ??= Instance(Recorder, "Return", core.Void, style);

    public MethodReference Returned => field ??= Instance(Recorder, "Returned", core.Void);

    public MethodReference TailCall => field ??= Instance(Recorder, "TailCall", core.Void);

    public MethodReference Fail => field ??= Instance(Recorder, "Fail", core.Void, core.Object);

    public MethodReference Unwind => field ??= Static(Woven("InnermostCall"), "Unwind", core.Void);

    public MethodReference BeginCall => field ??= Static(stepping, "Begin", Step, WovenModule, core.Int32);

    public MethodReference ResumeCall => field ??= Static(stepping, "Resume", Step, Step);

    public MethodReference SuspendCall => field ??= Static(stepping, "Suspend", core.Void, Step);

    public MethodReference AdvanceCall => field ??= Static(stepping, "Advance", core.Void, core.Boolean, Step);

    public MethodReference AdvanceOrAbandonCall =>
        field ??= Static(stepping, "Advance", core.Void, core.Boolean, core.Boolean, Step);

    public MethodReference ReturnCall => field ??= Static(stepping, "Return", core.Void, Step);

    public MethodReference CompleteCall => field ??= Static(stepping, "Complete", core.Void, Step);

    public MethodReference AbandonCall => field ??= Static(stepping, "Abandon", core.Void, Step);

    public MethodReference FailCall => field ??= Static(stepping, "Fail", core.Void, Step, core.Object);

    public MethodReference RecorderOfCall => field ??= Static(stepping, "RecorderOf", Recorder, Step);

    public MethodReference CaptureNumber => field ??= Static(capture, "Number", core.Void, Recorder, core.Int32);

    public MethodReference CaptureReference => field ??= Static(capture, "Reference", core.Void, Recorder, core.Object);

    public MethodReference CaptureValue => field ??= Generic(capture, "Value", core.Void, t => [Recorder, t]);

    public MethodReference CaptureValueAt =>
        field ??= Generic(capture, "ValueAt", core.Void, t => [Recorder, new ByReferenceType(t)]);

    public MethodReference CaptureSpan =>
        field ??= Generic(capture, "Span", core.Void, _ => [Recorder, new PointerType(core.Void)]);

    public MethodReference CaptureOnStack =>
        field ??= Static(capture, "OnStack", core.Void, Recorder, core.String, TypeHandle, new PointerType(core.Void));

    public MethodReference CaptureOpaque => field ??= Static(capture, "Opaque", core.Void, Recorder, core.String);

    public MethodReference CaptureUnavailable => field ??= Static(capture, "Unavailable", core.Void, Recorder);

    public MethodReference CaptureRedacted => field ??= Static(capture, "Redacted", core.Void, Recorder);

    public MethodReference BeginPredicate => field ??= Static(checks, "Begin", core.Boolean, Recorder);

    public MethodReference BeginBreak => field ??= Static(checks, "BeginBreak", core.Boolean, Recorder);

    public MethodReference Depth => field ??= Static(checks, "Depth", core.Int32, Recorder);

    public MethodReference Requires =>
        field ??= Static(checks, "Requires", core.Void, core.Boolean, Recorder, core.String);

    public MethodReference Ensures => field ??= Static(checks, "Ensures", core.Boolean, core.Boolean, Recorder);

    public MethodReference NotEnsured =>
        field ??= Static(checks, "NotEnsured", Public("InvariantViolationException"), Recorder, core.String);

    public MethodReference Decreases =>
        field ??= Generic(checks, "Decreases", core.Void, t => [t, Recorder, core.String]);

    public MethodReference MustBreak => field ??= Static(checks, "MustBreak", core.Boolean, core.Boolean, Recorder);

    public MethodReference DebuggerBreak =>
        field ??= Static(Core("System.Diagnostics", "Debugger"), "Break", core.Void);

    private TypeReference TypeHandle => Core("System", "RuntimeTypeHandle", isValueType: true);

    /// <summary>The static twin of one of the recorder's hooks.</summary>
    public MethodReference Innermost(string name) =>
        innermostHooks.TryGetValue(name, out var known)
            ? known
            : innermostHooks[name] = new[] { Enter, Entered, CallSiteOfRecorder, Return, Returned, TailCall, Fail }
                .Where(hook => hook.Name == name)
                .Select(hook =>
                    Static(
                        Woven("InnermostCall"),
                        name,
                        hook == Enter ? core.Void : hook.ReturnType,
                        [.. hook.Parameters.Select(parameter => parameter.ParameterType)]
                    )
                )
                .Single();

    /// <summary>
    /// One reference for each instantiation, since a large assembly captures the same few types everywhere.
    /// </summary>
    public GenericInstanceMethod For(MethodReference generic, TypeReference argument) =>
        instances.TryGetValue((generic, argument), out var known)
            ? known
            : instances[(generic, argument)] = generic.Instantiate([argument]);

    /// <param name="nullable">The module's own reference to <c>Nullable&lt;T&gt;</c>.</param>
    public MethodReference CaptureOptional(TypeReference nullable) =>
        Generic(capture, "Optional", core.Void, t => [Recorder, nullable.Instantiate([t])]);

    private static AssemblyNameReference AddReference(ModuleDefinition module)
    {
        var reference = new AssemblyNameReference(AssemblyName, new Version(1, 0, 0, 0))
        {
            // The runtime and the weaver are signed with one key.
            PublicKeyToken = typeof(RuntimeApi).Assembly.GetName().GetPublicKeyToken(),
        };
        module.AssemblyReferences.Add(reference);
        return reference;
    }

    private static MethodReference Static(
        TypeReference owner,
        string name,
        TypeReference result,
        params TypeReference[] parameters
    ) => References.Method(owner, name, hasThis: false, result, parameters);

    private static MethodReference Instance(
        TypeReference owner,
        string name,
        TypeReference result,
        params TypeReference[] parameters
    ) => References.Method(owner, name, hasThis: true, result, parameters);

    private static MethodReference Generic(
        TypeReference owner,
        string name,
        TypeReference result,
        Func<TypeReference, TypeReference[]> parameters
    )
    {
        var method = Static(owner, name, result);
        method.GenericParameters.Add(new GenericParameter("T", method));
        foreach (var type in parameters(method.GenericParameters[0]))
        {
            method.Parameters.Add(new ParameterDefinition(type));
        }

        return method;
    }

    private TypeReference Core(string space, string name, bool isValueType = false) =>
        new(space, name, module, core.CoreLibrary, isValueType);

    private TypeReference Woven(string name) => new("RecursionWeaver.Woven", name, module, assembly);

    private TypeReference Public(string name) => new("RecursionWeaver", name, module, assembly);
}
