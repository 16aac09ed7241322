using Mono.Cecil;
using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Bounds;

/// <summary>
/// A tree whose nodes make their own children, each with the next level, and only up to a limit, as a quadtree does. No node can
/// be given another, so a call on any node but its own goes down.
/// </summary>
internal sealed class LevelledTree(TypeDefinition type, Evidence evidence)
{
    private const int MostMakers = 20;

    public static Reason.Levels? In(List<Step> steps, Evidence evidence)
    {
        var type = steps[0].From.Definition.DeclaringType;
        var staying = steps.Where(step => evidence[step].Translate(new Argument(0, "this")) is Argument { Index: 0 });
        return
            steps.TrueForAll(step =>
                step.From.Definition is { HasThis: true, IsConstructor: false } own
                && own.DeclaringType == type
                && step.Certainty == Certainty.Certain
            )
            && Step.Components(staying).Count == 0
            && OwnsItsChildren(type)
            ? type
                .Fields.Where(field => field is { IsStatic: false, FieldType.IsPrimitive: true })
                .Select(new LevelledTree(type, evidence).By)
                .FirstOrDefault(found => found is not null)
            : null;
    }

    private static bool OwnsItsChildren(TypeDefinition type)
    {
        bool Mentions(TypeReference other) => other.FullName.Contains(type.FullName, StringComparison.Ordinal);
        return !type.IsValueType
            && type.Fields.All(field => !Mentions(field.FieldType) || field is { IsPrivate: true, IsStatic: false })
            && type.Methods.All(method =>
                !method.Parameters.Any(parameter => Mentions(parameter.ParameterType))
                && !(method.IsConstructor && method.IsVisible())
            )
            && !type.Properties.Any(property => Mentions(property.PropertyType));
    }

    private Reason.Levels? By(FieldDefinition field)
    {
        var level = new Member(new Argument(0, "this"), new(type, field.Name));
        if (
            evidence.Writers.Of(level.Slot).ToList() is not [{ Definition.IsConstructor: true } constructor]
            || evidence.Readings.Of(constructor).Stores.FindAll(store => store.Slot == level.Slot)
                is not [{ Value: Argument given }]
            || evidence.CallsOf(constructor).Take(MostMakers + 1).ToList() is not { Count: <= MostMakers } makings
        )
        {
            return null;
        }

        var children = makings.FindAll(step =>
            step.From.Definition.HasThis && step.From.Definition.DeclaringType == type
        );
        var limits = children
            .SelectMany(step =>
                LimitOn(step, level) is { } own
                    ? [own]
                    : evidence.CallsOf(step.From).Select(call => LimitOn(call, level)).DefaultIfEmpty()
            )
            .ToList();
        return
            children.Count > 0
            && children.TrueForAll(step =>
                Sums.Split(evidence[step].Translate(given)) is var (input, change)
                && input == level
                && change.Least >= 1
            )
            && makings.Except(children).All(step => evidence[step].Translate(given) is Constant { Number: >= 0 })
            && !limits.Contains(null)
            ? new(level, limits.MaxBy(limit => limit!.Rounds)!)
            : null;
    }

    private Limit? LimitOn(Step step, Member level)
    {
        return (
            from test in evidence[step].Facts.OfType<Test>().SelectMany(Counter.Comparisons)
            where test.Comparison is { Op: Op.Less or Op.LessOrEqual, Right: Constant } && test.Comparison.Left == level
            select new Limit(((Constant)test.Comparison.Right).Number + 1, IsDefault: false, test.At)
        ).FirstOrDefault();
    }
}
