using Mono.Cecil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <param name="Method">A method that is to be woven.</param>
/// <param name="Settings">The method's settings, with all layers applied.</param>
/// <param name="IsDemanded">Whether it is woven even with no cycle in sight.</param>
internal sealed record Choice(SourceMethod Method, Settings Settings, bool IsDemanded)
{
    /// <summary>
    /// The recorder would call itself if it recorded the parts of the framework that it uses. The calls of generated code
    /// would bury the user's own, so of those only a refusal is recorded.
    /// </summary>
    public bool MayBeRecorded { get; } =
        Settings.Mode == Mode.Trace
        && !ForeignCode.IsUsedByRuntime(Method.Module)
        && (IsDemanded || Settings.HasPredicates || !Method.IsOfGenerator());
}

/// <summary>Decides whether a method is woven and with which settings: the nearest one wins.</summary>
internal sealed class Selection(
    AnalysedProgram program,
    RecursiveGroups groups,
    WeaverConfiguration configuration,
    WeaveLog log
)
{
    private readonly Dictionary<ICustomAttributeProvider, AttributeSettings?> attributes = [];
    private readonly Dictionary<ModuleDefinition, ModuleDefaults> defaults = [];
    private readonly Dictionary<TypeDefinition, ILookup<string, MethodDefinition>> methodsByName = [];

    private readonly HashSet<string> unmetNeeds = [];

    /// <summary>Each pattern that matched a method, and whether any such method is recursive.</summary>
    private readonly Dictionary<MethodPattern, bool> matched = [];

    public Choice? Choose(SourceMethod method, Settings? dependency)
    {
        var onCycle = groups.Through(method.Index) is not null;
        if (!defaults.TryGetValue(method.Module, out var given))
        {
            var settings = dependency?.Over(configuration.Root.WithoutPredicates()) ?? configuration.Root;
            var usesAttributes = RuntimeReference.IsIn(method.Module);
            defaults[method.Module] = given = new ModuleDefaults(settings, Forced(settings), usesAttributes);
        }

        var rules = configuration.Includes.Count + configuration.Overrides.Count + configuration.Excludes.Count;
        var hasRules = given.UsesAttributes || rules > 0;
        return hasRules ? ApplyRules(method, onCycle, given, isDependency: dependency is not null)
            : onCycle ? Decide(method, given.Forced, isDemanded: false)
            : null;
    }

    public void WarnOfIdlePatterns()
    {
        foreach (var include in configuration.Includes.Where(rule => !rule.Always))
        {
            if (matched.TryGetValue(include.Pattern, out var isRecursive) && !isRecursive)
            {
                log.Warn(
                    $"Include \"{include.Pattern.Text}\" matches no method on a call cycle. "
                        + "Add Always=\"true\" to weave its matches anyway."
                );
            }
        }

        var patterns = configuration
            .Includes.Select(rule => ("Include", rule.Pattern))
            .Concat(configuration.Overrides.Select(rule => ("Override", rule.Pattern)))
            .Concat(configuration.Excludes.Select(pattern => ("Exclude", pattern)));
        foreach (
            var (element, pattern) in patterns.Where(rule =>
                !matched.ContainsKey(rule.Item2) && IsMeantForThisProject(rule.Item2)
            )
        )
        {
            var nearest = Suggestions
                .Nearest(pattern.Name.Trim('*'), program.Methods.Select(method => method.Name))
                .SelectMany(name => program.Methods.Where(method => method.Name == name).Take(3));
            log.Warn($"{element} \"{pattern.Text}\" matches no method. The nearest are: {string.Join("; ", nearest)}.");
        }
    }

    /// <summary>A shared pattern is so if it names one of this project's types.</summary>
    private bool IsMeantForThisProject(MethodPattern pattern) =>
        !configuration.IsShared
        || (
            pattern.Name.LastIndexOf('.') is > 0 and var dot
            && pattern.Name.Substring(0, dot + 1) is var type
            && program.Methods.Any(method =>
                method.Name.StartsWith(type, StringComparison.OrdinalIgnoreCase)
                && method.Name.IndexOf('.', type.Length) < 0
            )
        );

    private Choice? ApplyRules(SourceMethod method, bool onCycle, ModuleDefaults given, bool isDependency)
    {
        var enclosing = Enclosing(method);
        var settings = given.Settings;
        var isSelected = configuration.Includes.Count == 0 || isDependency;
        var isDemanded = false;
        foreach (var include in configuration.Includes)
        {
            var isOwn = Matches(include.Pattern, method, onCycle);
            if (isOwn || Matches(include.Pattern, enclosing, onCycle))
            {
                settings = (isOwn ? include.Settings : include.Settings.WithoutPredicates()).Over(settings);
                isSelected = true;
                isDemanded |= isOwn && include.Always;
            }
        }

        foreach (var (pattern, changed) in configuration.Overrides)
        {
            settings =
                Matches(pattern, method, onCycle) ? changed.Over(settings)
                : Matches(pattern, enclosing, onCycle) ? changed.WithoutPredicates().Over(settings)
                : settings;
        }

        foreach (var exclude in configuration.Excludes)
        {
            isSelected &= !Matches(exclude, method, onCycle) && !Matches(exclude, enclosing, onCycle);
        }

        isDemanded &= isSelected;
        foreach (var (attribute, isOwn, demands) in given.UsesAttributes ? Attributes(method, enclosing) : [])
        {
            settings = (isOwn ? attribute.Settings : attribute.Settings.WithoutPredicates()).Over(settings);
            isSelected = attribute.IsWoven;
            isDemanded = attribute.IsWoven && (isDemanded || demands);
        }

        return isSelected && (onCycle || isDemanded) ? Decide(method, Forced(settings), isDemanded) : null;
    }

    private Choice? Decide(SourceMethod method, Settings settings, bool isDemanded)
    {
        // A wide pattern's invariants and breakpoints are meant for recursion, not for every callback.
        var isCallback = !isDemanded && groups.Through(method.Index) == Certainty.Outside;
        var own =
            isCallback && settings.HasPredicates ? settings.WithoutPredicates() with { BreakAtDepth = null } : settings;
        if (own is { Runtime: Runtime.None, Mode: not Mode.Off, NeedForRuntime: { } need } && unmetNeeds.Add(need))
        {
            log.Error(
                $"{need} needs the runtime, but {method.Name} has Runtime=\"None\". Remove one of the two.",
                method
            );
        }

        return settings.Mode == Mode.Off ? null : new Choice(method, own, isDemanded);
    }

    public bool TracesByDefault => Forced(configuration.Root) is { Mode: Mode.Trace, Runtime: not Runtime.None };

    private Settings Forced(Settings settings) =>
        settings with
        {
            Mode =
                configuration.ForcedMode
                ?? settings.Mode
                ?? (configuration.IsDebug && settings.Runtime != Runtime.None ? Mode.Trace : Mode.Guard),
        };

    private bool Matches(MethodPattern pattern, SourceMethod? method, bool onCycle)
    {
        if (method is null || !pattern.Matches(method))
        {
            return false;
        }

        matched[pattern] = onCycle || (matched.TryGetValue(pattern, out var before) && before);
        return true;
    }

    /// <summary>
    /// The method that a lambda or local function was written in. Of overloads, the last that starts before it.
    /// </summary>
    private SourceMethod? Enclosing(SourceMethod method)
    {
        if (SourceNames.EnclosingMethod(method.Definition.Name) is not { } name)
        {
            return null;
        }

        var type = method.WrittenIn;
        if (!methodsByName.TryGetValue(type, out var byName))
        {
            methodsByName[type] = byName = type.Methods.ToLookup(candidate => candidate.Name);
        }

        var overloads = byName[name].Select(program.SourceOf).OfType<SourceMethod>().ToList();
        return overloads.Count <= 1
            ? overloads.FirstOrDefault()
            : overloads.FindLast(overload => overload.Position?.StartLine <= method.Position?.StartLine)
                ?? overloads[0];
    }

    /// <summary>From the outermost to the nearest.</summary>
    private IEnumerable<(AttributeSettings Attribute, bool IsOwn, bool Demands)> Attributes(
        SourceMethod method,
        SourceMethod? enclosing
    )
    {
        var definition = method.Definition;
        var isOrdinary =
            !definition.IsSpecialName
            && enclosing is null
            && !SourceMethod.IsGenerated(definition.DeclaringType)
            && !definition.HasAttribute("CompilerGeneratedAttribute");
        var property = definition.DeclaringType.Properties.FirstOrDefault(candidate =>
            candidate.GetMethod == definition || candidate.SetMethod == definition
        );
        List<(ICustomAttributeProvider? Holder, bool IsOwn, bool Demands)> holders =
        [
            (definition, IsOwn: true, Demands: true),
            (property, IsOwn: true, Demands: true),
            (enclosing?.Definition, IsOwn: false, Demands: false),
        ];
        foreach (var type in method.WrittenIn.SelfAndEnclosing())
        {
            holders.Add((type, IsOwn: enclosing is null, Demands: isOrdinary && type == definition.DeclaringType));
        }

        holders.Add((definition.Module.Assembly, IsOwn: false, Demands: false));
        holders.Reverse();
        foreach (var (holder, isOwn, demands) in holders)
        {
            if (holder is not null && AttributeOn(holder, method) is { } attribute)
            {
                yield return (attribute, isOwn, demands);
            }
        }
    }

    private AttributeSettings? AttributeOn(ICustomAttributeProvider holder, SourceMethod method) =>
        attributes.TryGetValue(holder, out var known)
            ? known
            : attributes[holder] = AttributeSettings.On(
                holder,
                text => log.Error($"[Recursive] for {method.Name}: {text}", method)
            );

    /// <param name="Settings">What a module's methods start from.</param>
    /// <param name="Forced">The same, with the mode decided.</param>
    /// <param name="UsesAttributes">Whether the module can hold <c>[Recursive]</c> or <c>[NotWoven]</c>.</param>
    private sealed record ModuleDefaults(Settings Settings, Settings Forced, bool UsesAttributes);
}
