using System.Collections.Concurrent;
using System.Device.Spi;
using Trifase.Station.Emulation;
using Trifase.Station.Readers;

namespace Trifase.Station.Tests;

public sealed class ReaderTests : IDisposable
{
    private readonly ConcurrentQueue<string> cards = new();
    private readonly ConcurrentQueue<bool> reports = new();
    private readonly CancellationTokenSource over = new();

    [Theory]
    [InlineData("04A1B2C3")]
    [InlineData("04D4E5F6A7B880")]
    public async Task An_mfrc522_gives_a_card_that_is_held_to_it_once_and_is_set_up_again_after_a_reset(string uid)
    {
        var chip = new Chip();
        Serve(new Mfrc522Reader(() => chip));
        await Wait.Until(() => Assert.Equal([true], reports));
        chip.Reset();
        await Wait.Until(() => Assert.Equal([true, false, true], reports));

        chip.Uid = Convert.FromHexString(uid);
        await Wait.Until(() => Assert.True(chip.Selections > 3));

        Assert.Equal([uid], cards);
    }

    [Fact]
    public async Task A_serial_reader_may_frame_its_lines_as_it_likes()
    {
        using var terminal = new PseudoTerminal();
        Serve(CardReaders.Named($"serial:{terminal.Device}@9600")!);
        await Wait.Until(() => Assert.Equal([true], reports));

        terminal.Stream.Write("\u00020F00A1B2C3\u0003\u00020F00A1B2C3\u0003 04d4e5f6 \r\n\r\n"u8);

        await Wait.Until(() => Assert.Equal(["0F00A1B2C3", "04d4e5f6"], cards));
    }

    [Fact]
    public async Task A_keyboards_events_are_its_card_and_its_end_is_a_fault()
    {
        using var folder = new TemporaryFolder();

        // Shift, 0, 4, A, F, C, the keypad's 7 and 0, and its Enter; each pressed and released.
        ushort[] keys = [42, 11, 5, 30, 33, 46, 71, 82, 96];
        await File.WriteAllBytesAsync(folder.Combine("events"), [.. keys.SelectMany(key => new byte[] { 1, 0 }.SelectMany(value =>
            (byte[])[.. new byte[2 * nint.Size], 1, 0, .. BitConverter.GetBytes(key), value, 0, 0, 0]))]);
        Serve(CardReaders.Named($"keyboard:{folder.Combine("events")}")!);

        await Wait.Until(() => Assert.Equal([true, false], reports.Take(2)));
        Assert.Equal("04AFC70", cards.First());
    }

    public void Dispose() => over.Cancel();

    private void Serve(ICardReader reader) => _ = new CardDesk(reader, cards.Enqueue, reports.Enqueue).RunAsync(over.Token);

    /// <summary>The registers of an MFRC522 by its data sheet, and behind them a card by ISO 14443-3.</summary>
    private sealed class Chip : SpiDevice
    {
        private const int Command = 0x01, Interrupts = 0x04, MoreInterrupts = 0x05, Fifo = 0x09, FifoLevel = 0x0A, Framing = 0x0D,
        Antenna = 0x14;
        private const byte Transceive = 0x0C, CascadeTag = 0x88;

        private readonly byte[] registers = new byte[64];
        private readonly Queue<byte> fifo = new();

        public byte[]? Uid { get; set; }

        public int Selections { get; private set; }

        public override SpiConnectionSettings ConnectionSettings { get; } = new(0, 0);

        public void Reset() => registers[Antenna] = 0x80;

        public override void TransferFullDuplex(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
        {
            var (sent, register) = (writeBuffer.ToArray(), (writeBuffer[0] >> 1) & 0x3F);
            for (var index = 1; index < sent.Length; index++)
            {
                if (sent[0] < 0x80)
                    Set(register, sent[index]);
                else
                    readBuffer[index] =
                        register switch
                        {
                            Fifo => fifo.TryDequeue(out var next) ? next : default,
                            FifoLevel =>
                            (byte)fifo.Count,
                            MoreInterrupts => 0x04,
                            0x37 => 0x92,
                            _ => registers[register]
                        };
            }
        }

        public override void Read(Span<byte> buffer) => throw new NotSupportedException();

        public override void Write(ReadOnlySpan<byte> buffer) => throw new NotSupportedException();

        private void Set(int register, byte value)
        {
            registers[register] = register == Interrupts ? default : value;
            if (register == Fifo)
                fifo.Enqueue(value);
            if (register == FifoLevel && value >= 0x80)
                fifo.Clear();
            if (register != Framing || value < 0x80 || registers[Command] != Transceive)
                return;

            var answer = AnswerTo([.. fifo]);
            fifo.Clear();
            Array.ForEach(answer, fifo.Enqueue);
            registers[Interrupts] = (byte)(answer is [] ? 0x01 : 0x30);
        }

        private byte[] AnswerTo(byte[] asked)
        {
            if (Uid is not { } uid)
                return [];
            var cascades = uid.Length == 7 && asked[0] == 0x93;
            byte[] part = cascades ? [CascadeTag, .. uid[..3]] : uid[^4..];
            Selections += asked is [_, 0x70, ..] && !cascades ? 1 : 0;
            return asked switch
            {
                [0x26] => [0x44, 0x00],
                [_, 0x20] => [.. part, (byte)(part[0] ^ part[1] ^ part[2] ^ part[3])],
                [_, 0x70, .. var chosen] when chosen.AsSpan().StartsWith(part) => [(byte)(cascades ? 0x04 : 0x08), 0, 0],
                _ => [],
            };
        }
    }
}
