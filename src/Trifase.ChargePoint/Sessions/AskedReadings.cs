namespace Trifase.ChargePoint.Sessions;

/// <summary>The readings that a server's trigger asks for.</summary>
internal static class AskedReadings
{
    /// <summary>None for an unknown EVSE, or if no measurand is configured.</summary>
    /// <param name="number">Null for each EVSE; 0 for the station's total energy.</param>
    public static IEnumerable<MeterNotice> Of(Controller charger, int? number, Setting measurands)
    {
        var now = charger.Clock.Now;
        if (number == 0)
        {
            var total = charger.Evses.Sum(evse => charger.Hardware.ReadMeter(evse.Number).RegisterWh);
            return [new(0, SessionNumber: null, [new(now, Reading.Asked, [new(Measurands.Energy, total)])])];
        }

        return charger.EvsesOf(number)
            .Select(evse => new MeterNotice(
                evse.Number, charger.Queue.NumberOf(evse.Session?.Id), evse.Recorder.Read(measurands, Reading.Asked, now)))
            .Where(notice => notice.Readings.Count > 0);
    }
}
