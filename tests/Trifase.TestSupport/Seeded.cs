using CsCheck;

namespace Trifase.TestSupport;

public static class Seeded
{
    public static Gen<T> OneOf<T>(params T[] values) => Gen.Int[0, values.Length - 1].Select(index => values[index]);

    /// <summary>The same cases on every run. CsCheck's own seed fixes only the first.</summary>
    public static IEnumerable<T> Cases<T>(this Gen<T> generator, int count, ulong seed = 1)
    {
        var random = new PCG(1, seed);
        for (var i = 0; i < count; i++)
            yield return generator.Generate(random, null, out _);
    }
}
