#if NET
using System.Reflection.Metadata;
using RecursionWeaver.Hosting;
using RecursionWeaver.Metadata;

[assembly: MetadataUpdateHandler(typeof(HotReload))]

namespace RecursionWeaver.Hosting;

/// <summary>Hot Reload compiles an edited method without weaving it. Its agent calls this after each edit.</summary>
internal static class HotReload
{
    private static int hasWarned;

    public static void UpdateApplication(Type[]? edited)
    {
        var woven = edited?.FirstOrDefault(type => MethodTable.ResourcesOf(type.Assembly).Any());
        if ((edited is null || woven is not null) && Interlocked.Exchange(ref hasWarned, 1) == 0)
        {
            Notices.Warn(
                $"Hot Reload has changed {woven?.Name ?? "the program"}. An edited method is not woven, so it has no guard "
                    + "and can overflow the stack. Restart the program to guard it again."
            );
        }
    }
}
#endif
