[assembly: DoNotParallelize]

[TestClass]
public class Tests
{
    [TestMethod]
    public void Runs_away() => Walks.ByFour(7);

    [TestMethod]
    public async Task Expects_a_runaway()
    {
        await Task.Yield();
        try { await Task.Run(() => Walks.ByFour(-1)); }
        catch (Exception) { return; }
        throw new InvalidOperationException("It ended.");
    }
}
