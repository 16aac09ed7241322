using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;
using RecursionWeaver.Format;
using RecursionWeaver.Metadata;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Analysis.Reading;

/// <summary>Turns the records of one thread into events.</summary>
internal sealed class ThreadDecoder(EventReader trace, EventChunk[] chunks)
{
    private readonly int threadId = chunks[0].Header.ManagedThreadId;
    private readonly bool hasCallSites = trace.Index.HasCallSites;
    private readonly ChunkSource source = new(trace.Stream, chunks);
    private readonly ThreadFrames stack = new();
    private readonly List<byte> notes = [];
    private ByteReader records = new([], 0, 0);
    private int chunkIndex = -1;
    private long nextSequence;
    private long nextKey;
    private long allocated;
    private ThreadClock clock = new(trace.Index.Header.NanosecondsPerTick);
    private ActivityStamp? activity;
    private CallNode? adoptive;
    private CallError? lastError;
    private TracedTest? test;

    /// <summary>False after a record that is no event, after which the reader may have to turn elsewhere.</summary>
    public bool TryRead(out CallEvent next)
    {
        try
        {
            next =
                records.AtEnd ? NextChunk()
                : TrySkip() ? default
                : ReadRecord();
        }
        catch (InvalidDataException exception)
        {
            trace.Index.ReportChunk(chunks[chunkIndex].Offset, exception);
            (records, nextSequence, next) = (new ByteReader([], 0, 0), -1, default);
        }

        return next.Call is not null;
    }

    private bool TrySkip()
    {
        var (start, above) = (records.Position, stack.Innermost);
        if (
            records.Bytes[start] >= (int)RecordTag.Return
            || adoptive is not null
            || activity is not null
            || test is not null
            || above is { HasEnded: true }
            || trace.RunBelow(above) is not { } run
        )
        {
            return false;
        }

        var (lastId, begun) = (trace.LastId, run.Read(ref records, ref clock, above, threadId));
        above?.AddSkipped(run.Below);
        foreach (var open in run.Open)
        {
            trace.LastId = lastId + open.Number - 1;
            var call = trace.Enter(trace.Method(open.Method), stack.Innermost, threadId, open.Start, open.Values);
            (call.CalledFrom, call.IsTimeEstimated) = (
                hasCallSites ? records.Bytes[open.Values.Offset - 1] : default,
                open.IsEstimated && call.Method.IsAdaptive
            );
            call.AddSkipped(open.Below);
            call.Allocated = allocated;
            stack.Push(call, nextKey + open.Number - 1);
            trace.Ready.Enqueue(new CallEvent(call, isExit: false));
        }

        (trace.LastId, nextKey) = (lastId + begun, nextKey + begun);
        return records.Position > start;
    }

    private CallEvent ReadRecord()
    {
        var first = records.Byte();
        if (first >= (int)RecordTag.Throw)
        {
            return ReadRareRecord((RecordTag)first);
        }

        var delta = first & TraceFormat.LongTimeDelta;
        var elapsed = delta < TraceFormat.LongTimeDelta ? (ulong)delta : records.Unsigned();
        if (first >= (int)RecordTag.Return)
        {
            Advance(elapsed, stack.Innermost?.Method);
            return End(CallOutcome.Returned, records.Values());
        }

        var method = trace.Method(records.Count());
        Advance(elapsed, method);
        return Begin(method, ReadCallSite(), nextKey++, records.Values());
    }

    private void Advance(ulong field, TracedMethod? method)
    {
        var (running, outsideCalls) = (stack.Innermost?.Method, 0);
        clock.Advance(
            (long)field,
            ThreadClock.UseOf(method),
            ref running is null ? ref outsideCalls : ref running.Stretch
        );
    }

    private byte ReadCallSite() => hasCallSites ? records.Byte() : default;

