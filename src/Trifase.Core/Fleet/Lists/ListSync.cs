using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Fleet;

/// <summary>
/// Keeps each station's local list as it is wanted. Every message raises the version, so whatever was cut short, by a lost answer
/// or a crash, shows as another version than ours, and the whole list follows.
/// </summary>
internal sealed class ListSync(ChoreServices services) : StationSync<ListState, ListWishes>(services, SyncSubject.Lists)
{
    private const string LengthKey = "LocalAuthListMaxLength", PartKey = "SendLocalListMaxLength";
    private const string EnabledKey = "LocalAuthListEnabled", OfflineKey = "LocalAuthorizeOffline";
    private const string BytesKey = "LocalAuthListCtrlr.BytesPerMessage";
    private const int UsualPart = 50, LongestPart = 500, BytesPerEntry = 250;

    protected override Task<ListWishes> ReadWishesAsync(TrifaseDb db) => ListWishes.ReadAsync(db, Services.Now);

    protected override void OnFirstFailure(Turn turn, string error) =>
        turn.Raise(new(EventTypes.ListFailed, $"The local list could not be updated: {error}"));

    protected override async Task SyncAsync(Turn turn, ListState state, ListWishes wishes, bool isInDoubt)
    {
        var (station, isWanted) = (turn.Station, wishes.WantsListOn(turn.Station));
        state.DueAt = null;
        if (!isWanted && !state.IsInUse)
        {
            (state.CheckedAt, state.IsUnsupported) = (null, false);
            return;
        }

        if (isInDoubt || state.CheckedAt is null)
            await SurveyAsync(turn, state, isWanted);
        if (state.IsUnsupported)
            return;

        var quirks = Quirks.Of(station, turn.Policy);
        var content = wishes.ContentFor(station, quirks.ListLength ?? state.Capacity);
        if (content.Digest != state.Digest)
            await UpdateAsync(turn, state, content, quirks.ListPartLength ?? state.PartLength ?? UsualPart);
        if (content.LeftOut.Length > 0 && state.LeftOut == 0)
            turn.Raise(new(EventTypes.ListFull, $"Tokens that do not fit its local list: {content.LeftOut.Length}"));
        (state.LeftOut, state.LeftOutTokens) = (content.LeftOut.Length, Documents.ToStored(content.LeftOut.Take(100)));
        state.IsInUse = isWanted && !state.IsUnsupported;

        // A token that expires makes room for another.
        if (state.LeftOut > 0 && content.Entries.Where(entry => entry.Verdict == Verdict.Accepted)
            .Min(entry => entry.ExpiresAt) is { } expiry)
            state.DueAt = Clock.Later(expiry, Services.RetryTime(failures: 1));
    }

    private async Task SurveyAsync(Turn turn, ListState state, bool isWanted)
    {
        var read = await TryAsync(turn, new ReadConfigurationCommand([LengthKey, PartKey, EnabledKey, OfflineKey, BytesKey]));
        string? Text(string key) =>
            read?.Configuration?.FirstOrDefault(one => one.Key.Equals(key, StringComparison.OrdinalIgnoreCase))?.Value;
        int? Number(string key) => int.TryParse(Text(key), CultureInfo.InvariantCulture, out var number) && number > 0 ? number : null;
        bool? Flag(string key) => bool.TryParse(Text(key), out var flag) ? flag : null;

        (state.Capacity, state.WorksOffline) = (Number(LengthKey), Flag(OfflineKey));
        state.PartLength = Math.Clamp(
            Math.Min(Number(PartKey) ?? UsualPart, Number(BytesKey) / BytesPerEntry - 1 ?? LongestPart), 1, LongestPart);
        if (isWanted && Flag(EnabledKey) == false)
            await TryAsync(turn, new ChangeConfigurationCommand(EnabledKey, "true"));

        // A station says -1 if it has no list, and 0 for an empty one whatever version it was given.
        var version = (await TryAsync(turn, new ListVersionCommand()))?.Number;
        (state.IsUnsupported, state.CheckedAt) = (version < 0, turn.Now);
        if (version >= 0 && version != state.Version && (version, state.Entries) != (0, 0))
            state.Digest = null;
        state.Version = version >= 0 ? version : state.Version;
    }

    private async Task UpdateAsync(Turn turn, ListState state, ListContent content, int partLength)
    {
        var held = await HeldAsync(turn, state);
        var changes = held is null ? null : content.ChangesFrom(held);
        (state.Digest, state.IsInUse) = (null, true);

        // Some stations look into their cache before their list.
        if (changes?.Any(change => change.Verdict != Verdict.Accepted) ?? state.Entries > 0)
            turn.Changes.Add(CachedToken.Clearing(turn.Station.Key, turn.Now));
        var refusal = changes is null ? "" : await SendAsync(turn, state, changes, isWhole: false, partLength);
        if (refusal is not null)
            refusal = await SendAsync(turn, state, content.Entries, isWhole: true, partLength);
        state.IsUnsupported = refusal == CommandResult.NotSupported;
        if (state.IsUnsupported)
            return;
        if (refusal is not null)
            throw new ProblemException(Problem.StationError, $"The station answered '{refusal}'.");

        (state.Digest, state.Entries, state.CheckedAt) = (content.Digest, content.Entries.Length, turn.Now);
        if (content.ToStoreOnce() is { } stored)
            turn.Changes.Add(stored);
    }

    private async Task<ListEntry[]?> HeldAsync(Turn turn, ListState state)
    {
        await using var db = Services.Database.Open(turn.Station.OperatorId);
        return await db.Set<StoredList>().FirstOrDefaultAsync(list => list.Digest == state.Digest) is { } stored
            ? ListContent.Unpack(stored)
            : null;
    }

    /// <summary>Null if the station took it all, and otherwise its answer.</summary>
    private async Task<string?> SendAsync(Turn turn, ListState state, ListEntry[] entries, bool isWhole, int partLength)
    {
        foreach (var (index, part) in (isWhole && entries is [] ? [[]] : entries.Chunk(partLength)).Index())
        {
            var version = state.Version is > 0 and < int.MaxValue - 100_000 ? state.Version.Value + 1 : 1;
            var result = await Services.Links.SendAsync(turn.Station.Link!, new SendListCommand(version, isWhole && index == 0, part));
            if (result.Status != CommandResult.Accepted)
                return result.Status;
            state.Version = version;
        }

        return null;
    }

    /// <summary>Null if it answers with an error: a station that cannot tell of its list may still take one.</summary>
    private async Task<CommandResult?> TryAsync(Turn turn, StationCommand command)
    {
        try
        {
            return await Services.Links.SendAsync(turn.Station.Link!, command);
        }
        catch (ProblemException problem) when (problem.Problem == Problem.StationError)
        {
            return null;
        }
    }
}
