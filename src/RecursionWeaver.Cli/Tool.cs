using System.CommandLine;
using RecursionWeaver.Cli.Commands;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli;

internal static class Tool
{
    public static int Run(string[] arguments, Terminal terminal)
    {
        var root = new RootCommand(
            "Guards and traces recursion in .NET assemblies, and explains the traces.\n\nExample:\n  rweave run app.dll"
        )
        {
            new ScanCommand(terminal),
            new AuditCommand(terminal),
            new WeaveCommand(terminal),
            new RunCommand(terminal),
            new TestCommand(terminal),
            new FixCommand(terminal),
            new TestWeaveCommand(terminal),
            new TreeCommand(terminal),
            new SummaryCommand(terminal),
            new DiagnoseCommand(terminal),
            new DiffCommand(terminal),
            new ExportCommand(terminal),
            new ViewCommand(terminal),
        };
        try
        {
            var exitCode = Dispatch(
                root.Parse(arguments is [] ? ["--help"] : arguments, new() { ResponseFileTokenReplacer = null }),
                terminal
            );
            terminal.Out.Flush();
            return exitCode;
        }
        catch (ClosedPipeException)
        {
            return ExitCodes.Success;
        }
        catch (Exception exception) when (exception is BadInputException or IOException or UnauthorizedAccessException)
        {
            terminal.Fail(exception.Message);
            return ExitCodes.BadInput;
        }
        catch (Exception exception) when (Memory.HasRunOut(exception))
        {
            terminal.Fail(Memory.Refusal);
            return ExitCodes.BadInput;
        }
    }

    private static int Dispatch(ParseResult parsed, Terminal terminal)
    {
        if (parsed.Errors is [var error, ..])
        {
            var command = parsed.CommandResult.Command is RootCommand ? "" : $" {parsed.CommandResult.Command.Name}";
            var message = parsed.UnmatchedTokens is [var token, ..]
                ? $"'{token}' is not understood here."
                : error.Message.ReplaceLineEndings(" ");
            throw new BadInputException($"{message} See 'rweave{command} --help'.");
        }

        return parsed.Invoke(
            new InvocationConfiguration
            {
                Output = terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            }
        );
    }
}
