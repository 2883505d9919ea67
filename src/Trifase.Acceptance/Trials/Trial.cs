using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;

namespace Trifase.Acceptance.Trials;

/// <summary>One test under way: how it calls the charger, waits for it, and judges.</summary>
internal sealed class Trial
{
    public Trial(Sitting sitting, CancellationToken stop)
    {
        (Sitting, Stop, Begin) = (sitting, stop, sitting.Server.Transcript.End);
        (Person, Link, Settings, Connectors, Driver, Meter) = (new(this), new(this), new(this), new(this), new(this), new(this));
    }

    public Sitting Sitting { get; }

    public CancellationToken Stop { get; }

    /// <summary>Where its part of the transcript begins.</summary>
    public int Begin { get; }

    public Attendant Person { get; }

    public Link Link { get; }

    public Settings Settings { get; }

    public Connectors Connectors { get; }

    public Driver Driver { get; }

    public Meter Meter { get; }

    public List<string> Notes { get; } = [];

    /// <summary>The action that it has last called or waited for.</summary>
    public string? Subject { get; set; }

    /// <summary>What it has last called, and so the cause of whatever it waits for.</summary>
    public string? LastCommand { get; private set; }

    /// <summary>It is skipped only for what could not be tried. All that was tried has held.</summary>
    public bool HoldsInPart { get; set; }

    public Transcript Transcript => Sitting.Server.Transcript;

    public Answers Answers => Sitting.Server.Answers;

    public Pace Pace => Sitting.Pace;

    public bool IsAttended => Sitting.Options.Person is not null;

    public bool IsBus => Sitting.Run.Plan == TestPlan.Bus;

    public DateTimeOffset Now => Sitting.Server.Time.GetUtcNow();

    /// <summary>Taken before a cause, it finds the effect however soon that comes.</summary>
    public int Mark => Transcript.End;

    public static void Require([DoesNotReturnIf(false)] bool holds, string otherwise)
    {
        if (!holds)
            throw TestEnded.Fail(otherwise);
    }

    /// <summary>For an answer's status.</summary>
    public void RequireStatus<T>(T answered, T wanted) where T : struct =>
        Require(answered.Equals(wanted), $"{Subject} was answered with {Say.Brief($"{answered}")}, and not with {wanted}.");

    public void Note(string note)
    {
        if (!Notes.Contains(note))
            Notes.Add(note);
    }

    public async Task<TResponse> CallAsync<TRequest, TResponse>(IOcppRequest<TRequest, TResponse> request)
        where TRequest : IOcppRequest<TRequest, TResponse>
        where TResponse : IOcppPayload<TResponse>
    {
        Subject = LastCommand = TRequest.Action;
        await UntilAsync(() => Sitting.Server.Link is not null, Pace.Reaction);
        try
        {
            return await (Sitting.Server.Link ?? throw TestEnded.Fail("The charger has dropped the link.")).Rpc.CallAsync(request, Stop);
        }
        catch (CallFailedException error)
        {
            throw TestEnded.Fail(error.Message.Length > 300 ? Say.Brief(error.Message) : error.Message);
        }
        catch (RpcException error)
        {
            // What we send may hold the charger's own words, such as a tag that is too long.
            throw TestEnded.Fail($"{Subject} cannot be sent: {error.Message}");
        }
    }

    /// <summary>For what a charger need not have. Null for an error or silence.</summary>
    public async Task<TResponse?> TryCallAsync<TRequest, TResponse>(IOcppRequest<TRequest, TResponse> request)
        where TRequest : IOcppRequest<TRequest, TResponse>
        where TResponse : class, IOcppPayload<TResponse>
    {
        try
        {
            return await CallAsync(request);
        }
        catch (TestEnded)
        {
            return null;
        }
    }

    /// <summary>Call it before the change. The run is saved with it, so not even a crash loses the way back.</summary>
    /// <param name="ifRefused">What is left if the charger refuses it.</param>
    public Task UndoWithAsync<TRequest, TResponse>(
        IOcppRequest<TRequest, TResponse> request, string? ifRefused = null, TRequest? otherwise = null)
        where TRequest : class, IOcppRequest<TRequest, TResponse>
        where TResponse : IOcppPayload<TResponse>
    {
        static JsonElement Write(TRequest payload) => JsonElement.Parse(Payload.Write(payload));
        var undo = new Undo(TRequest.Action, Write((TRequest)request), ifRefused, otherwise is null ? null : Write(otherwise));
        return Sitting.Run.ToRestore.Any(other => other.Action == undo.Action && JsonElement.DeepEquals(other.Payload, undo.Payload))
            ? Task.CompletedTask
            : Sitting.ChangeAsync(run => run with { ToRestore = [.. run.ToRestore, undo] });
    }

    public List<Heard<T>> Heard<T>(int since) => Transcript.Heard<T>(since);

    public Task<bool> UntilAsync(Func<bool> holds, TimeSpan within) => Transcript.UntilAsync(holds, within, Stop);

    public Task PauseAsync(TimeSpan span) => UntilAsync(() => false, span);

    /// <summary>Null if none has come in time.</summary>
    public async Task<Heard<T>?> WaitForAsync<T>(int since, TimeSpan within, Func<T, bool>? matches = null)
    {
        Subject = typeof(T).Name[..^"Request".Length];
        Heard<T>? found = null;
        await UntilAsync(() => (found = Heard<T>(since).Find(heard => matches?.Invoke(heard.Message) != false)) is not null, within);
        return found;
    }

    /// <param name="which">The value that is waited for, as OCPP names it.</param>
    public async Task<Heard<T>> ExpectAsync<T>(int since, TimeSpan within, Func<T, bool>? matches = null, object? which = null) =>
        await WaitForAsync(since, within, matches)
        ?? throw TestEnded.Fail($"No {Subject}{(which is null ? "" : $" ({which})")} came within {Say.Seconds(within)}.");

    /// <summary>Of a message that is sent as soon as it is made.</summary>
    public void RequireTimely<T>(Heard<T> heard, Ocpp.OcppTime? timestamp)
    {
        Require(timestamp?.Moment is not null, $"{Subject} has no timestamp.");
        var error = (timestamp!.Value.Moment!.Value - heard.At).Duration();
        Require(error <= Pace.ClockError, $"The timestamp of {Subject} is wrong by {Say.Seconds(error)}.");
    }
}
