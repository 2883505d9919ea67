using System.Security.Cryptography;

namespace Trifase.Web.Ui;

public sealed record ConsoleOptions
{
    /// <summary>A URL with <c>{z}</c>, <c>{x}</c> and <c>{y}</c>. Without one the map has no background.</summary>
    public string? MapTiles { get; init; }

    public string? MapCredit { get; init; }

    /// <summary>As others reach this server, for chargers' URLs, invitations and QR codes. Null takes the browser's address.</summary>
    public Uri? PublicUrl { get; init; }

    /// <summary>The addresses of accounts that anybody may enter, by their role. Only a demo has any.</summary>
    public IReadOnlyDictionary<Core.Access.Role, string> OpenAccounts { get; init; } = new Dictionary<Core.Access.Role, string>();

    /// <summary>Shows that whoever creates the first administrator has seen this server start.</summary>
    public string SetupCode { get; set; } = RandomNumberGenerator.GetHexString(24, lowercase: true);
}
