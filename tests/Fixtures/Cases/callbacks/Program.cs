using System.Reactive.Subjects;
using Autofac;
using Castle.DynamicProxy;
using CommunityToolkit.Mvvm.ComponentModel;
using FluentValidation;
using HandlebarsDotNet;
using MessagePack;
using MessagePack.Formatters;
using Polly;
using Serilog;
using Stateless;

// Each case runs away through a library that is not woven.
try
{
    Action run = args[0] switch
    {
        "autofac" => Wirings.Autofac,
        "castle" => () => new ProxyGenerator().CreateClassProxy<Account>(new Auditor()).Balance(),
        "mvvm" => () => new Temperature().Celsius = 1,
        "validation" => Wirings.Validation,
        "handlebars" => Wirings.Handlebars,
        "messagepack" => () => MessagePackSerializer.Serialize(new Money()),
        "nlog" => Wirings.NLogTarget,
        "polly" => () => Wirings.Fetch("a"),
        "serilog" => Wirings.SerilogSink,
        "stateless" => Wirings.Stateless,
        "reactive" => Wirings.Reactive,
        _ => throw new ArgumentException("No such case."),
    };
    var thread = new Thread(() => Console.WriteLine(Survive(run)), 1 << 20);
    thread.Start();
    thread.Join();
}
catch (ArgumentException e) { Console.WriteLine(e.Message); }

static string Survive(Action run)
{
    try { run(); return "finished"; }
    catch (Exception e) { return $"survived: {e.GetBaseException()}"; }
}

static class Wirings
{
    public static void Autofac()
    {
        var builder = new ContainerBuilder();
        IContainer container = null;
        builder.Register(_ => new Cached(container.Resolve<IStore>())).As<IStore>();
        (container = builder.Build()).Resolve<IStore>();
    }

    public static void Validation()
    {
        var boss = new Employee();
        boss.Manager = new Employee { Manager = boss };
        new EmployeeValidator().Validate(boss);
    }

    public static void Handlebars()
    {
        var engine = HandlebarsDotNet.Handlebars.Create();
        HandlebarsTemplate<object, object> page = null;
        engine.RegisterHelper("footer", (writer, context, _) => writer.Write(page(context.Value)));
        (page = engine.Compile("{{footer}}"))(new object());
    }

    public static void NLogTarget()
    {
        NLog.LogManager.ThrowExceptions = true;
        var configuration = new NLog.Config.LoggingConfiguration();
        configuration.AddRuleForAllLevels(new Chatty { Name = "chatty" });
        NLog.LogManager.Configuration = configuration;
        NLog.LogManager.GetLogger("app").Info("start");
    }

    public static string Fetch(string key) =>
        Policy<string>.Handle<IOException>().Fallback(() => Fetch(key)).Execute(() => throw new IOException());

    public static void SerilogSink()
    {
        Log.Logger = new LoggerConfiguration().AuditTo.Sink(new Store()).CreateLogger();
        Log.Information("start");
    }

    public static void Stateless()
    {
        var door = new StateMachine<string, char>("shut", FiringMode.Immediate);
        door.Configure("shut").Permit('o', "open").OnEntry(() => door.Fire('o'));
        door.Configure("open").Permit('s', "shut").OnEntry(() => door.Fire('s'));
        door.Fire('o');
    }

    public static void Reactive()
    {
        var (width, height) = (new Subject<double>(), new Subject<double>());
        width.Subscribe(value => height.OnNext(value / 2));
        height.Subscribe(value => width.OnNext(value * 2));
        width.OnNext(8);
    }
}

interface IStore;

record Cached(IStore Inner) : IStore;

public class Account { public virtual int Balance() => 1; }

class Auditor : IInterceptor
{
    public void Intercept(IInvocation call)
    {
        GC.KeepAlive(((Account)call.Proxy).Balance());
        call.Proceed();
    }
}

partial class Temperature : ObservableObject
{
    [ObservableProperty] double celsius;
    [ObservableProperty] double kelvin;

    partial void OnCelsiusChanged(double value) => Kelvin = value + 273;

    partial void OnKelvinChanged(double value) => Celsius = value - 272;
}

class Employee { public Employee Manager { get; set; } }

class EmployeeValidator : AbstractValidator<Employee>
{
    public EmployeeValidator() => RuleFor(employee => employee.Manager).SetValidator(this);
}

[MessagePackFormatter(typeof(MoneyFormatter))]
public class Money;

public class MoneyFormatter : IMessagePackFormatter<Money>
{
    public void Serialize(ref MessagePackWriter writer, Money value, MessagePackSerializerOptions options) =>
        MessagePackSerializer.Serialize(ref writer, value, options);

    public Money Deserialize(ref MessagePackReader reader, MessagePackSerializerOptions options) => new();
}

class Chatty : NLog.Targets.TargetWithLayout
{
    protected override void Write(NLog.LogEventInfo entry) => NLog.LogManager.GetLogger("target").Debug("writing");
}

class Store : Serilog.Core.ILogEventSink
{
    public void Emit(Serilog.Events.LogEvent entry) => Log.Warning("stored");
}
