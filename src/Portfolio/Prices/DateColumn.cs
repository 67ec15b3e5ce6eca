using System.Globalization;
using System.Text.RegularExpressions;
using MinimaxQP.Formats;

namespace MinimaxQP.Portfolio.Prices;

/// <summary>Reads the dates of one file, having learnt from all of them which way round they are.</summary>
internal sealed partial class DateColumn(DateOrder given)
{
    private static readonly CultureInfo Spelling = WithCentury();

    private static readonly string[] Spelt =
    [
        "yyyyMMdd", "yyyy MMM d",
        "d MMM yyyy", "MMM d yyyy", "d MMM yy", "MMM d yy",
        "d MMMM yyyy", "MMMM d yyyy", "d MMMM yy", "MMMM d yy",
    ];

    private readonly List<DateOrder> possible = given == DateOrder.Auto
        ? [DateOrder.Dmy, DateOrder.Mdy, DateOrder.Ymd]
        : [given];
    private string? example;

    public static bool LooksLikeDate(string cell) => ThreeNumbers().IsMatch(cell) || Unambiguous(cell) is not null;

    public void Observe(string cell)
    {
        if (Iso(cell) is not null)
            return;
        if (ThreeNumbers().Match(cell) is not { Success: true } match || match.Groups[1].Length == 4)
            return;

        // Nobody puts a two-digit year first and then slashes or dots.
        bool IsUnlikely(DateOrder order) => order == DateOrder.Ymd && possible.Count > 1 && match.Groups[2].Value != "-";
        if (possible.Exists(order => Build(match, order) is not null))
            possible.RemoveAll(order => Build(match, order) is null || IsUnlikely(order));
        if (possible.Select(order => Build(match, order)).Distinct().Count() > 1)
            example = cell;
    }

    public DateOnly Parse(string cell)
    {
        if (possible.Count > 1 && example is not null)
        {
            throw new InvalidDataException(
                $"the order of day and month in {Faults.Quote(example)} is ambiguous; "
                + $"give --date-order {string.Join(" or ", possible).ToLowerInvariant()}.");
        }

        if (Iso(cell) is { } iso)
            return iso;
        Match match = ThreeNumbers().Match(cell);
        DateOnly? day = match.Success
            ? Build(match, match.Groups[1].Length == 4 ? DateOrder.Ymd : possible.FirstOrDefault())
            : Unambiguous(cell);
        return day ?? throw new InvalidDataException(
            $"{Faults.Quote(cell)} is not a date{(match.Success ? " in the order of the others" : "")}.");
    }

    // The usual form needs no pattern, which would take much of the time of a large folder.
    private static DateOnly? Iso(string cell) =>
        DateOnly.TryParseExact(cell, "O", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateOnly day)
        && day.Year >= 1000 ? day : null;

    private static DateOnly? Build(Match match, DateOrder order)
    {
        int Part(int group) => int.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture);
        (int year, int month, int day) = order switch
        {
            DateOrder.Dmy => (Part(4), Part(3), Part(1)),
            DateOrder.Mdy => (Part(4), Part(1), Part(3)),
            _ => (Part(1), Part(3), Part(4)),
        };
        year = year < 100 ? Spelling.Calendar.ToFourDigitYear(year) : year;
        return year >= 1000 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new DateOnly(year, month, day)
            : null;
    }

    private static DateOnly? Unambiguous(string cell)
    {
        // A spreadsheet's count of days, or seconds or milliseconds since 1970.
        if (cell.Length is 5 or 9 or 10 or 12 or 13
            && long.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out long count))
        {
            return DateOnly.FromDateTime(cell.Length == 5
                ? DateTime.FromOADate(count)
                : DateTime.UnixEpoch.AddMilliseconds(cell.Length < 12 ? 1000 * count : count));
        }

        string words = Punctuation().Replace(WeekdayOrTime().Replace(cell, ""), " ").Trim()
            .Replace("Sept ", "Sep ", StringComparison.OrdinalIgnoreCase);
        return DateOnly.TryParseExact(words, Spelt, Spelling, DateTimeStyles.None, out DateOnly day) ? day : null;
    }

    private static CultureInfo WithCentury()
    {
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.Calendar.TwoDigitYearMax = culture.DateTimeFormat.Calendar.TwoDigitYearMax = 2060;
        return culture;
    }

    // Any time of day is ignored: the date is the exchange's own.
    [GeneratedRegex(@"^([0-9]{1,4})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{1,4})\.?(,?[ T][0-9]{1,2}:.*|Z)?$")]
    private static partial Regex ThreeNumbers();

    [GeneratedRegex(
        @"^(Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*|(?<=[0-9])(st|nd|rd|th)\b|[ T][0-9]{1,2}:.*$", RegexOptions.IgnoreCase)]
    private static partial Regex WeekdayOrTime();

    [GeneratedRegex(@"[-/.,\s]+")]
    private static partial Regex Punctuation();
}
