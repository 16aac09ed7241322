using RecursionWeaver.Woven;

namespace RecursionWeaver.Recording;

/// <summary>What <see cref="ThreadRecorders.Mute"/> took away, to be given back.</summary>
internal readonly struct Muting(bool wasMuted, Recorder? recorder, DepthCounter?[]? counters) : IDisposable
{
    public void Dispose()
    {
        if (!wasMuted)
        {
            DepthCounter.Exchange(counters);
            ThreadRecorders.Unmute(recorder);
        }
    }
}
