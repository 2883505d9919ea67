using MailKit.Net.Smtp;
using MimeKit;
using Trifase.Core;
using Trifase.Core.Connections;
using Trifase.Core.Files;
using Trifase.Core.Outbox;
using Trifase.Core.Reports;

namespace Trifase.Integrations.Mail;

/// <summary>Sends letters as plain text, so that nothing a charger or a user has written can be more than text.</summary>
internal sealed class MailCourier(MailServer server, ITranslator translator, SavedReportCatalog reports) : ICourier
{
    private const int TimeoutMs = 30_000, LongestSubject = 150, MostAttachedMebibytes = 15;

    public ConnectionKind Channel => ConnectionKind.Mail;

    public async Task<DeliveryFailure?> DeliverAsync(Delivery delivery, Connection? to, CancellationToken cancellation)
    {
        // MailKit would refuse a certificate whose revocation list it cannot fetch, as behind a firewall or under a private authority.
        using var client = new SmtpClient { Timeout = TimeoutMs, CheckCertificateRevocation = false };
        try
        {
            using var message = MessageOf(delivery);
            if (Letter.Of(delivery).Attachment is { } attachment)
                message.Body =
                    new Multipart { message.Body!,
                        await PartOfAsync(await reports.ExportAsync(delivery.OperatorId, attachment), cancellation) };
            await client.ConnectAsync(server.Host, server.Port, server.Security, cancellation);
            if (server.User is not null)
                await client.AuthenticateAsync(server.User, server.Password ?? "", cancellation);
            await client.SendAsync(message, cancellation);
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            // A refused sender or login is the server's setting, which somebody may mend in time.
            return new(error.Message, IsFinal: error is ParseException or ProblemException { Problem: not Problem.StorageUnavailable }
                or SmtpCommandException
            {
                ErrorCode: SmtpErrorCode.RecipientNotAccepted,
                StatusCode: >= SmtpStatusCode.MailboxUnavailable
            });
        }

        await client.DisconnectAsync(quit: true, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return null;
    }

    private static async Task<MimePart> PartOfAsync(Export file, CancellationToken cancellation)
    {
        var content = new MemoryStream();
        using var bounded = new MimeKit.IO.BoundStream(content, 0, MostAttachedMebibytes << 20, leaveOpen: true);
        try
        {
            await file.WriteAsync(bounded, cancellation);
        }
        catch (IOException)
        {
            throw new ProblemException(Problem.TooLarge, $"The report is larger than {MostAttachedMebibytes} MiB. Narrow its filter.");
        }

        return new(ContentType.Parse(file.ContentType))
        {
            Content = new MimeContent(content),
            ContentDisposition = new(ContentDisposition.Attachment),
            ContentTransferEncoding = ContentEncoding.Base64,
            FileName = file.FileName,
        };
    }

    private MimeMessage MessageOf(Delivery delivery)
    {
        var letter = Letter.Of(delivery);
        string Line(string english) =>
            string.Concat(translator.Translate(english, letter.Language).Select(one => char.IsControl(one) ? ' ' : one));

        return new MimeMessage
        {
            From = { server.From },
            To = { MailboxAddress.Parse(delivery.Address!) },
            Subject = string.Concat(Line(letter.Subject).EnumerateRunes().Take(LongestSubject)),
            Date = delivery.At,

            // The same at each attempt, so that a mailbox can drop a repeat.
            MessageId = $"{delivery.Key}.{delivery.At.ToUnixTimeMilliseconds()}@{server.From.Domain}",
            Headers = { { "Auto-Submitted", "auto-generated" } },
            Body = new TextPart("plain") { Text = string.Join('\n', letter.Lines.Select(Line)) },
        };
    }
}
