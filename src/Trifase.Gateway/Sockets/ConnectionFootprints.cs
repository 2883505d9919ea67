using System.Runtime.CompilerServices;
using Trifase.Core;

namespace Trifase.Gateway.Sockets;

/// <summary>What a connection's messages touch. Each layer adds its own objects as it is set up.</summary>
internal sealed class ConnectionFootprints
{
    /// <summary>As many as a connection without TLS adds. One more fails every such connection, so raise this with it.</summary>
    private const int Most = 16;

    private const int OwnBytes = 32 + Most * 16;

    /// <summary>Those of an answer fill it from the front, and the others from the back.</summary>
    private Entries entries;

    private int ofAnswer, ofCallOnly;

    public Footprint[] OfDesk { private get; set; } = [];

    public void Add(params ReadOnlySpan<Footprint> ofCallAndAnswer)
    {
        ofCallAndAnswer.CopyTo(entries[ofAnswer..^ofCallOnly]);
        ofAnswer += ofCallAndAnswer.Length;
    }

    public void AddForCall(params ReadOnlySpan<Footprint> footprints)
    {
        ofCallOnly += footprints.Length;
        footprints.CopyTo(entries[ofAnswer..][^ofCallOnly..]);
    }

    public void PrefetchForCall()
    {
        new Footprint(this, OwnBytes).Prefetch();
        new Footprint(OfDesk).Prefetch();
        Footprint.Prefetch(entries);
        Footprint.Prefetch(OfDesk);
    }

    /// <summary>The disk has taken long enough for them to be gone again.</summary>
    public void PrefetchForAnswer()
    {
        new Footprint(this, OwnBytes).Prefetch();
        Footprint.Prefetch(entries[..ofAnswer]);
    }

    [InlineArray(Most)]
    private struct Entries
    {
        private Footprint first;
    }
}
