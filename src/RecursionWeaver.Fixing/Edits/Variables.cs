using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>Another variable or member of the same type, in place of the one that was written.</summary>
internal static class Variables
{
    private const int MostOthers = 6;

    /// <summary>Many a wrong value in a helper ends a runaway, by chance.</summary>
    public static IEnumerable<Edit> In(Subject subject) =>
        subject is { RunsAway: true, IsHelper: true }
            ? []
            : OfNames(subject).Concat(OfMembers(subject)).Concat(OfLiterals(subject)).Concat(ForLiterals(subject));

    private static IEnumerable<Edit> OfNames(Subject subject) =>
        from name in subject.All<IdentifierNameSyntax>()
        where
            name.Parent is not (MemberBindingExpressionSyntax or NameColonSyntax or NameEqualsSyntax)
            && (name.Parent as MemberAccessExpressionSyntax)?.Name != name
            && name.Parent?.Parent is not InitializerExpressionSyntax
        let used = subject.SymbolOf(name)
        let type = Subject.TypeOf(used)
        where type is not null
        from other in subject
            .VariablesAt(name)
            .Where(one => !Subject.Same(one, used) && IsAlike(Subject.TypeOf(one)!, type, subject))
            .Take(MostOthers)
        select subject.Replace(
            name,
            Subject.NameOf(other),
            CostAt(name, subject)
                + (IsOwnStep(name, used, subject) ? 0.8 : 0)
                + (other is IFieldSymbol or IPropertySymbol != used is IFieldSymbol or IPropertySymbol ? 0.4 : 0)
        );

    private static IEnumerable<Edit> OfMembers(Subject subject) =>
        from access in subject.All<MemberAccessExpressionSyntax>()
        let used = subject.SymbolOf(access)
        where
            used is IFieldSymbol or IPropertySymbol
            && used.Locations.Any(place => place.IsInSource) | used.ContainingType.IsTupleType
        let others = used.IsStatic
            ? used.ContainingType.GetMembers().Where(one => one.IsStatic)
            : subject.PartsOf(subject.TypeOf(access.Expression)!, access)
        from other in others
            .Where(one => !Subject.Same(one, used) && Subject.Same(Subject.TypeOf(one), Subject.TypeOf(used)))
            .Take(MostOthers)
        select subject.Replace(access.Name, Subject.NameOf(other), CostAt(access, subject) - 0.1);

    /// <summary>A recursive call that starts afresh where it should hand a parameter on, or a base case that forgets what it was handed.</summary>
    private static IEnumerable<Edit> OfLiterals(Subject subject) =>
        from value in subject.All<ExpressionSyntax>()
        where
            value
                is LiteralExpressionSyntax
                    or BaseObjectCreationExpressionSyntax { ArgumentList.Arguments.Count: 0 }
                    or CollectionExpressionSyntax { Elements.Count: 0 }
        where
            value.Parent
                is ReturnStatementSyntax
                    or ConditionalExpressionSyntax
                    or EqualsValueClauseSyntax
                    or ArgumentSyntax
        where
            value.Parent is not ArgumentSyntax
            || subject.Calls.Contains(value.Parent.Parent!.Parent!)
            || Subject.IsNumber(subject.TypeOf(value))
        let type = subject.Model.GetTypeInfo(value).ConvertedType
        from other in subject
            .VariablesAt(value)
            .Where(one => one is not (IFieldSymbol or IPropertySymbol) && Subject.Same(Subject.TypeOf(one), type))
            .Take(MostOthers)
        from text in Subject.IsInteger(type) && subject.Calls.Contains(value.Parent!.Parent!.Parent!)
            ? [Subject.NameOf(other), $"{Subject.NameOf(other)} + 1"]
            : new[] { Subject.NameOf(other) }
        select subject.Replace(value, text, CostAt(value, subject) + 0.2);

    /// <summary>A total that starts from what the calls add again, or a step that grows where it should be one.</summary>
    private static IEnumerable<Edit> ForLiterals(Subject subject) =>
        from value in subject.All<ExpressionSyntax>()
        where value is IdentifierNameSyntax or MemberAccessExpressionSyntax && Subject.IsInteger(subject.TypeOf(value))
        where
            value.Parent
                is EqualsValueClauseSyntax
                    or ArgumentSyntax { RefKindKeyword.RawKind: 0, Parent: ArgumentListSyntax }
        from digit in "01"
        select subject.Replace(value, $"{digit}", value.Parent is ArgumentSyntax ? 1.9 : 1.2);

    /// <summary>Such as <c>level - 1</c> for the parameter <c>level</c>, which is seldom a slip.</summary>
    private static bool IsOwnStep(IdentifierNameSyntax name, ISymbol? used, Subject subject) =>
        name.Parent is BinaryExpressionSyntax { Parent: ArgumentSyntax argument }
        && Subject.Same((subject.Model.GetOperation(argument) as IArgumentOperation)?.Parameter, used);

    private static bool IsAlike(ITypeSymbol one, ITypeSymbol other, Subject subject) =>
        Subject.Same(one, other)
        || (
            one.IsReferenceType
            && other.SpecialType != SpecialType.System_Object
            && one.SpecialType != SpecialType.System_Object
            && (subject.Fits(one, other) || subject.Fits(other, one))
        )
        || (other.SpecialType == SpecialType.System_Object && one.IsReferenceType && !Subject.IsText(one));

    private static double CostAt(SyntaxNode node, Subject subject) =>
        subject.Calls.Exists(call => call.Span.Contains(node.Span)) ? 1.2 : 1.7;
}
