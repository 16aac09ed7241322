using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>Weaves a method whose call is one stack frame.</summary>
internal static class PlainRewriter
{
    public static void Rewrite(WovenSite site, BodyEditor editor)
    {
        var plan = site.Plan;

        // Counting and recording have the stack check built in.
        if (plan.ChecksStack && !plan.Counts && !plan.Records)
        {
            editor.AddToStart(site.StackCheck());
        }

        if (!plan.Counts && !plan.Records && !plan.MayRethrow)
        {
            return;
        }

        var wrapper = new BodyWrapper(editor, site.Api, plan.Source.ResultType);
        if (plan.Counts)
        {
            AddCounting(site, editor, wrapper);
        }

        if (plan.Records)
        {
            AddRecording(site, editor, wrapper);
        }

        wrapper.Apply(plan.MayRethrow);
    }

    public static CallPlaces PlacesAtExit(WovenSite site, BodyEditor editor, CallPlaces atEntry) =>
        site.Plan.Description.Has(MethodTraits.Snapshots) || site.Plan.Ensures is not null
            ? atEntry.Preserved(editor)
            : atEntry;

    // var counter = DepthCounter.Enter(table, index); try { … } finally { counter.Exit(); }
    private static void AddCounting(WovenSite site, BodyEditor editor, BodyWrapper wrapper)
    {
        var counter = editor.AddLocal(site.Api.Counter);
        void Exit(Il il) => il.Load(counter).Call(site.Api.CounterExit);

        editor.AddToStart(site.Call(site.Api.CounterEnter).Store(counter));
        Exit(wrapper.OnReturn);
        Exit(wrapper.OnThrow);
        wrapper.OnTailCall += Exit;
    }

    // var recorder = Recorder.Enter(table, index); values; recorder.Entered();
    // try { … } fault { recorder.Fail(thrown); }
    // recorder.Return(); values; recorder.Returned();
    private static void AddRecording(WovenSite site, BodyEditor editor, BodyWrapper wrapper)
    {
        var api = site.Api;
        var recorder = editor.AddLocal(api.Recorder);
        Func<Il, Il> loadRecorder = il => il.Load(recorder);
        var values = new ValueEmitter(site, loadRecorder);
        var atEntry = CallPlaces.Of(site.Method);
        var atExit = PlacesAtExit(site, editor, atEntry);
        var result = Place.Of(wrapper.Result);

        var entry = site.Identity().Number(site.RecordStyle).Call(api.Enter).Store(recorder);
        editor.AddToStart(values.Entry(entry, atEntry).Load(recorder).Call(api.Entered));
        if (site.Plan.Checks.Count > 0 || site.Plan.BreakAtDepth is not null)
        {
            var checks = new CheckEmitter(site, loadRecorder);
            wrapper.Opening.Then(checks.AtEntry(atEntry));
            wrapper.BeforeReturn.Then(checks.AtExit(atExit, result));
        }

        wrapper.OnReturn.Load(recorder).Number(site.RecordStyle).Call(api.Return);
        values.Exit(wrapper.OnReturn, atExit, result).Load(recorder).Call(api.Returned);
        wrapper.OnThrow.Load(recorder).Load(wrapper.Thrown).Call(api.Fail);
        wrapper.OnTailCall += il => il.Load(recorder).Call(api.TailCall);
    }
}
