using System.Reflection;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using CsCheck;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;

namespace Trifase.Ocpp.Tests;

public partial class MutatedFrameTests
{
    private static readonly string[] Oddities =
    [
        "null", "[]", "{}", "[null]", "[[1]]", "\"\"", "true", "-0", "1e999", "1e-999",
        "99999999999999999999999999999999", "0.5", "\"\\ud800\"",
        "\"\\u0000\"", "\"\\x\"", "\"\t\"", "{\"a\":1,\"a\":2}", "\"9999-12-31T23:59:59-14:00\"", "\"0001-01-01T00:00:00Z\"",
        new string('[', 59) + new string(']', 59), new string('[', 200),
    ];

    private static readonly JsonSerializerOptions Exact =
        new() { AllowTrailingCommas = true, UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow };

    private static readonly Gen<Func<byte[], byte[]>> Mutation =
        from kind in Gen.Int[0, 7]
        from place in Gen.Int[0, 1_000_000]
        from value in Gen.Byte
        select (Func<byte[], byte[]>)(bytes => Mutate(bytes, kind, place, value));

    [Fact]
    public void A_mutated_frame_is_read_or_refused_and_never_crashes_the_parser()
    {
        var messages = Examples.Messages
            .Select(message => (
                message.Type, message.Shape,
                Frame: $"[2,\"id\",\"{message.Action}\",{Examples.Of(message.Shape).ToJsonString()}]".Bytes()))
            .ToArray();
        var (read, refused) = (0, 0);

        foreach (var (message, mutations) in Gen.Select(Gen.OneOf(messages), Mutation.Array[1, 4]).Cases(20_000))
        {
            var bytes = mutations.Aggregate(message.Frame, (frame, mutate) => mutate(frame));
            var error = Record.Exception(() =>
            {
                var frame = Frame.Parse(bytes, OcppVersion.V21);
                if (!frame.RawId.IsEmpty)
                    JsonDocument.Parse(Frame.Error(frame.RawId.Span, "GenericError", frame.Defect ?? frame.Name)).Dispose();
                if (frame.Defect is not null)
                    throw new RpcException(RpcError.BrokenFrame, frame.Defect);
                Payload.Check(frame.Payload, message.Shape);
                Assert.DoesNotMatch(@"(?<!\\)\\u0000", Encoding.UTF8.GetString(Examples.RoundTrip(message.Type, frame.Payload)));
            });

            Assert.True(error is null or RpcException, $"{Encoding.Latin1.GetString(bytes)}\n{error}");
            _ = error is null ? read++ : refused++;
        }

        Assert.True(read > 4000 && refused > 4000, $"{read} read and {refused} refused: the mutations must reach both ways");
    }

    [Fact]
    public void A_generated_reader_takes_only_what_the_serializer_takes_and_reads_it_alike()
    {
        var compare = typeof(MutatedFrameTests).GetMethod(nameof(IsReadPlainly), BindingFlags.NonPublic | BindingFlags.Static)!;
        var messages = Examples.Messages
            .Select(message => (
                IsRead: compare.MakeGenericMethod(message.Type).CreateDelegate<Func<byte[], bool>>(),
                Json: Examples.Of(message.Shape).ToJsonString().Bytes()))
            .Where(message => message.IsRead(message.Json)).ToArray();

        var read = Gen.Select(Gen.OneOf(messages), Mutation.Array[1, 2]).Cases(10_000)
            .Count(one => one.Item1.IsRead(one.Item2.Aggregate(one.Item1.Json, (json, mutate) => mutate(json))));

        Assert.Equal(7 + 6 + 6, messages.Length);
        Assert.InRange(read, 500, 9500);
    }

    [Theory]
    [InlineData("ocpp1.6")]
    [InlineData("ocpp2.1")]
    public void Reading_a_request_with_its_frame_changes_neither(string subprotocol)
    {
        var version = OcppVersion.Find(subprotocol)!;
        var frames = version.Actions.Values.Where(action => version.ReaderOf(action.Name) is not null)
            .OrderBy(action => action.Name, StringComparer.Ordinal)
            .Select(action => $"[2,\"id\",\"{action.Name}\",{Examples.Of(action.Request).ToJsonString()}]".Bytes()).ToArray();
        var read = 0;

        foreach (var (sound, mutations) in Gen.Select(Gen.OneOf(frames), Mutation.Array[1, 2]).Cases(5000))
        {
            var bytes = mutations.Aggregate(sound, (frame, mutate) => mutate(frame));

            // Version 1.5 has no readers.
            var (frame, unread) = (Frame.Parse(bytes, version), Frame.Parse(bytes, OcppVersion.V15));
            Assert.Equal((unread.Type, unread.Name, unread.Defect), (frame.Type, frame.Name, frame.Defect));
            Assert.Equal(unread.Payload.Span, frame.Payload.Span);
            if (frame.Request?.Value is not { } request)
                continue;

            read++;
            Assert.Equal(
                Examples.RoundTrip(request.GetType(), frame.Payload),
                typeof(Payload).GetMethod(nameof(Payload.Write))!.MakeGenericMethod(request.GetType()).Invoke(null, [request]));
        }

        Assert.InRange(read, 250, 4750);
    }

    [Fact]
    public void Bytes_that_firmware_leaves_in_text_are_mended()
    {
        byte[] bytes = [0xEF, 0xBB, 0xBF, .. "[2,\"1\",\"Authorize\",{\"idTag\":\"Pe"u8, 0xF1, .. "a\t\0C:\\x 😀\"}]\r\n\0"u8];

        Assert.Equal("Peña\t\uFFFDC:\\x 😀", Payload.Read<V16.AuthorizeRequest>(Frame.Parse(bytes, OcppVersion.V16).Payload).IdTag);
    }

    private static bool IsReadPlainly<T>(byte[] json) where T : IOcppPayload<T>
    {
        json = FrameText.Clean(json).ToArray();
        if (T.Reader is not { } reader || json.AsSpan().IndexOf("null"u8) >= 0 || PlainReader.Read(json, reader) is not { } message)
            return false;
        Assert.Equal(Payload.Write(JsonSerializer.Deserialize<T>(json, Exact)!), Payload.Write(message));
        return true;
    }

    private static byte[] Mutate(byte[] bytes, int kind, int place, byte value)
    {
        var at = place % Math.Max(1, bytes.Length);
        var text = Encoding.Latin1.GetString(bytes);
        if (kind >= 4 && Value().Matches(text) is { Count: > 0 } values && values[place % values.Count] is var chosen)
        {
            return Encoding.Latin1.GetBytes(
                text.Remove(chosen.Index, chosen.Length).Insert(chosen.Index, Oddities[value % Oddities.Length]));
        }

        return bytes.Length == 0 ? [value] : kind switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], value, .. bytes[at..]],
            2 => [.. bytes[..at], .. bytes[(at + 1)..]],
            _ => [.. bytes[..at], value, .. bytes[(at + 1)..]],
        };
    }

    [GeneratedRegex("""(?<=":)("[^"]*"|[0-9.]+|true|\{[^{}]*\}|\[[^\[\]]*\])""")]
    private static partial Regex Value();
}
