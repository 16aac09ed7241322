public class Tests
{
    [NUnit.Framework.Test]
    public void Runs_away() => Walks.ByThree(7);
}
