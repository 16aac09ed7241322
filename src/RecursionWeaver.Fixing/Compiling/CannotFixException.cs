namespace RecursionWeaver.Fixing.Compiling;

/// <summary>The search cannot go on, for a reason that its message gives the user.</summary>
internal sealed class CannotFixException(string message) : Exception(message);
