public abstract class Report
{
    public string Render() => "<" + Body() + ">";
    protected abstract string Body();
}

public interface IRule { int Apply(Engine engine, int value); }
public class Engine(IRule rule) { public int Run(int value) => rule.Apply(this, value) + 1; }

public interface IHandler { Task<int> Handle(Bus bus, string message); }
public class Bus(IHandler handler) { public async Task<int> Send(string message) => await handler.Handle(this, message) + 1; }

public interface IPrices { int Price(string item); }
public interface IDiscounts { int Discount(string item); }
