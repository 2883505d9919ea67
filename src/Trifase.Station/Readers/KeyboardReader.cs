using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Trifase.Station.Readers;

/// <summary>A USB reader that poses as a keyboard. A service has no terminal, so its keys are read from Linux's event device.</summary>
internal sealed partial class KeyboardReader(string device) : ICardReader
{
    private const int KeyEvent = 1, Pressed = 1;

    /// <summary>EVIOCGRAB: no console gets the keys, where they would be tried as a login.</summary>
    private const nuint Grab = 0x40044590;

    /// <summary>By Linux's key codes, in the US layout that such readers have. A space is a key that no card holds.</summary>
    private const string Keys = "  1234567890-   QWERTYUIOP  \n ASDFGHJKL     ZXCVBNM" + "                    789-456 1230             \n";

    public Task ReadAsync(Action opened, Action<string> read, CancellationToken over) => OwnThread.Run(() =>
    {
        using var events = Open();
        _ = Control(events.SafeFileHandle, Grab, 1);
        opened();

        // An event is a time of two longs, and then its type, code and value.
        var (lines, one) = (new CardLines(read), new byte[2 * nint.Size + 8]);
        while (!over.IsCancellationRequested)
        {
            events.ReadExactly(one);
            var type = BitConverter.ToUInt16(one.AsSpan()[^8..]);
            var code = BitConverter.ToUInt16(one.AsSpan()[^6..]);
            var value = BitConverter.ToInt32(one.AsSpan()[^4..]);
            if (type == KeyEvent && value == Pressed && code < Keys.Length && Keys[code] != ' ')
                lines.Add(Keys[code]);
        }
    });

    [LibraryImport("libc", EntryPoint = "ioctl")]
    private static partial int Control(SafeFileHandle file, nuint request, nint argument);

    private FileStream Open()
    {
        try
        {
            return new(device, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (UnauthorizedAccessException error)
        {
            throw new IOException("It cannot be opened. Is this user in the group input?", error);
        }
    }
}
