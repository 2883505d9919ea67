namespace Trifase.Core.Storage;

/// <summary>A number that belongs to the whole server.</summary>
internal sealed class Counter : Row
{
    public const string SessionKeys = "sessionKeys";
    public const string HealthProbe = "healthProbe";
    public const string Membership = "membership";

    public required string Name { get; init; }

    public long Value { get; set; }

    /// <summary>Sessions start well above the placeholder ids (0, 1, -1) that stations use for a transaction without one.</summary>
    public static Counter[] Initial() =>
        [new() { Name = SessionKeys, Value = 1000 }, new() { Name = HealthProbe }, new() { Name = Membership }];
}
