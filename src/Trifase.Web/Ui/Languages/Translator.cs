using Trifase.Core.Outbox;

namespace Trifase.Web.Ui;

/// <summary>Lends the pages' languages to mail.</summary>
internal sealed class Translator : ITranslator
{
    public string Translate(string message, string? language) =>
        Language.All.GetValueOrDefault((language ?? "").Split('-')[0].ToLowerInvariant())?.Translate(message) ?? message;
}
