using System.Reflection;
using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Adapter;

namespace RecursionWeaver.TestHost;

/// <summary>The settings that an adapter asks for. Tests run one at a time, so that their calls come in one order.</summary>
internal sealed class RunContext(string filter) : IRunContext, IRunSettings
{
    /// <summary>In design mode, an adapter finds a test again quickly. But that of NUnit then heeds no filter.</summary>
    public string SettingsXml =>
        $"""
            <RunSettings>
              <RunConfiguration>
                <DesignMode>{(filter.Length == 0 ? "true" : "false")}</DesignMode>
                <CollectSourceInformation>false</CollectSourceInformation>
                <DisableParallelization>true</DisableParallelization>
                <DisableAppDomain>true</DisableAppDomain>
              </RunConfiguration>
              <xUnit><NoAutoReporters>true</NoAutoReporters><PreEnumerateTheories>true</PreEnumerateTheories></xUnit>
            </RunSettings>
            """;

    public IRunSettings RunSettings => this;

    public bool KeepAlive => false;

    public bool InIsolation => false;

    public bool IsDataCollectionEnabled => false;

    public bool IsBeingDebugged => false;

    public string? TestRunDirectory => null;

    public string? SolutionDirectory => null;

    public ISettingsProvider? GetSettings(string? settingsName) => null;

    /// <summary>The platform's own parser reads the filter. Its types are public only in some versions.</summary>
    public ITestCaseFilterExpression? GetTestCaseFilter(
        IEnumerable<string>? supportedProperties,
        Func<string, TestProperty?> propertyProvider
    )
    {
        static object Create(string type, object argument) =>
            Activator.CreateInstance(
                Type.GetType(
                    $"Microsoft.VisualStudio.TestPlatform.Common.Filtering.{type}, Microsoft.VisualStudio.TestPlatform.Common",
                    throwOnError: true
                )!,
                BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance,
                null,
                [argument],
                null
            )!;

        return filter.Length == 0
            ? null
            : (ITestCaseFilterExpression)Create("TestCaseFilterExpression", Create("FilterExpressionWrapper", filter));
    }
}
