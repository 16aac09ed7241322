namespace SampleApp.Bugs;

internal static class WrongCombination
{
    /// <summary>The bug: the parts should be multiplied.</summary>
    public static int Power(int number, int exponent) => exponent == 0 ? 1 : number + Power(number, exponent - 1);
}
