using RecursionWeaver.Cli.Probing;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>Something that was seen, and makes a statement worth a look. <see cref="ClueWords"/> puts it into English.</summary>
/// <param name="At">An instruction of that statement.</param>
/// <param name="Weight">
/// How likely the statement is to be the one to edit, from 0 to 100. A guard that fails weighs over 70, the tests and
/// calls that carry the recursion on weigh about 60, and any other line of the cycle less than 50.
/// </param>
internal abstract record Clue(Operation At, int Weight);
