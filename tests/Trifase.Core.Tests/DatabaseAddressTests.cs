using Npgsql;
using Trifase.Core.Storage;

namespace Trifase.Core.Tests;

public class DatabaseAddressTests
{
    [Fact]
    public void A_providers_url_is_taken_as_it_is_spelt()
    {
        var settings = new NpgsqlConnectionStringBuilder(DatabaseAddress.FromUrl(
            "postgresql://ops@127.0.0.1/charging?sslmode=verify-full&channel_binding=require&connect_timeout=10&application_name=depot"
            + "&sslrootcert=root.pem&sslcert=own.pem&sslkey=own.key").ConnectionString);

        Assert.Equal((SslMode.VerifyFull, ChannelBinding.Require), (settings.SslMode, settings.ChannelBinding));
        Assert.Equal((10, "depot"), (settings.Timeout, settings.ApplicationName));
        Assert.Equal(("root.pem", "own.pem", "own.key"), (settings.RootCertificate, settings.SslCertificate, settings.SslKey));
    }

    [Theory]
    [InlineData("connect_timeout=soon", "connect_timeout")]
    [InlineData("ssl_moed=require", "ssl_moed")]
    public void A_wrong_parameter_is_named(string parameter, string name) => Assert.Contains(
        $"'{name}'", Assert.Throws<ProblemException>(() => DatabaseAddress.FromUrl($"postgres://ops@127.0.0.1/db?{parameter}")).Message);
}
