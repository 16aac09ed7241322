namespace RecursionWeaver.Probes;

/// <summary>A call of a method that has variants. Disposing it ends the call.</summary>
public readonly struct VariantCall : IDisposable
{
    private readonly VariantRun run;
    private readonly SeenCall? record;

    internal VariantCall(VariantRun run, SeenCall? record) => (this.run, this.record) = (run, record);

    /// <summary>Notes its result.</summary>
    public T Gives<T>(T result)
    {
        record?.Result = Variant.Label(result, record.Method);
        return result;
    }

    /// <inheritdoc/>
    public void Dispose() => run.Leave();
}
