namespace RecursionWeaver.Cli;

/// <summary>Ends the tool with one line and exit code 2.</summary>
internal sealed class BadInputException(string message) : Exception(message);
