[assembly: DoNotParallelize]

[TestClass]
public class Tests
{
    [TestMethod]
    public void Runs_away() => Walks.ByFour(7);
}
