#pragma warning disable CS0436 // The framework's attribute cannot stand on an assembly in .NET Standard 2.0.

// This assembly lands beside users' tests, whose coverage it would dilute.
[assembly: System.Diagnostics.CodeAnalysis.ExcludeFromCodeCoverage]

#if !NET
namespace System.Diagnostics.CodeAnalysis;

[AttributeUsage(AttributeTargets.All)]
internal sealed class ExcludeFromCodeCoverageAttribute : Attribute;
#endif
