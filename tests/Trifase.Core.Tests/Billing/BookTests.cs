using CsCheck;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Tests.Billing;

public class BookTests(Store store) : IClassFixture<Store>
{
    [Fact]
    public async Task Whatever_is_booked_and_reversed_the_book_balances_and_each_balance_is_the_sum_of_its_entries()
    {
        var (database, owner, charged) = (store.Get<Database>(), Guid.NewGuid().ToString(), new Stack<int>());
        var steps = Gen.Select(
            Gen.Int[0, 5], Seeded.OneOf("a", "b"), Seeded.OneOf("UYU", "EUR"), Gen.Int[1, 99_999].Select(cents => cents / 100m));
        foreach (var chunk in steps.Cases(240).Index().Chunk(4))
        {
            await database.WriteAsync(owner, async db =>
            {
                var (changes, now) = (new ChangeSet(owner), store.Time.GetUtcNow());
                foreach (var (number, (action, driver, currency, amount)) in chunk.Where(step => step.Item.Item1 < 3))
                    await Book.PostAsync(db, now, $"{number}", (EntryKind)action, Holder.OfDriver(driver), currency, amount, null);

                var book = new Book(db, changes, now);
                foreach (var (number, (action, driver, currency, amount)) in chunk.Where(step => step.Item.Item1 >= 3))
                {
                    if (action == 5 && charged.TryPeek(out var last) && last < chunk[0].Index)
                        await book.ReverseAsync(charged.Pop(), number);
                    else
                        await book.ChargeAsync(
                            Remember(number), new Cost(currency, amount, amount * 1.22m).Rounded(), Holder.OfDriver(driver), "s", 12.5m);
                }

                await db.WriteAsync(changes);
            });
        }

        await using var reader = database.Open(owner);
        var cancellation = TestContext.Current.CancellationToken;
        var accounts = await reader.Set<BookAccount>().ToListAsync(cancellation);
        var entries = await reader.Set<BookEntry>().ToDictionaryAsync(row => row.Id, cancellation);
        var transfers = await reader.Set<Transfer>().ToListAsync(cancellation);
        Assert.All(accounts.GroupBy(account => account.Currency), same => Assert.Equal(0, same.Sum(account => account.Balance)));
        Assert.All(
            accounts, account => Assert.Equal(account.Balance, transfers.Where(one => entries[one.EntryId].Currency == account.Currency)
            .Sum(one => one.To == account.Name ? one.Amount : one.From == account.Name ? -one.Amount : 0)));
        Assert.DoesNotContain(accounts, account => account.Name.EndsWith("/bonus", StringComparison.Ordinal) && account.Balance < 0);
        foreach (var own in entries.Values.GroupBy(entry => (entry.Holder, entry.Currency)))
            Assert.Equal(own.Sum(entry => entry.Amount), await Book.BalanceAsync(reader, Holder.Parse(own.Key.Holder)!, own.Key.Currency));

        int Remember(int number)
        {
            charged.Push(number);
            return number;
        }
    }
}
