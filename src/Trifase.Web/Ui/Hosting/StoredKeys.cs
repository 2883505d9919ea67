using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.Repositories;
using Trifase.Core.Access;

namespace Trifase.Web.Ui;

/// <summary>Keeps the keys that protect forms and circuits in the database.</summary>
internal sealed class StoredKeys(ProtectionKeys keys) : IXmlRepository
{
    public IReadOnlyCollection<XElement> GetAllElements() => [.. keys.All.Select(XElement.Parse)];

    /// <summary>The first key is made by <see cref="Preparation"/> and later ones in the background, so this may wait.</summary>
    public void StoreElement(XElement element, string friendlyName) =>
        Task.Run(() => keys.AddAsync(friendlyName, element.ToString())).GetAwaiter().GetResult();

    public sealed class Preparation(ProtectionKeys keys, IDataProtectionProvider protection) : IHostedService
    {
        public async Task StartAsync(CancellationToken cancellationToken)
        {
            await keys.LoadAsync();
            await Task.Run(() => protection.CreateProtector(nameof(Preparation)).Protect(""), cancellationToken);
        }

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
