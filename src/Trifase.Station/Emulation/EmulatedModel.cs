namespace Trifase.Station.Emulation;

/// <summary>A firmware that the emulator can be, one for each way of speaking RAPI.</summary>
internal sealed record EmulatedModel(string Firmware, Version Protocol)
{
    public static IReadOnlyList<EmulatedModel> All { get; } =
    [
        new("3.11.3", new(1, 0, 3)), new("4.3.2", new(2, 0, 3)), new("4.8.0", new(3, 0, 1)), new("5.1.3", new(4, 0, 1)),
        new("6.1.3", new(5, 0, 0)), new("8.2.3", new(5, 2, 1)),
    ];

    public static EmulatedModel Of(string protocol) => All.FirstOrDefault(model => $"{model.Protocol}" == protocol)
        ?? throw new UsageException($"--rapi takes {string.Join(", ", All.Select(model => model.Protocol))}, not '{protocol}'.");

    public bool Is(int major, int minor = 0, int build = 0) => Protocol >= new Version(major, minor, build);
}
