using System.Collections.Concurrent;
using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Adapter;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Logging;

namespace RecursionWeaver.TestHost;

/// <summary>Takes what an adapter reports.</summary>
/// <param name="wanted">The tests that count, or null for all. Asked for thousands, NUnit runs the others too.</param>
/// <param name="stop">Is called when a test fails.</param>
internal sealed class Results(HashSet<string>? wanted, Action? stop) : IFrameworkHandle, ITestCaseDiscoverySink
{
    private readonly ConcurrentDictionary<string, bool> outcomes = [];

    public ConcurrentQueue<TestCase> Discovered { get; } = [];

    public List<string> Passed =>
        [.. outcomes.Where(test => test.Value).Select(test => test.Key).Order(StringComparer.Ordinal)];

    public List<string> Failed =>
        [.. outcomes.Where(test => !test.Value).Select(test => test.Key).Order(StringComparer.Ordinal)];

    public bool EnableShutdownAfterTestRun { get; set; }

    /// <summary>The full name of its method, and its row of data where the adapter gives that only in the name to show.</summary>
    public static string NameOf(TestCase test) =>
        test.DisplayName.IndexOf('(', StringComparison.Ordinal) is >= 0 and var row
        && !test.FullyQualifiedName.EndsWith(')')
            ? test.FullyQualifiedName + test.DisplayName[row..]
            : test.FullyQualifiedName;

    public void SendTestCase(TestCase discoveredTest) => Discovered.Enqueue(discoveredTest);

    public void RecordResult(TestResult testResult)
    {
        if (
            testResult.Outcome is TestOutcome.Passed or TestOutcome.Failed
            && wanted?.Contains(NameOf(testResult.TestCase)) != false
        )
        {
            var passed = testResult.Outcome == TestOutcome.Passed;
            outcomes.AddOrUpdate(NameOf(testResult.TestCase), passed, (_, before) => before && passed);
            (passed ? null : stop)?.Invoke();
        }
    }

    public void SendMessage(TestMessageLevel testMessageLevel, string message) =>
        (testMessageLevel == TestMessageLevel.Error ? Console.Error : TextWriter.Null).WriteLine(message);

    public void RecordStart(TestCase testCase) { }

    public void RecordEnd(TestCase testCase, TestOutcome outcome) { }

    public void RecordAttachments(IList<AttachmentSet> attachmentSets) { }

    public int LaunchProcessWithDebuggerAttached(
        string filePath,
        string? workingDirectory,
        string? arguments,
        IDictionary<string, string?>? environmentVariables
    ) => throw new NotSupportedException("No debugger is attached.");
}
