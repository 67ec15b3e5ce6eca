namespace MinimaxQP.Portfolio.Prices;

/// <summary>The order of day, month and year in a date of three numbers.</summary>
internal enum DateOrder
{
    Auto,
    Dmy,
    Mdy,
    Ymd,
}

/// <summary>What to take from the price files. Both ends of the period are included.</summary>
internal sealed record PriceOptions(
    DateOnly? From = null, DateOnly? To = null, bool Adjusted = false, DateOrder DateOrder = DateOrder.Auto)
{
    public bool Includes(DateOnly day) => !(day < From || day > To);
}

/// <summary>One symbol's figures for one day; null where the file has a gap.</summary>
internal readonly record struct Quote(string Symbol, DateOnly Day, double? Close, double? Volume, int Line);
