using System.Runtime.CompilerServices;
using RecursionWeaver.Counting;
using RecursionWeaver.Observing;
using RecursionWeaver.Stacks;
using RecursionWeaver.Values;

namespace RecursionWeaver.Recording;

/// <summary>The entries and normal exits that need room, the clock, a sample or an observer.</summary>
internal static unsafe class SlowPath
{
    /// <summary>Opens the record of an entry that missed the fast path only because the <see cref="Pacer"/> must see it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryEnterPaced(this ThreadRecorder recorder, WovenMethod method)
    {
        if (
            StackBounds.Here() <= recorder.SafeAbove
            || !recorder.HasRoom(CaptureRules.PlainValuesBytes)
            || !recorder.Calls.MayPushQuickly
        )
        {
            return false;
        }

        recorder.OpenPaced(method);
        return true;
    }

    /// <summary>Opens the record of any entry.</summary>
    public static void Enter(this ThreadRecorder recorder, WovenMethod method)
    {
        recorder.PrepareToEnter(method);
        if (recorder.Calls.Count >= recorder.Calls.WatchedFrom)
        {
            recorder.Calls.WatchedFrom = recorder.Sampler.Consider(recorder.Calls.Count);
        }

        recorder.Sampler.ConsiderLast(method);
        recorder.OpenPaced(method);
        recorder.OpenToCalls();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void EnteredWithCare(this ThreadRecorder recorder)
    {
        recorder.Tidy();
        if (recorder.Sampler.IsTaking)
        {
            recorder.Sampler.Finish();
        }

        if (!recorder.IsSilent && Observers.All is { } audience)
        {
            Observation.Begin(recorder, audience);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void ReturnWithCare(this ThreadRecorder recorder, bool isLarge)
    {
        ref var calls = ref recorder.Calls;
        if (!isLarge && recorder.HasRoom(CaptureRules.PlainValuesBytes) && calls.TryEndInnermostPlainly() is { } method)
        {
            recorder.OpenReturn(recorder.Stamp(method, calls.MethodBelow(2, method), begins: false));
            return;
        }

        recorder.OpenReturn(recorder.PrepareToEnd());
        calls.InnermostNotes?.ExitOffset = recorder.Page.OffsetOf(recorder.Writer.Position);
        calls.EndInnermostWithCare();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void ReturnedWithCare(this ThreadRecorder recorder)
    {
        recorder.Calls.InnermostNotes?.Observation?.TellReturn(recorder);
        recorder.Pop();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PrepareToEnter(this ThreadRecorder recorder, WovenMethod method)
    {
        recorder.MakeRoom(method.Capture.RecordBytes);
        recorder.Calls.EnsureRoom();
        if (recorder.Calls.IsEmpty)
        {
            recorder.WriteAdoption();
        }
    }

    /// <returns>The time field for the record that ends the innermost call.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong PrepareToEnd(this ThreadRecorder recorder)
    {
        ref var frame = ref recorder.Calls.Innermost;
        var method = frame.Method;
        recorder.MakeRoom(method.Capture.RecordBytes);
        if (frame.IsStep && recorder.Trees.IsShared)
        {
            recorder.WriteOrder();
        }

        return recorder.Stamp(method, recorder.Calls.MethodBelow(2, method), begins: false);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Pop(this ThreadRecorder recorder)
    {
        recorder.Tidy();
        if (recorder.Calls.Innermost is { IsStep: false, Method: { IsDormant: true } dormant })
        {
            ThreadRecorders.Current.LeaveDormant(dormant.Slot);
        }

        recorder.Calls.Pop();
        if (recorder.Calls.IsEmpty)
        {
            recorder.BecomeIdle();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void OpenPaced(this ThreadRecorder recorder, WovenMethod method)
    {
        var caller = recorder.Calls.MethodBelow(1, method);
        recorder.Open(method.Id, recorder.Stamp(method, caller, begins: true));
        if (caller is not { IsQuick: true } || !method.IsQuick)
        {
            recorder.Calls.EndInnermostWithCare();
        }
    }
}
