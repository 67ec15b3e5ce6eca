using System.Globalization;

namespace MinimaxQP.Formats.Text;

/// <summary>Numbers with a decimal point, as any program spells them.</summary>
internal static class NumberText
{
    private const int Longest = 400;

    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            return true;
        text = text.Trim();
        if (text.Length is 0 or > Longest)
            return false;

        // A typographic minus, or Fortran's D before the exponent.
        Span<char> plain = stackalloc char[text.Length];
        for (int i = 0; i < text.Length; i++)
            plain[i] = text[i] is '\u2212' or '\u2013' ? '-' : text[i] is 'D' or 'd' ? 'e' : text[i];
        ReadOnlySpan<char> unsigned = plain[0] is '-' or '+' ? plain[1..] : plain;
        if (!unsigned.Equals("inf", StringComparison.OrdinalIgnoreCase) && unsigned is not "∞")
            return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
        value = plain[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        return true;
    }
}
