using System.Globalization;
using Spectre.Console;

namespace MinimaxQP.Cli;

/// <summary>Shows how far long work has got: a fraction from 0 to 1, and a few words.</summary>
internal delegate void ShowProgress(double fraction, string description);

/// <summary>Standard output for results, and standard error for messages and progress.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool ErrorIsInteractive)
{
    /// <summary>Makes text that may come from a file or an argument one harmless line.</summary>
    public static string Plain(string text) => string.Concat(text.Select(c =>
        char.IsWhiteSpace(c) ? ' ' : char.IsControl(c) || char.GetUnicodeCategory(c) == UnicodeCategory.Format ? '?' : c));

    public void Say(string message) => Error.WriteLine(Plain(message));

    /// <summary>Prints a table whose lines are never wrapped, so that it can be piped.</summary>
    public void PrintTable(IEnumerable<string> headings, IEnumerable<IEnumerable<string>> rows)
    {
        var table = new Table().Border(TableBorder.Markdown);
        foreach (string heading in headings)
            table.AddColumn(new TableColumn(new Text(Plain(heading))).NoWrap());
        foreach (IEnumerable<string> row in rows)
            table.AddRow(row.Select(cell => new Text(Plain(cell))));
        var text = new StringWriter();
        IAnsiConsole console = AnsiConsole.Create(new()
        {
            Out = new AnsiConsoleOutput(text),
            Ansi = AnsiSupport.No,
            ColorSystem = ColorSystemSupport.NoColors,
            Enrichment = new() { UseDefaultEnrichers = false },
        });
        console.Profile.Width = 1 << 24;
        console.Write(table);
        Out.WriteLine(text.ToString().Trim());
    }

    /// <summary>Runs work on another thread. On a terminal, a bar appears once it has lasted half a second.</summary>
    public async Task<T> WithProgressAsync<T>(Func<ShowProgress, Task<T>> work)
    {
        if (!ErrorIsInteractive)
            return await work((_, _) => { });
        var latest = Tuple.Create(0.0, "");
        void Show(double fraction, string description) => latest = Tuple.Create(fraction, description);
        Task<T> running = Task.Factory.StartNew(() => work(Show), TaskCreationOptions.LongRunning).Unwrap();
        if (await Task.WhenAny(running, Task.Delay(500)) != running)
            await ShowBarAsync(running, () => latest);
        return await running;
    }

    // A method of its own, so that short work never loads Spectre.Console.
    private Task ShowBarAsync(Task running, Func<Tuple<double, string>> latest) =>
        AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Error) }).Progress().AutoClear(true).AutoRefresh(false)
            .Columns(
                new ProgressBarColumn { Width = 20 },
                new ElapsedTimeColumn(),
                new TaskDescriptionColumn { Alignment = Justify.Left })
            .StartAsync(async context =>
            {
                ProgressTask bar = context.AddTask("working");
                do
                {
                    (double fraction, string description) = latest();
                    bar.Value = Math.Min(99.9, 100 * fraction);
                    bar.Description = description == "" ? "working" : Markup.Escape(Plain(description));
                    context.Refresh();
                }
                while (await Task.WhenAny(running, Task.Delay(200)) != running);
            });
}
