using System.Runtime.InteropServices;
#if NET
using System.Security.AccessControl;
using System.Security.Principal;
#endif

namespace RecursionWeaver.Storage;

/// <summary>Traces hold users' data, so they are created for their owner alone.</summary>
internal static class PrivateFile
{
    private const FileShare Sharing = FileShare.Read | FileShare.Delete;
    private const int Unbuffered = 1;

#if NET
    public static FileStream CreateNew(string path)
    {
        if (RuntimeInformation.IsOSPlatform(OSPlatform.Windows))
        {
            using var user = WindowsIdentity.GetCurrent();
            var security = new FileSecurity();
            security.SetAccessRuleProtection(isProtected: true, preserveInheritance: false);
            security.AddAccessRule(
                new FileSystemAccessRule(user.User!, FileSystemRights.FullControl, AccessControlType.Allow)
            );
            return new FileInfo(path).Create(
                FileMode.CreateNew,
                FileSystemRights.Read | FileSystemRights.Write,
                Sharing,
                Unbuffered,
                default,
                security
            );
        }

        return new FileStream(
            path,
            new FileStreamOptions
            {
                Mode = FileMode.CreateNew,
                Access = FileAccess.ReadWrite,
                Share = Sharing,
                BufferSize = Unbuffered,
                UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite,
            }
        );
    }
#else
    public static FileStream CreateNew(string path)
    {
        const int OwnerReadWrite = 0x180;
        var file = new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, Sharing, Unbuffered);
        if (!RuntimeInformation.IsOSPlatform(OSPlatform.Windows))
        {
            // A file system with no permissions refuses this, and can still hold a trace.
            _ = fchmod((int)file.SafeFileHandle.DangerousGetHandle(), OwnerReadWrite);
        }

        return file;
    }

    [DllImport("libc")]
    private static extern int fchmod(int descriptor, int mode);
#endif
}
