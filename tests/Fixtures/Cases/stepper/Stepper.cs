using System;
using System.Linq;
using Mono.Debugger.Soft;

// Usage: Stepper <program.exe> over|into|break
// Prints the user's method and line at each stop: of stepping through Main, or of each Debugger.Break.
static class Stepper
{
    static void Main(string[] args)
    {
        var vm = VirtualMachineManager.Launch(new[] { args[0] });
        vm.EnableEvents(EventType.AssemblyLoad, EventType.UserBreak, EventType.VMDeath);
        AssemblyMirror program = null;
        while (true)
        {
            foreach (var next in vm.GetNextEventSet().Events)
            {
                if (next is VMDeathEvent || next is VMDisconnectEvent)
                {
                    return;
                }

                if (next is AssemblyLoadEvent load && load.Assembly.GetName().Name == "App" && args[1] != "break")
                {
                    program = load.Assembly;
                    var first = program.GetType("Program").GetMethod(args[1] == "over" ? "Sum" : "Main");
                    vm.SetBreakpoint(first, first.Locations[0].ILOffset);
                }
                else if (next is BreakpointEvent || next is StepEvent || next is UserBreakEvent)
                {
                    var frames = next.Thread.GetFrames();
                    var top = frames.First(frame => frame.Method.DeclaringType.FullName != "System.Diagnostics.Debugger");
                    Console.WriteLine("stop " + top.Method.Name + ":" + top.LineNumber);
                    if (next is BreakpointEvent)
                    {
                        vm.ClearAllBreakpoints();
                        var step = vm.CreateStepRequest(next.Thread);
                        step.Depth = args[1] == "over" ? StepDepth.Over : StepDepth.Into;
                        step.Size = StepSize.Line;

                        // What an IDE asks for with "Just My Code".
                        step.Filter = StepFilter.StaticCtor | StepFilter.DebuggerHidden | StepFilter.DebuggerStepThrough | StepFilter.DebuggerNonUserCode;
                        step.AssemblyFilter = new[] { program };
                        step.Enable();
                    }
                }
            }

            try
            {
                vm.Resume();
            }
            catch (InvalidOperationException)
            {
                // Not every event suspends the program.
            }
        }
    }
}
