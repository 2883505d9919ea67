using static System.FormattableString;

namespace Trifase.Scheduling.Live;

/// <summary>One outlet under live control: its account, its car, and whether it can be relied on to follow an order.</summary>
internal sealed class OutletControl(Outlet outlet, OutletMemory memory)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5), AlertAfter = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(5), LongestRetry = TimeSpan.FromMinutes(5);

    private readonly Retry defaultRetry = new(), grantRetry = new();
    private (Arrival Arrival, Habits Habits, Forecast Forecast)? expected;
    private DateTimeOffset? excessSince;
    private DateTimeOffset readAt, measuredAt;
    private bool isOverdrawTold;

    public OutletAccount Account { get; } = new(outlet, memory);

    public Outlet Outlet => Account.Outlet;

    public Sighting Sighting { get; private set; } = new(IsOnline: false);

    public LiveSession? Session => Sighting.Session;

    public Appetite Appetite { get; private set; } = new();

    public Discharge Discharge { get; private set; } = new();

    /// <summary>By the latest reading of this session.</summary>
    public Flow? Flow { get; private set; }

    /// <summary>What the last decision gave it.</summary>
    public double Target { get; private set; } = memory.Grant.Accepted ?? 0;

    public DateTimeOffset? TargetSince { get; private set; }

    /// <summary>Its grant is to be sent even if it is the same.</summary>
    public bool MustResend { get; private set; }

    public List<Alert> Alerts { get; } = [];

    public Visit? Visit(DateTimeOffset now) => Session is { } session && Sighting.IsOnline
        ? new(ArrivalOf(session), now, session.DeliveredKwh, Appetite.IsResting)
        : null;

    public void See(Sighting sighting, DateTimeOffset now)
    {
        if (sighting.Session?.Id != Session?.Id)
        {
            (Appetite, Discharge, Flow, TargetSince, isOverdrawTold) = (new(), new(), null, null, false);
            Target = sighting.Session?.Id == Account.Memory.Session ? Target : 0;
            grantRetry.Reset();
        }

        if (sighting.IsOnline != Sighting.IsOnline || sighting.BootedAt != Sighting.BootedAt)
        {
            defaultRetry.Reset();
            grantRetry.Reset();
        }

        // A car that was plugged in before its card was shown drew nothing for that reason alone.
        if (sighting.Session?.Token != Session?.Token)
            Appetite = new();
        MustResend |= Account.Memory.GrantUntil is not null && (sighting.Session?.ClockLag - Session?.ClockLag)?.Duration() > 6 * Patience;
        MustResend |= sighting.Session?.AskedAt is { } asked && asked != Session?.AskedAt;
        Sighting = sighting;
        Account.See(sighting, now);
    }

    /// <summary>Takes in the passing of time and any new reading.</summary>
    public void Update(double volts, DateTimeOffset now)
    {
        Account.See(Sighting, now);
        Appetite.Note(Account.Memory.GrantUntil < now ? 0 : Account.Offer, Session?.IsResting ?? false, now);
        if (Sighting.Draw is { } draw && draw.At > readAt && Flow.Of(draw, Outlet, volts, Account.Offer) is { } flow)
        {
            (readAt, Flow) = (draw.At, flow);
            Appetite.Read(draw, flow);
            Account.Read(draw, flow, Appetite.Pins);
            NoteExcess(draw, now);
        }

        excessSince = Account.Memory.ExcessAmps > 0 ? excessSince : null;
    }

    /// <summary>Why it must be counted as it is, with no say for the policy. Null if it can be relied on.</summary>
    public OutletState? Hindrance(DateTimeOffset now) =>
        !Sighting.IsOnline ? OutletState.Offline
        : Account.Pending is not null && now - Account.SentAt > Patience ? OutletState.Silent
        : grantRetry.IsWaiting(now) && (grantRetry.Cause != OutletState.Overdrawing || excessSince is not null) ? grantRetry.Cause
        : null;

    public Car ToCar(SiteLayout site, Habits habits, DateTimeOffset now)
    {
        var car = new Car(Session?.Id ?? "", Outlet, Session?.StartedAt ?? now)
        {
            Pins = Account.Memory.Pins,
            DrawsAtMost = Session is null ? Account.Memory.ExcessAmps : Appetite.DrawsOnly ?? double.PositiveInfinity,
        };
        if (Session is not { Wishes: var wishes } session)
            return car;

        if (expected is not var (arrival, source, _) || source != habits || arrival != ArrivalOf(session))
            expected = (ArrivalOf(session), habits, habits.Expect(ArrivalOf(session)));
        var byKw = new[] { wishes.MaxKw, wishes.ScheduledKw(now) }.Min() / site.KwPerAmp(car.Coupling) / Outlet.Efficiency;
        return car with
        {
            MaxAmps = wishes.IsPausedAt(now) || Discharge.IsOn ? 0 : new[] { Outlet.MaxAmps, wishes.MaxAmps, byKw }.Min()!.Value,
            Priority = wishes.Priority ?? Outlet.Priority,
            DeliveredKwh = session.DeliveredKwh,
            Forecast = expected.Value.Forecast,
            Amps = Target,
            Since = TargetSince ?? session.StartedAt,
        };
    }

    public void Aim(double amps, DateTimeOffset now) => (TargetSince, Target) = (amps > 0 == Target > 0 ? TargetSince : now, amps);

    /// <summary>The default that it lacks. One that refuses to pause is at least held to the least current.</summary>
    public Order? DefaultOrder(DateTimeOffset now)
    {
        var held = Account.Memory.Default;
        if (defaultRetry.WasPauseRefused && !(held.Accepted <= Current.Least))
            return new(Outlet, OrderKind.Default, Current.Least);
        return !defaultRetry.IsWaiting(now) && (held.Accepted != Outlet.FallbackAmps || Account.IsDefaultStale || held.CanBeSettled(now))
            ? new(Outlet, OrderKind.Default, Outlet.FallbackAmps)
            : null;
    }

    /// <summary>What follows from its own state, whatever the others do.</summary>
    public Order? Errand(DateTimeOffset now)
    {
        var memory = Account.Memory;
        if (Session is null)
            return memory.Grant.CanBeSettled(now) && !grantRetry.IsWaiting(now) ? new(Outlet, OrderKind.Withdraw) : null;
        if (grantRetry.WasPauseRefused && Account.Offer > Current.Least)
            return new(Outlet, OrderKind.Grant, Current.Least) { Session = Session };

        var isUnconfirmed = memory.RampAmps > 0 || memory.ExcessAmps > 0;
        return isUnconfirmed && measuredAt <= memory.AcceptedAt && now - memory.AcceptedAt >= OutletAccount.TimeToFollow
            && readAt < memory.AcceptedAt + OutletAccount.TimeToFollow
            ? new(Outlet, OrderKind.Measure)
            : null;
    }

    public void Send(Order order, DateTimeOffset now)
    {
        measuredAt = order.Kind == OrderKind.Measure ? now : measuredAt;
        MustResend &= order.Kind != OrderKind.Grant;
        Account.Send(order, now);
    }

    public void Answer(Outcome outcome, DateTimeOffset now)
    {
        var order = Account.Pending!;
        Account.Answer(outcome, now);
        if (order.Kind == OrderKind.Measure || (order.Kind == OrderKind.Grant && order.Session?.Id != Session?.Id))
            return;

        // It may well take a plain limit, so it is not counted as one that refuses.
        if (outcome == Outcome.Refused && order.DischargeAmps > 0)
        {
            if (Discharge.Refuse(now))
                Alerts.Add(new(Outlet, AlertKind.Refusal, "It refuses to feed back"));
            return;
        }

        var retry = order.Kind == OrderKind.Default ? defaultRetry : grantRetry;
        if (outcome == Outcome.Refused && order.Kind != OrderKind.Withdraw && retry.Failures == 0)
        {
            var what = order.Kind == OrderKind.Default ? "default limit" : "session limit";
            var counted = Math.Max(Account.Ceiling, Account.Reserve);
            Alerts.Add(new(Outlet, AlertKind.Refusal, Invariant($"It refuses a {what} of {order.Amps} A, and counts at {counted:0.#} A")));
        }

        if (outcome != Outcome.Accepted)
            retry.Fail(outcome == Outcome.Refused ? OutletState.Refusing : OutletState.Silent, now);
        else if (!retry.WasPauseRefused && (retry == defaultRetry || excessSince is null))
            retry.Reset();
        retry.WasPauseRefused = outcome == Outcome.Refused && order.Amps == 0;
    }

    private Arrival ArrivalOf(LiveSession session) => new(Outlet, session.StartedAt, session.Token, session.Wishes.Needs);

    private void NoteExcess(Draw draw, DateTimeOffset now)
    {
        var memory = Account.Memory;
        if (memory.ExcessAmps == 0 || draw.Since - memory.AcceptedAt < OutletAccount.TimeToFollow)
            return;

        excessSince ??= now;
        if (!grantRetry.IsWaiting(now) && !MustResend && Account.Pending is null)
        {
            grantRetry.Fail(OutletState.Overdrawing, now);
            MustResend = true;
        }

        if (now - excessSince < AlertAfter && draw.Since - memory.AcceptedAt < AlertAfter)
            return;

        Account.Suspect();
        if (!isOverdrawTold)
        {
            isOverdrawTold = true;
            Alerts.Add(new(Outlet, AlertKind.Overdraw, Invariant($"It draws {Flow!.Likely:0.#} A, above its limit of {Account.Offer} A")));
        }
    }

    /// <summary>Waits twice as long after each failure.</summary>
    private sealed class Retry
    {
        private DateTimeOffset notBefore;

        public int Failures { get; private set; }

        public OutletState Cause { get; private set; }

        public bool WasPauseRefused { get; set; }

        public bool IsWaiting(DateTimeOffset now) => now < notBefore;

        public void Fail(OutletState cause, DateTimeOffset now)
        {
            var wait = FirstRetry * Math.Pow(2, Math.Min(Failures++, 10));
            (Cause, notBefore) = (cause, now + (wait < LongestRetry ? wait : LongestRetry));
        }

        public void Reset() => (Failures, notBefore, WasPauseRefused) = (0, default, false);
    }
}
