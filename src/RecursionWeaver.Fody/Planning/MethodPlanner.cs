using Mono.Cecil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>Turns the settings of one method into its plan. Methods share what is equal between them.</summary>
internal sealed class MethodPlanner(AnalysedProgram program, RecursiveGroups groups, WeaveLog log)
{
    private const int DefaultSnapshotDepth = 6;
    private const int DefaultSnapshotItems = 100;
    private const int DefaultSnapshotBytes = 4096;

    /// <summary>So that the guard, and the handlers that run after it, come before the container's own check.</summary>
    private const int ContainerMargin = 96 * 1024;

    /// <summary>So that a getter, which has an object to examine, is refused before a constructor is.</summary>
    private const int GetterMargin = 4 * 1024;

    private static readonly ParameterDescription Captured = new("captured", ParameterTraits.Hidden);

    private readonly PredicateBinder binder = new(program, log);
    private readonly Dictionary<(string Setting, string Name), bool> redactions = [];
    private (Settings? Settings, MethodOptions Options) latest;

    public MethodPlan Plan(Choice choice, MethodTraits recording)
    {
        var records = recording != MethodTraits.None;
        var (method, settings, isDemanded) = choice;
        var handlers = HandlerRisks.Of(method, groups);
        var options = OptionsOf(settings);
        var mayContinue = settings.OnOverflow == OnOverflow.Continue && CanContinue(method);
        var description = Describe(
            method,
            (records ? recording | TraitsOf(method, settings) : 0)
                | (settings.Mode == Mode.Trace ? MethodTraits.RefusalsRecorded : 0)
                | (settings.Runtime == Runtime.None ? MethodTraits.Standalone : 0)
                | (mayContinue ? MethodTraits.Continues : 0),
            settings.Source ?? SettingSource.SettingsFile
        );
        if (settings.Runtime == Runtime.None)
        {
            return new MethodPlan
            {
                Source = method,
                Description = description,
                Options = options,
                IsDemanded = isDemanded,
                MayRethrow = handlers.MayRethrow,
            };
        }

        return new MethodPlan
        {
            Source = method,
            Description = description,
            Options = options,
            IsDemanded = isDemanded,
            Counts = options.HasLimits || handlers.MayRetry,
            MayRethrow = handlers.MayRethrow,
            Margin =
                method.ResolvesServices ? ContainerMargin
                : method is { IsDataLink: true, Definition.IsConstructor: false } ? GetterMargin
                : 0,
            OffHeap = OffHeap(method),
            Handoffs = ThreadUse.Handoffs(method),
            Redacted =
                description.Has(MethodTraits.Values) || !records ? Redacted(method, description, options.Redact) : [],
            Predicates =
                records && settings.HasPredicates ? binder.Bind(method, settings) : Array.Empty<PredicatePlan>(),
            BreakAtDepth = records && settings.BreakAtDepth >= 0 ? settings.BreakAtDepth : null,
        };
    }

    /// <summary>Known only once all methods are planned, since any of them may name this one.</summary>
    public bool TracesAnInvariant(MethodPlan plan) => plan.Records && binder.IsPredicate(plan.Source);

    private static MethodTraits TraitsOf(SourceMethod method, Settings settings)
    {
        var traits = settings.Timing switch
        {
            Timing.Off => MethodTraits.None,
            Timing.On => MethodTraits.Timed,
            _ => MethodTraits.Timed | MethodTraits.Adaptive,
        };
        return settings.Capture == Capture.None
            ? traits
            : traits
                | MethodTraits.Values
                | (settings.Capture == Capture.Snapshot ? MethodTraits.Snapshots : 0)
                | (HasReceiver(method.Definition) ? MethodTraits.Receiver : 0)
                | (method.ResultType is null ? 0 : MethodTraits.Result);
    }

    private static bool HasReceiver(MethodDefinition method) =>
        method.HasThis && !method.IsConstructor && !IsEmptyClosure(method.DeclaringType);

    private static bool IsEmptyClosure(TypeDefinition type) =>
        SourceMethod.IsGenerated(type) && type.Fields.All(field => field.IsStatic);

