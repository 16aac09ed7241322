using System.Diagnostics;
using Microsoft.CodeAnalysis;
using RecursionWeaver.Fixing.Compiling;
using RecursionWeaver.Fixing.Edits;
using RecursionWeaver.Fixing.Testing;
using RecursionWeaver.Fixing.Variants;
using RecursionWeaver.Text;

namespace RecursionWeaver.Fixing.Searching;

/// <summary>Tries edits, the likeliest first, and confirms the best of those with which the tests pass.</summary>
/// <param name="problem">What the first run showed.</param>
/// <param name="projects">The user's projects that the tests use.</param>
/// <param name="progress">Is told what is being done.</param>
/// <param name="budget">Ends the trying. What has been found by then is still confirmed.</param>
/// <param name="interrupted">Ends all of it.</param>
internal sealed class Search(
    Problem problem,
    List<Project> projects,
    Action<string> progress,
    CancellationToken budget,
    CancellationToken interrupted
)
{
    private const int MostCandidates = 3;
    private const int MostConfirmed = 9;
    private const int FewTests = 8;

    /// <summary>The characters of all variants that are compiled together.</summary>
    private const int MostText = 1_200_000;
    private const int MostVariants = 700;

    /// <summary>An edit that costs this much more than the best survivor's score is not worth its time.</summary>
    private const double Margin = 0.8;

    /// <summary>Nearly any wrong answer from a helper ends a runaway, so its edits pass by chance more often.</summary>
    private const double HelperOfRunaway = 2.5;

    /// <summary>Where three edits or more pass, a mere swap is not worth showing if it scores above this, or is tied with them.</summary>
    private const double Unlikely = 2.1;
    private const double Tie = 0.1;

    /// <summary>As much as it costs to change only the arguments in the passing tests' calls.</summary>
    private const double Slight = 0.3;

    private readonly Findings found = new();
    private readonly List<Survivor> survivors = [];
    private readonly List<Edit> tried = [];
    private readonly Dictionary<Member, double> scope = Scope.Of(problem, projects).ToDictionary();
    private readonly HashSet<string> recursive = [.. problem.Recursive.Select(spot => spot.Name)];
    private Baseline? baseline;

    private double Ceiling => survivors.Select(one => one.Score + Margin).DefaultIfEmpty(double.MaxValue).Min();

    public Findings Run()
    {
        if (scope.Count == 0)
        {
            throw new CannotFixException(
                "The recursion that the failing tests ran is not in the C# source of a project that they refer to. The code of a test project, or of a package, is never edited."
            );
        }

        var clock = Stopwatch.StartNew();
        TryAll(new(scope.Keys), []);
        if (survivors.Count == 0)
        {
            TryAll([], [.. TwinMethods.From(tried.Concat(UnreachedEdits()))]);
        }

        found.Took = clock.Elapsed;
        Confirm();
        return found;
    }

    /// <summary>Code that passing tests run over and over is seldom the wrong code. A few runs say little.</summary>
    private static double Trust(double uses) => Math.Min(0.2, uses) + (0.3 * Math.Log2(Math.Max(1, uses / 8)));

    /// <summary>The first batch shows which members the failing tests reach, and only those are then looked into.</summary>
    private void TryAll(Queue<Member> members, List<Edit> waiting)
    {
        while (!budget.IsCancellationRequested && (waiting.Count > 0 || members.Count > 0))
        {
            while (
                (baseline is not null || (waiting.Count < MostVariants && scope.Count <= 12))
                && !budget.IsCancellationRequested
                && members.TryDequeue(out var member)
            )
            {
                waiting.AddRange(
                    baseline?.IsReachedByRed(member.Body) == false
                        ? []
                        : EditKinds.Of(new(member, recursive, problem.RunsAway))
                );
            }

            waiting =
            [
                .. waiting
                    .Where(edit => baseline?.IsReachedByRed(edit.At) != false && CostOf(edit) < Ceiling)
                    .OrderBy(CostOf),
            ];
            var text = 0;
            var taken = waiting
                .TakeWhile(
                    (edit, count) =>
                        count == 0 || (count < MostVariants && (text += edit.Member.Span.Length) < MostText)
                )
                .ToList();
            waiting.RemoveRange(0, taken.Count);
            if (baseline is null || taken.Count > 0)
            {
                Try(taken, waiting.Count);
            }
        }

        found.IsCutShort |= waiting.Count + members.Count > 0;
    }

    /// <summary>A test that fails in one method has not yet come to that method's twin.</summary>
    private IEnumerable<Edit> UnreachedEdits() =>
        scope
            .Keys.Where(member =>
                baseline?.IsReachedByRed(member.Body) == false && tried.Exists(edit => edit.Member.File == member.File)
            )
            .TakeWhile(_ => !budget.IsCancellationRequested)
            .SelectMany(member => EditKinds.Of(new(member, recursive, problem.RunsAway)));

    private double CostOf(Edit edit) =>
        edit.Cost
        + (scope[edit.Member] * (problem.RunsAway ? HelperOfRunaway : 1))
        + (baseline is null ? 0 : Trust(baseline.UseByGreen(edit.At)))
        - (
            problem.Places.Exists(place =>
                place.Line == edit.Line && Path.GetFileName(place.File) == Path.GetFileName(edit.Member.File.Path)
            )
                ? 0.2
                : 0
        );

    private void Try(List<Edit> edits, int later)
    {
        progress(
            edits.Count == 0
                ? "Finding what the failing tests reach"
                : $"Compiling {SafeText.Counted(edits.Count, "edit")}"
        );
        var batch = new Batch(scope.Keys, edits);
        using var suite = new Suite(problem.Tests, problem.Filter, batch.Images, budget);
        try
        {
            baseline ??= Noted(new(problem, suite, batch, TimeSpan.FromDays(1)));
        }
        catch (CannotFixException) when (budget.IsCancellationRequested)
        {
            found.IsCutShort = true;
            return;
        }

        var variants = batch
            .Variants.Where(one => baseline.IsReachedByRed(one.Edit.At))
            .OrderBy(one => CostOf(one.Edit))
            .ToList();
        var total = found.Tried + variants.Count + later;
        foreach (var (number, edit) in variants.TakeWhile(one => CostOf(one.Edit) < Ceiling))
        {
            progress($"Trying edit {found.Tried + 1} of {total}; the tests pass with {survivors.Count}");
            Try(number, edit, suite);
            if (found.IsCutShort = budget.IsCancellationRequested)
            {
                return;
            }

            found.Tried++;
            tried.Add(edit);
            found.Methods.Add($"{edit.Member.Symbol.ContainingType.Name}.{edit.Member.Name}");
        }
    }

    private void Try(int number, Edit edit, Suite suite)
    {
        var (red, green) = (baseline!.Red, baseline.Green);

        // Most edits fail on any few tests. To stop a run at its first failure would take NUnit seconds.
        if (red.Count > FewTests && suite.Run(number, red[..FewTests], baseline.RedLimits).Passed.Count == 0)
        {
            return;
        }

        var first = suite.Run(number, red, baseline.RedLimits);
        if (first.Passed.Count < red.Count || first.WasRefused)
        {
            found.Partly =
                first.Passed.Count > found.Partly.Count && !first.WasRefused
                    ? first.Passed.ConvertAll(test => test.Name)
                    : found.Partly;
            return;
        }

        if (
            suite.Run(number, green, baseline.GreenLimits, isRecorded: true, stopsAtFailure: true)
                is { WasRefused: false } kept
            && kept.Passed.Count == green.Count
        )
        {
            survivors.Add(
                new(
                    edit,
                    CostOf(edit),
                    suite.Run(number, red, baseline.RedLimits, isRecorded: true),
                    kept,
                    baseline,
                    recursive
                )
            );
        }
    }

    private Baseline Noted(Baseline first)
    {
        found.Red.AddRange(first.Red.Select(test => test.Name));
        found.LeftOut.AddRange(first.LeftOut.Select(test => test.Name));
        (found.Green, found.Calls) = (first.Green.Count, first.RedRun.Calls);
        return first;
    }

    private void Confirm()
    {
        var unlike = survivors
            .Where(one => !IsHalfOfAnother(one))
            .OrderBy(one => one.Score)
            .DistinctBy(one => one.Behaviour)
            .ToList();
        found.ByChance =
            unlike is [{ Edit.IsSwap: true } best, _, var third, ..]
            && (best.Score > Unlikely || third.Score - best.Score < Tie)
                ? unlike.Count
                : 0;
        var ranked = new Queue<Survivor>(unlike.Take(found.ByChance > 0 ? 0 : MostConfirmed));
        while (ranked.Count > 0 && found.Candidates.Count < MostCandidates && !interrupted.IsCancellationRequested)
        {
            var next = Enumerable
                .Range(0, Math.Min(ranked.Count, MostCandidates - found.Candidates.Count))
                .Select(_ => ranked.Dequeue())
                .ToList();
            progress($"Confirming {SafeText.Counted(next.Count, "edit")} in a new process");

            // One at a time runs the tests, which may share a file or a port, while the others are compiled.
            var compiled = next.ConvertAll(one => (Survivor: one, Image: Task.Run(() => Compile(one.Edit))));
            found.Candidates.AddRange(
                compiled
                    .Where(one => one.Image.GetAwaiter().GetResult() is { } image && Passes(one.Survivor.Edit, image))
                    .Select(one => one.Survivor)
                    .Select(one => new Candidate(
                        one.Edit.Member.File,
                        one.Edit.Line,
                        one.Edit.Patched(),
                        Difference.Between(
                            one.CallsAroundEdit(baseline!.RedRun),
                            one.CallsAroundEdit(one.RedRun),
                            problem.RunsAway || baseline.RedRun.WasRefused
                        )
                    ))
            );
        }
    }

    /// <summary>Where the same edit passes at all like calls, the tests most likely just miss the others.</summary>
    private bool IsHalfOfAnother(Survivor part) =>
        part.Edit.Changes is [var change]
        && survivors.Exists(whole =>
            whole.Edit.Changes.Length > 1
            && whole.Edit.Member == part.Edit.Member
            && whole.Edit.Changes.Contains(change)
            && whole.Score < part.Score + Slight
        );

    private static byte[]? Compile(Edit edit) =>
        edit.Member.Project.Emit(edit.Member.Project.With(new() { [edit.Member.File.Path] = edit.Patched() })).Image;

    private bool Passes(Edit edit, byte[] image)
    {
        using var suite = new Suite(
            problem.Tests,
            problem.Filter,
            new() { [edit.Member.Project] = image },
            interrupted
        );
        var run = suite.Run(
            0,
            null,
            new(long.MaxValue, int.MaxValue, baseline!.RedLimits.Time + baseline.GreenLimits.Time)
        );
        return !baseline.Red.Concat(baseline.Green).Except(run.Passed).Any();
    }
}
