using Trifase.Core.Outbox;

namespace Trifase.Web.Ui;

/// <summary>Lends the pages' languages to mail, papers and the command line.</summary>
public sealed class Translator : ITranslator
{
    public string Translate(string message, string? language) => Find(language).Translate(message);

    public string NameOf(Enum value, string? language) =>
        Find(language).Names.GetValueOrDefault($"{value.GetType().Name}.{value}", $"{value}");

    private static Language Find(string? tag) =>
        Language.All.GetValueOrDefault((tag ?? "").Split('-')[0].ToLowerInvariant(), Language.English);
}