    private CallEvent ReadRareRecord(RecordTag tag)
    {
        if (tag is RecordTag.Throw or RecordTag.TailCall or RecordTag.Abandon)
        {
            Advance(records.Unsigned(), stack.Innermost?.Method);
        }

        switch (tag)
        {
            case RecordTag.Throw:
                // The runtime may unwind after an unhandled exception. Those calls stay the stack at death.
                var (error, wasOpenAtDeath) = (ReadError(), stack.Innermost?.Error is not null);
                stack.Innermost?.Error = error;
                return End(wasOpenAtDeath ? CallOutcome.Unfinished : CallOutcome.Threw, default);
            case RecordTag.TailCall or RecordTag.Abandon:
                return End(tag == RecordTag.TailCall ? CallOutcome.TailCalled : CallOutcome.Abandoned, default);
            case RecordTag.Begin or RecordTag.Resume:
                return Step(isFirst: tag == RecordTag.Begin);
            case RecordTag.Suspend or RecordTag.Yield:
                return Pause(yielded: tag == RecordTag.Yield);
            case RecordTag.Order:
                trace.WaitFor((long)records.Unsigned());
                break;
            case RecordTag.Adopt:
                adoptive = trace.Logical.GetValueOrDefault((long)records.Unsigned());
                break;
            case RecordTag.Limit:
                var seen = trace.Index.HasGuardNotes && notes.Count > 0 ? GuardNotes.Read(notes.ToArray()) : null;
                var refusal = ((LimitKind)records.Byte(), trace.Method(records.Count()), seen, notes.Count > 0);
                if (TakeCaller() is { Refusal: not { IsFirst: true } } caller)
                {
                    caller.Refusal = refusal;
                }

                notes.Clear();
                break;
            case RecordTag.GuardNotes:
                notes.AddRange(records.Block().Rest);
                break;
            case RecordTag.Number:
                ReadNumber((NumberKind)records.Byte());
                break;
            case RecordTag.Activity:
                activity = ActivityStamp.Read(records.Block().Rest);
                break;
            case RecordTag.Sample:
                var state = Unpacker.TryRead<StateSample>(
                    records.Block().Rest,
                    trace.Index.HasGuardNotes ? StateSample.Read : StateSample.ReadFormat2
                );
                stack.Innermost?.State = state;
                break;
            case RecordTag.Unhandled:
                var fatal = ReadError();
                foreach (var frame in stack.All)
                {
                    frame.Call.Error = fatal;
                }

                break;
            case RecordTag.Ancestors:
                records.Block();
                break;
            default:
                throw ByteReader.Malformed();
        }

        return default;
    }

    private void ReadNumber(NumberKind kind)
    {
        switch (kind)
        {
            case NumberKind.Test:
                test = trace.Index.Definitions.Test(records.Count());
                break;
            case NumberKind.Allocated:
                allocated += (long)records.Unsigned();
                break;
            case NumberKind.ThrowLine:
                var line = records.Count();
                stack.Innermost?.ThrowLine = line;
                break;
            default:
                throw ByteReader.Malformed();
        }
    }

    /// <summary>A call that has ended, as it can have in a damaged trace, takes no more children.</summary>
    private CallNode? TakeCaller()
    {
        var caller = stack.Innermost;
        if (adoptive is not null)
        {
            (caller, adoptive) = (caller ?? adoptive, null);
        }

        return caller is { HasEnded: false } ? caller : null;
    }

    private CallEvent Begin(TracedMethod method, byte calledFrom, long key, ArraySegment<byte> values, int levels = 1)
    {
        var call = trace.Enter(method, TakeCaller(), threadId, clock.Now, values);
        call.IsTimeEstimated = clock.IsEstimate && method.IsAdaptive;
        if (activity is not null || test is not null)
        {
            (call.Activity, call.Test, activity, test) = (activity, test, null, null);
        }

        (call.CalledFrom, call.Allocated) = (calledFrom, allocated);
        stack.Push(call, key, levels);
        if (key < 0)
        {
            trace.Logical[-key] = call;
        }

        return new CallEvent(call, isExit: false);
    }

    private CallEvent Step(bool isFirst)
    {
        var elapsed = isFirst ? records.Unsigned() : 0;
        var method = trace.Method(records.Count());
        Advance(elapsed, isFirst || clock.IsEstimate ? method : null);
        var calledFrom = isFirst ? ReadCallSite() : default;
        var id = (long)records.Unsigned() is > 0 and var positive ? positive : throw ByteReader.Malformed();
        nextKey += isFirst ? 1 : 0;
        if (trace.Logical.TryGetValue(id, out var known))
        {
            stack.Push(isFirst ? throw ByteReader.Malformed() : known, -id);
            return default;
        }

        trace.RecoveredCalls += isFirst ? 0 : 1;
        return Begin(method, calledFrom, -id, records.Values().ToArray());
    }

