using System.Text.RegularExpressions;

namespace Trifase.Station.Boards;

/// <summary>What one board can do: by its versions where a wrong guess could do harm, and otherwise by trying.</summary>
internal sealed partial record BoardModel(string Firmware, Version Protocol)
{
    /// <summary>The most that it is set to give. Null before protocol 5.1.</summary>
    public int? StoredMaxAmps { get; init; }

    /// <summary>It tells of a plug while it sleeps, by its flags or by <c>G0</c>.</summary>
    public bool SeesAsleep { get; init; }

    public bool HasHeartbeat { get; init; }

    /// <summary>Null where <c>SC</c> always writes to the EEPROM, or it is not sure which letter keeps it from that.</summary>
    public char? VolatileLetter =>
        Protocol.Major >= 5 ? 'V'
        : Protocol.Major == 4 ? (VersionIn(Firmware) is not { } own ? null : own >= new Version(4, 10, 2) ? 'V' : 'N')
        : Protocol >= new Version(2, 0, 2) || (Protocol.Major == 1 && Protocol >= new Version(1, 0, 4)) ? 'N'
        : null;

    /// <summary>In earlier ones <c>SV</c> is unknown, or switches the ventilation check.</summary>
    public bool TakesVolts => Protocol >= new Version(5, 1, 3);

    /// <summary>It may have letters before it and after it.</summary>
    public static Version? VersionIn(string text) => Numbers().Match(text) is { Success: true } found ? Version.Parse(found.Value) : null;

    [GeneratedRegex(@"[0-9]{1,4}\.[0-9]{1,4}\.[0-9]{1,4}")]
    private static partial Regex Numbers();
}
