using Microsoft.EntityFrameworkCore.Design;
using Trifase.Core.Storage;

namespace Migrator;

/// <summary>Gives dotnet-ef each model. Neither address is ever opened.</summary>
internal sealed class DesignTimeFactory : IDesignTimeDbContextFactory<SqliteDb>, IDesignTimeDbContextFactory<PostgresDb>
{
    SqliteDb IDesignTimeDbContextFactory<SqliteDb>.CreateDbContext(string[] args) =>
        new(Database.Options<SqliteDb>(DatabaseAddress.InFolder(".")));

    PostgresDb IDesignTimeDbContextFactory<PostgresDb>.CreateDbContext(string[] args) =>
        new(Database.Options<PostgresDb>(DatabaseAddress.FromUrl("postgres://trifase@127.0.0.1/trifase")));
}
