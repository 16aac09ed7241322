using System.Diagnostics;
using Microsoft.CodeAnalysis;
using RecursionWeaver.Fixing.Compiling;
using RecursionWeaver.Probes;
using RecursionWeaver.TestHost;

namespace RecursionWeaver.Fixing.Testing;

/// <summary>A test, in the project with this number.</summary>
internal sealed record Test(int Project, string Name);

/// <summary>What came of running some tests in all their projects.</summary>
internal sealed record Outcome(
    List<Test> Passed,
    List<Test> Failed,
    List<SeenCall> Calls,
    List<KeyValuePair<int, long>> Reached,
    long Steps,
    int Depth,
    bool WasRefused,
    bool HasDied,
    TimeSpan Took
);

/// <summary>How far a run may go before it is refused, or its host is ended.</summary>
internal sealed record Limits(long Steps, int Depth, TimeSpan Time);

/// <summary>All test projects, each with its host.</summary>
internal sealed class Suite(
    List<TestAssembly> projects,
    string filter,
    Dictionary<Project, byte[]> images,
    CancellationToken cancellation
) : IDisposable
{
    private readonly Lazy<HostProcess>[] hosts =
    [
        .. projects.Select(tests => new Lazy<HostProcess>(() => new(tests, filter, images))),
    ];

    public string? Complaint => Started.Select(host => host.Complaint).FirstOrDefault(text => text is not null);

    private IEnumerable<HostProcess> Started => hosts.Where(host => host.IsValueCreated).Select(host => host.Value);

    /// <param name="variant">Its number, or 0 for the original code.</param>
    /// <param name="tests">Null for all that the filter lets through.</param>
    /// <param name="limits">For each project.</param>
    /// <param name="isRecorded">Whether the calls are wanted.</param>
    /// <param name="stopsAtFailure">Whether the first test that fails ends the run.</param>
    public Outcome Run(
        int variant,
        List<Test>? tests,
        Limits limits,
        bool isRecorded = false,
        bool stopsAtFailure = false
    )
    {
        var (clock, replies) = (Stopwatch.StartNew(), new List<(int Project, Reply Reply)>());
        var hasDied = false;
        foreach (var project in tests?.Select(test => test.Project).Distinct() ?? Enumerable.Range(0, hosts.Length))
        {
            var names = tests?.Where(test => test.Project == project).Select(test => test.Name).ToList();
            var reply = hosts[project]
                .Value.Run(
                    new(variant, names, limits.Steps, limits.Depth, isRecorded, stopsAtFailure),
                    limits.Time,
                    cancellation
                );
            hasDied |= reply is null;
            replies.AddRange(reply is null ? [] : [(project, reply)]);
            if (stopsAtFailure && reply is not { Failed.Count: 0 })
            {
                break;
            }
        }

        List<Test> All(Func<Reply, List<string>> names) =>
            [.. replies.SelectMany(one => names(one.Reply).Select(name => new Test(one.Project, name)))];
        return new(
            All(reply => reply.Passed),
            All(reply => reply.Failed),
            [.. replies.SelectMany(one => one.Reply.Calls)],
            [.. replies.SelectMany(one => one.Reply.Reached)],
            replies.Sum(one => one.Reply.Steps),
            replies.Select(one => one.Reply.Depth).DefaultIfEmpty().Max(),
            replies.Exists(one => one.Reply.WasRefused),
            hasDied,
            clock.Elapsed
        );
    }

    public void Dispose() => Started.ToList().ForEach(host => host.Dispose());
}
