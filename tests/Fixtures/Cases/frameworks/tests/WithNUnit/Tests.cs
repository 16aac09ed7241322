public class Tests
{
    [NUnit.Framework.Test]
    public void Runs_away() => Walks.ByThree(7);

    [NUnit.Framework.Test]
    public async Task Expects_a_runaway()
    {
        await Task.Yield();
        try { await Task.Run(() => Walks.ByThree(-1)); }
        catch (Exception) { return; }
        throw new InvalidOperationException("It ended.");
    }
}
