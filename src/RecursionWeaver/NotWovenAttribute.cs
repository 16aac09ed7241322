namespace RecursionWeaver;

/// <summary>Leaves a method, or every method of a type or assembly, as the compiler wrote it.</summary>
[AttributeUsage(
    AttributeTargets.Method
        | AttributeTargets.Constructor
        | AttributeTargets.Property
        | AttributeTargets.Class
        | AttributeTargets.Struct
        | AttributeTargets.Interface
        | AttributeTargets.Assembly,
    Inherited = false
)]
public sealed class NotWovenAttribute : Attribute;
