namespace Trifase.EndToEnd.Tests.Snapshots;

/// <summary>Each pair of types stands for one type in two releases.</summary>
[Trait("Databases", "One")]
public class LibraryBreakTests
{
    public enum Colour { Red, Green, Blue }

    public enum BrokenColour { Red, Blue }

    public interface IMeter
    {
        int Read(int evse);

        void Reset(bool isHard = false);
    }

    public interface IBrokenMeter
    {
        int Read(int connector);

        void Reset(bool isHard);
    }

    public interface IGrownMeter
    {
        int Read(int evse);

        void Reset(bool isHard = false);

        int ReadFirst() => Read(1);
    }

    [Fact]
    public void A_member_that_is_gone_retyped_or_newly_required_is_named() => Assert.Equal(
        [
            "T has lost inheritable",
            "T > Amps was Int32, and is now Int64",
            "T > Label has lost set",
            "T > Name was String, and is now String?",
            "T > Note is now required",
            "T > Site was removed",
            "T > static Limit has lost const 32",
            "T > Owner is new, and must be supplied",
        ],
        BreaksOf<Card, BrokenCard>());

    [Fact]
    public void An_enumeration_keeps_its_values_and_their_numbers() =>
        Assert.Equal(["T > Blue was 2, and is now 1", "T > Green was removed"], BreaksOf<Colour, BrokenColour>());

    [Fact]
    public void A_method_keeps_its_parameters_and_an_interface_asks_for_nothing_new() => Assert.Equal(
        [
            "T > Read(Int32 evse) was removed",
            "T > Reset(Boolean isHard = False) was removed",
            "T > Read(Int32 connector) is new, and must be supplied",
            "T > Reset(Boolean isHard) is new, and must be supplied",
        ],
        BreaksOf<IMeter, IBrokenMeter>());

    [Fact]
    public void A_type_keeps_its_name_and_its_kind()
    {
        Assert.Equal(["T was class, and is now interface"], BreaksOf<Card, IMeter>());
        Assert.EndsWith(
            "LibraryBreakTests.Card was removed",
            Assert.Single(Breaks.Between(Part.Write([LibraryParts.Of(typeof(Card))]), Part.Write([LibraryParts.Of(typeof(GrownCard))]))));
    }

    [Fact]
    public void An_addition_is_no_break()
    {
        Assert.Empty(BreaksOf<Card, GrownCard>());
        Assert.Empty(BreaksOf<IMeter, IGrownMeter>());
    }

    private static List<string> BreaksOf<TEarlier, TLater>() => Breaks.Between(Describe(typeof(TEarlier)), Describe(typeof(TLater)));

    private static string Describe(Type type) => Part.Write([LibraryParts.Of(type) with { Name = "T" }]);

    public class Card
    {
        public const int Limit = 32;

        public int Amps { get; init; }
        public string? Label { get; set; }
        public string Name { get; } = "";
        public string? Note { get; init; }
        public string? Site { get; init; }
    }

    public sealed class BrokenCard
    {
        public const int Limit = 16;

        public long Amps { get; init; }
        public string? Label { get; init; }
        public string? Name { get; }
        public required string? Note { get; init; }
        public required string Owner { get; init; }
        internal string? Site { get; init; }
    }

    public class GrownCard
    {
        public const int Limit = 32;

        public int Amps { get; set; }
        public string? Label { get; set; }
        public string Name { get; init; } = "";
        public string? Note { get; init; }
        public string? Owner { get; init; }
        public string? Site { get; init; }
    }
}