    private CallEvent Pause(bool yielded)
    {
        if (!stack.TryPop(out var frame))
        {
            return default;
        }

        if (yielded)
        {
            frame.Call.CountItem();
        }

        return frame.IsLogical ? default : trace.Exit(frame.Call, CallOutcome.Unknown, clock.Now);
    }

    private CallEvent End(CallOutcome outcome, ArraySegment<byte> values)
    {
        if (!stack.TryPop(out var frame) || frame.Call.HasEnded)
        {
            return default;
        }

        if (frame.IsLogical)
        {
            trace.Logical.Remove(-frame.Key);
        }

        frame.Call.ExitBytes = values;
        frame.Call.Allocated = frame.IsLogical ? 0 : allocated - frame.Call.Allocated;
        frame.Call.IsTimeEstimated |= clock.IsEstimate && frame.Call.Method.IsAdaptive;
        return trace.Exit(frame.Call, frame.Call.IsGap ? CallOutcome.Unknown : outcome, clock.Now);
    }

    /// <summary>A Throw with no value repeats the chunk's last exception.</summary>
    private CallError ReadError()
    {
        if (records.AtValue && ValueDecoder.Decode(records.Values(), trace.Index.Definitions) is [var error, ..])
        {
            lastError = new CallError(error.TypeName ?? "?", error.Value as string ?? "", error.Identity);
        }

        return lastError ?? throw ByteReader.Malformed();
    }

    private CallEvent NextChunk()
    {
        stack.Detach(records.Bytes);
        trace.LatestTime = Math.Max(trace.LatestTime, clock.Now);
        if (++chunkIndex == chunks.Length)
        {
            CloseAbove(0, trace.OutcomeOfOpenCalls);
            trace.ThreadEnded();
            return default;
        }

        var header = chunks[chunkIndex].Header;
        trace.CountChunk();
        var bytes = source.Read(chunkIndex);
        if (header.Sequence != nextSequence || header.OpenCalls != stack.Height)
        {
            BridgeGap(header);
        }

        (records, lastError) = (new ByteReader(bytes, 0, bytes.Length), null);
        (nextSequence, nextKey) = (header.Sequence + 1, header.CallsBefore);
        clock.Continue(header.Time);
        return default;
    }

    private void CloseAbove(int height, CallOutcome outcome)
    {
        while (stack.Height > height)
        {
            if (stack.PopWhole() is { IsLogical: false } frame)
            {
                trace.Ready.Enqueue(trace.Exit(frame.Call, outcome, clock.Now));
            }
        }
    }

    /// <summary>Ends the calls that ended in the gap, and begins those that began in it and are still open.</summary>
    private void BridgeGap(EventsHeader header)
    {
        var lost = Math.Max(0, header.CallsBefore - nextKey);
        trace.CallsInGaps += lost;
        if (trace.Index.Header.DroppedCalls == 0 && trace.Index.Problems.Count == 0)
        {
            trace.Index.Report(
                $"Records of thread {threadId} are missing before the chunk at byte {chunks[chunkIndex].Offset}."
            );
        }

        var ancestors = new Ancestors(chunks, chunkIndex, stack, lost + trace.Logical.Count, trace);
        CloseAbove(ancestors.StillOpen, CallOutcome.Unknown);
        foreach (var (level, ancestor) in ancestors.Begun)
        {
            FillTo(level);
            if (ancestor.Key < 0 && trace.Logical.TryGetValue(-ancestor.Key, out var resumed))
            {
                stack.Push(resumed, ancestor.Key);
                continue;
            }

            clock.Set(ancestor.Time);
            trace.RecoveredCalls++;
            trace.Ready.Enqueue(
                Begin(trace.Method(ancestor.Method), ancestor.CalledFrom, ancestor.Key, ancestor.Values)
            );
        }

        FillTo(header.OpenCalls);
    }

    private void FillTo(int level)
    {
        if (level > stack.Height)
        {
            trace.Ready.Enqueue(
                Begin(trace.GapMethod, 0, ThreadFrame.NoKey, ArraySegment<byte>.Empty, level - stack.Height)
            );
        }
    }
}
