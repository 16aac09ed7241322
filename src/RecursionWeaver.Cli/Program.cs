using RecursionWeaver.Cli;
using RecursionWeaver.Cli.Output;

return Tool.Run(args, Terminal.OfProcess());
