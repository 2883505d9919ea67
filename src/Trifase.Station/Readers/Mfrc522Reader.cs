using System.Device.Spi;
using Iot.Device.Mfrc522;

namespace Trifase.Station.Readers;

/// <summary>An MFRC522 on SPI. A card is its UID in hex, of 4, 7 or 10 bytes.</summary>
internal sealed class Mfrc522Reader(Func<SpiDevice> connect) : ICardReader
{
    /// <summary>Slow enough for loose wires.</summary>
    private const int Hertz = 1_000_000;

    private const byte ReadVersion = 0x80 | (0x37 << 1), ReadAntenna = 0x80 | (0x14 << 1), AntennaOn = 0x03;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    public static Mfrc522Reader On(int bus, int chip) => new(() => File.Exists($"/dev/spidev{bus}.{chip}")
        ? SpiDevice.Create(new(bus, chip) { ClockFrequency = Hertz })
        : throw new IOException($"There is no /dev/spidev{bus}.{chip}. Switch SPI on with raspi-config."));

    public Task ReadAsync(Action opened, Action<string> read, CancellationToken over) => OwnThread.Run(() =>
    {
        using var spi = connect();

        // A bus with nothing on it reads as all zeros or all ones, which the library does not notice.
        if (Read(spi, ReadVersion) is 0x00 or 0xFF)
            throw new IOException("No chip answers. Check its wires, and that RST is high.");
        using var chip = new MfRc522(spi);
        opened();
        while (!over.WaitHandle.WaitOne(Pause))
        {
            // A dip in its supply resets the chip, which then stays deaf.
            if (Read(spi, ReadAntenna) is var antenna && (antenna == 0xFF || (antenna & AntennaOn) != AntennaOn))
                throw new IOException("The chip has been reset, or is gone.");
            if (chip.ListenToCardIso14443TypeA(out var card, TimeSpan.Zero))
                read(Convert.ToHexString(card.NfcId));
        }
    });

    private static byte Read(SpiDevice spi, byte address)
    {
        Span<byte> answer = stackalloc byte[2];
        spi.TransferFullDuplex([address, 0], answer);
        return answer[1];
    }
}
