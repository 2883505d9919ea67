using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Trifase.Station.Emulation;

/// <summary>A device that a program can open as a serial port, with this process at the other end.</summary>
internal sealed partial class PseudoTerminal : IDisposable
{
    /// <summary>O_RDWR, O_NOCTTY and O_CLOEXEC on Linux.</summary>
    private const int OpenFlags = 0x2 | 0x100 | 0x80000;

    /// <summary>Held open, so that a program may come and go without the line hanging up.</summary>
    private readonly SafeFileHandle farEnd;

    /// <exception cref="IOException">The system has none to give.</exception>
    public PseudoTerminal()
    {
        var own = OperatingSystem.IsLinux() ? OpenOwnEnd(OpenFlags) : throw new IOException("Pseudo-terminals need Linux. Use TCP.");
        var name = new byte[64];
        if (own < 0 || Grant(own) != 0 || Unlock(own) != 0 || NameOf(own, name, (nuint)name.Length) != 0)
            throw new IOException("No pseudo-terminal can be opened.");
        Device = System.Text.Encoding.ASCII.GetString(name).TrimEnd('\0');
        Stream = new FileStream(new SafeFileHandle(own, ownsHandle: true), FileAccess.ReadWrite, bufferSize: 0);

        // As it comes, a terminal would echo what we send and turn each CR into a line feed.
        var (far, attributes) = (Open(Device, OpenFlags), new byte[256]);
        farEnd = new(far, ownsHandle: true);
        _ = GetAttributes(far, attributes);
        MakeRaw(attributes);
        _ = SetAttributes(far, 0, attributes);
    }

    public string Device { get; }

    public Stream Stream { get; }

    public void Dispose()
    {
        farEnd.Dispose();
        Stream.Dispose();
    }

    [LibraryImport("libc", EntryPoint = "posix_openpt")]
    private static partial int OpenOwnEnd(int flags);

    [LibraryImport("libc", EntryPoint = "grantpt")]
    private static partial int Grant(int file);

    [LibraryImport("libc", EntryPoint = "unlockpt")]
    private static partial int Unlock(int file);

    [LibraryImport("libc", EntryPoint = "ptsname_r")]
    private static partial int NameOf(int file, [Out] byte[] name, nuint length);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "tcgetattr")]
    private static partial int GetAttributes(int file, [Out] byte[] attributes);

    [LibraryImport("libc", EntryPoint = "cfmakeraw")]
    private static partial void MakeRaw([In, Out] byte[] attributes);

    [LibraryImport("libc", EntryPoint = "tcsetattr")]
    private static partial int SetAttributes(int file, int when, [In] byte[] attributes);
}
