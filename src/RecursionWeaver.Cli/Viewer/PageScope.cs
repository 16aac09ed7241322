using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Queries;

namespace RecursionWeaver.Cli.Viewer;

/// <summary>The part of a trace that a page is asked to show.</summary>
/// <param name="Events">Its events. They may lack calls that do not match.</param>
/// <param name="Root">The id of the one call that is shown with those below it.</param>
/// <param name="Where">A condition as it was typed, and the calls that meet it.</param>
internal sealed record PageScope(IEnumerable<CallEvent> Events, long? Root, (string Text, Matches Matches)? Where)
{
    public bool Includes(CallNode call) => Where?.Matches.Keeps(call) != false;
}
