namespace RecursionWeaver.Values;

internal enum ShapeKind
{
    Opaque,
    Enum,
    Formatted,
    Composite,
    List,
    Map,
    Wrapper,
}