    private static MethodDescription Describe(SourceMethod method, MethodTraits traits, SettingSource source)
    {
        var count = method.Definition.ParameterCount();
        var parameters = new ParameterDescription[Math.Min(count, MethodDescription.MaxParameters)];
        for (var index = 0; index < parameters.Length; index++)
        {
            parameters[index] = Describe(method.Definition.Parameters[index]);
        }

        var position = method.Position;
        return new(
            method.Name,
            method.ShortName,
            position?.Document.Url,
            position?.StartLine ?? 0,
            method.Shape,
            traits,
            parameters,
            source
        );
    }

    private static ParameterDescription Describe(ParameterDefinition parameter)
    {
        var name = parameter.Name.Length > 0 ? parameter.Name : $"arg{parameter.Index}";
        var isWritable = parameter.ParameterType.Bare().IsByReference && !parameter.IsIn;
        return SourceMethod.IsHidden(parameter)
            ? Captured
            : new(name, isWritable ? ParameterTraits.Writable : ParameterTraits.None);
    }

    private static IEnumerable<string> TupleNames(ICustomAttributeProvider typed) =>
        typed
            .CustomAttributes.Where(attribute => attribute.AttributeType.Name == Redaction.TupleNamesAttribute)
            .SelectMany(names => names.ConstructorArguments[0].Value as CustomAttributeArgument[] ?? [])
            .Select(name => name.Value)
            .OfType<string>();

    private (string, bool)[] OffHeap(SourceMethod method)
    {
        (string, bool)[] found = [];
        void Add(TypeReference? type) =>
            found =
                type is null || program.Types.CanBeOnHeap(type)
                    ? found
                    : [.. found, (type.GetElementType().FullName, program.Types.Of(type).Definition is not null)];

        Add(method.Definition.DeclaringType);
        Add(method.ResultType?.Referent());
        for (var index = 0; index < method.Definition.ParameterCount(); index++)
        {
            Add(method.Definition.Parameters[index].ParameterType.Referent());
        }

        return found;
    }

    private bool CanContinue(SourceMethod method)
    {
        var obstacle = ThreadHazards.Obstacle(method);
        if (
            obstacle is not null
            && groups.Through(method.Index) <= Certainty.Possible
            && !method.Definition.IsConstructor
        )
        {
            log.Advise(
                ThreadHazards.Code,
                $"{method.Name} cannot continue on a fresh stack, since {obstacle}. It is refused when the stack runs low.",
                method.Position,
                method
            );
        }

        return obstacle is null;
    }

    private MethodOptions OptionsOf(Settings settings)
    {
        if (!ReferenceEquals(settings, latest.Settings))
        {
            latest.Settings = settings;
            latest.Options = new MethodOptions(
                settings.MaxDepth ?? MethodOptions.Unlimited,
                settings.MaxCalls ?? MethodOptions.Unlimited,
                settings.TimeoutMilliseconds ?? MethodOptions.Unlimited,
                settings.SnapshotDepth ?? DefaultSnapshotDepth,
                settings.SnapshotItems ?? DefaultSnapshotItems,
                settings.SnapshotBytes ?? DefaultSnapshotBytes,
                settings.Redact ?? "",
                settings.MaxStackBytes ?? MethodOptions.DefaultMaxStackBytes
            );
        }

        return latest.Options;
    }

    private string[] Redacted(SourceMethod source, MethodDescription method, string setting)
    {
        var (definition, own) = (source.Definition, method.ShortName);
        bool HidesTuple(ICustomAttributeProvider typed) =>
            typed.HasCustomAttributes && TupleNames(typed).Any(name => Hides(setting, name));

        // What a setter is given is the value of its property, whatever the parameter is called.
        var setsSecret = own.StartsWith("set", StringComparison.OrdinalIgnoreCase) && Hides(setting, own.Substring(3));
        string[] hidden = Hides(setting, own) || HidesTuple(definition.MethodReturnType) ? [own] : [];
        for (var index = 0; index < method.Parameters.Count; index++)
        {
            var name = method.Parameters[index].Name;
            hidden =
                setsSecret || Hides(setting, name) || HidesTuple(definition.Parameters[index])
                    ? [.. hidden, name]
                    : hidden;
        }

        return hidden;
    }

    private bool Hides(string setting, string name) =>
        redactions.TryGetValue((setting, name), out var known)
            ? known
            : redactions[(setting, name)] = Redaction.Of(setting).Hides(name);
}
