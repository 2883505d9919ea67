using Trifase.Station.Display;

namespace Trifase.Station.Boards;

/// <summary>Keeps a board's display as it is wanted, with as few requests as it takes.</summary>
internal sealed class Lcd(BoardClient client)
{
    /// <summary>A board that has restarted unseen has its own text again. One that cannot be stopped draws each second.</summary>
    private readonly Every repaint = new(10), contest = new(1);
    private (string? Top, string? Bottom, Colour? Colour) shown;
    private BoardState state;
    private bool isOurs;

    public void Forget() => repaint.Hasten();

    /// <summary>False if it has given way before it was done.</summary>
    /// <param name="present">The firmware redraws when its state changes.</param>
    /// <param name="givesWay">Something more urgent waits. One request is made all the same, or a noisy line would keep it dark.</param>
    public async Task<bool> ShowAsync(Screen? screen, BoardState present, Func<bool> givesWay)
    {
        if (screen is null)
            return true;
        if (repaint.IsDue())
            (isOurs, shown) = (await client.TakeDisplayAsync(), default);
        else if (present != state || (!isOurs && contest.IsDue()))
            shown = default;
        state = present;

        while (shown != (screen.Top, screen.Bottom, screen.Colour))
        {
            await (shown.Top != screen.Top ? client.WriteAsync(0, shown.Top = screen.Top)
                : shown.Bottom != screen.Bottom ? client.WriteAsync(1, shown.Bottom = screen.Bottom)
                : client.LightAsync((shown.Colour = screen.Colour).Value));
            if (givesWay())
                return false;
        }

        return true;
    }
}
