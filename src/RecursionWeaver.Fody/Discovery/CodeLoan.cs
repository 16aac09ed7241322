namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// While a loan is out, a method's instructions stay the same objects. After the last, Cecil may forget them: reading a
/// body again costs a sixth of what the garbage collector spends on one that is kept.
/// </summary>
internal readonly struct CodeLoan(SourceMethod method) : IDisposable
{
    public void Dispose() => method.EndLoan();
}
