using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>What is known of xunit, NUnit and MSTest.</summary>
internal static class TestMethods
{
    private static readonly string[] Frameworks =
    [
        "xunit",
        "nunit.framework",
        "MSTest.TestFramework",
        "Microsoft.VisualStudio.TestPlatform.TestFramework",
    ];
    private static readonly string[] Namespaces =
    [
        "Xunit",
        "NUnit.Framework",
        "Microsoft.VisualStudio.TestTools.UnitTesting",
    ];

    private static readonly string[] Marks =
    [
        "FactAttribute",
        "TheoryAttribute",
        "TestAttribute",
        "TestCaseAttribute",
        "TestCaseSourceAttribute",
        "TestMethodAttribute",
        "DataTestMethodAttribute",
    ];

    public static bool MayBeIn(ModuleDefinition module) =>
        module.AssemblyReferences.Any(reference =>
            Frameworks.Any(name => reference.Name.StartsWith(name, StringComparison.Ordinal))
        );

    public static bool IsOne(MethodDefinition method, TypeKnowledge types) =>
        method.HasCustomAttributes && method.CustomAttributes.Any(attribute => MarksTest(attribute, types));

    public static bool MarksTest(CustomAttribute attribute, TypeKnowledge types) =>
        IsMark(attribute.AttributeType)
        || types
            .Of(attribute.AttributeType)
            .Ancestors.Any(type => type.Definition?.BaseType is { } parent && IsMark(parent));

    /// <summary>Whether it passes by throwing.</summary>
    public static bool ExpectsException(MethodDefinition test) =>
        test.CustomAttributes.Any(attribute => attribute.AttributeType.Name == "ExpectedExceptionAttribute");

    /// <summary>Whether a call ends its test with an exception that is no failure.</summary>
    public static bool EndsWell(MethodReference callee) =>
        callee is { DeclaringType.Name: "Assert", Name: "Pass" or "Ignore" or "Inconclusive" or "Skip" }
        && Namespaces.Contains(callee.DeclaringType.Namespace);

    private static bool IsMark(TypeReference type) => Marks.Contains(type.Name) && Namespaces.Contains(type.Namespace);
}
