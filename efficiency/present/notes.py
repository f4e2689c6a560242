"""The words for every code that the analysis gives: reasons, notes, and the names of steps."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from efficiency.core.messages import Note
from efficiency.core.plurals import counted
from efficiency.core.settings import Bar
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.reader.reports import WARNINGS, Dropped

# Why a bar is lost, the stage that returns have reached, and how an ARMA order is chosen.
_NAMES = {
    "loaded": "Loaded",
    "outside_hours": "Outside trading hours",
    "weekends": "Weekends",
    "merged": "Merged into longer bars",
    "outlier": "Outliers",
    "before_first_move": "Before the first move",
    "overnight_jump": "Jumps between days",
    "jump": "Jumps within a day",
    "stale_zero": "Stale zeros",
    "after_gap": "First move after a gap",
    "no_arma": "Years too short for ARMA",
    "raw": "Raw returns",
    "cleaned": "Outliers and jumps",
    "deseasonalized": "Daily rhythm",
    "standardized": "Volatility, staleness",
    "residuals": "ARMA",
    "split": "Likely splits",
    "untied": "Ties broken",
    "previous_year": "last year's BIC",
    "first_year": "first year",
}
# What each family of the verdict's guesses goes by.
GUESSES = {
    "last move": "the last move",
    "trend": "the recent trend",
    "echo": "a move two to five steps back",
    "even": "a combination of the last few directions",
    "odd": "a combination of the last few directions",
    "others": "other tickers' earlier moves",
}
_TURNS_BACK = "The price clearly turns back, which is not counted, since a spread can do that."
_CLOCKS = (
    "{} move together more {} apart than in the same bar. The files' clocks may differ, which can "
    "fake a lag: check their time stamps."
)


def name_of(code: str) -> str:
    """The first studies hold some of these names in place of their codes."""
    return _NAMES.get(code, code)


def in_words(note: Note) -> str:
    """With flags for a terminal. ``reading_labels.without_flags`` makes it fit a page."""
    try:
        words = _WORDS[note.code]
        return words.format(**note.values) if isinstance(words, str) else words(**note.values)
    except (LookupError, TypeError, ValueError, ArithmeticError):
        # A study can come from a later release, or from anyone.
        return f"This release has no words for the note “{note.code[:40]}”."


def all_in_words(notes: Iterable[Note], of_stocks: Sequence[tuple[str, Note]] = ()) -> list[str]:
    """Those notes, and then the stocks' own, each after its ticker. Nothing is said twice."""
    own = {(ticker, note.code) for ticker, note in of_stocks}
    general = (note for note in notes if (str(note.values.get("ticker")), note.code) not in own)
    return [*map(in_words, general), *(f"{t}: {in_words(note)}" for t, note in of_stocks)]


def rate_text(rate: float) -> str:
    """Four decimals, or as many more as it takes not to pass for 1."""
    texts = (f"{rate:.{decimals}f}" for decimals in range(4, 17))
    return next((text for text in texts if float(text) != 1), "1.0000")


def listed(items: Sequence[object]) -> str:
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def _foretold(guess: str, **size: float) -> str:
    said = f"The next move could be foretold by {GUESSES[guess]}, beyond what luck gives."
    return f"{said} {_TURNS_BACK}" if "reversal" in size else said


def _not_foretold(guess: str, most: float | None = None, **turning: float) -> str:
    said = "No guess from past prices did clearly better than luck."
    if turning:
        return f"{said} {_TURNS_BACK}"
    return said if most is None else f"{said} The data allow an autocorrelation of up to {most:g}."


def _times(count: int, times: Sequence[str]) -> str:
    named = ", ".join(str(time).replace("T", " ") for time in times)
    return f"{count:,} ({named}{', …' if count > len(times) else ''})"


def _moves(count: int, days: Sequence[str], percents: Sequence[int]) -> str:
    named = ", ".join(f"{size:+}% on {day}" for day, size in zip(days, percents, strict=True))
    return f"{count:,} ({'the largest: ' if count > len(days) else ''}{named})"


def _older_study(version: int) -> str:
    lacks = ["a verdict over the whole span", "the autocorrelation"]
    if version == 2:
        lacks += ["today's allowances for drift and for a hidden spread, which can fake a gain"]
    if version == 1:
        lacks += ["the pattern strength", "the response", "the trader", "robust classic statistics"]
        lacks += ["the basis of its spreads, which a crash or a bad print could throw off"]
    return (
        "This study is from an earlier release. Its verdict comes from that release's direction "
        f"and lag tests, and it lacks {listed(lacks)}."
    )


def _by_group(what: str, write: Callable[[Any], str], effect: str = "") -> Callable[..., str]:
    def words(groups: Sequence[str], values: Sequence[Any]) -> str:
        each = (f"{write(value)} ({group})" for group, value in zip(groups, values, strict=True))
        return f"{what}: {listed([*each])}. {effect}".strip()

    return words


# What makes the groups of a comparison unequal.
UNEQUAL: dict[str, str | Callable[..., str]] = {
    "months_differ": _by_group("The months differ", " to ".join),
    "stock_counts_differ": _by_group(
        "The number of tickers differs", str, "Each one's late share is measured against the rest."
    ),
    "stocks_differ": lambda some: (
        f"Not in both periods: {', '.join(some[:10])}{', …' if len(some) > 10 else ''}."
    ),
    "settings_differ": _by_group("The settings differ", str),
    "ticks_differ": _by_group(
        "The usual tick differs",
        "{:.2g} bp".format,
        "Ticks move the pattern strength more than anything else, so read it beside the twins'.",
    ),
    "moves_differ": _by_group(
        "The number of moves in a usual period differs",
        "{:,.0f}".format,
        "With more of them the same pattern is flagged more often, so the share flagged ranks "
        "nothing.",
    ),
    "skewed_deficit": "A few periods lift the pattern strength ({group}): its median is "
    "{median:.1f}.",
    "window_cut": "The date cuts {window} in two, so it is left out.",
    "filtered_as_one": "A study's periods were filtered together, and the paper's filters look "
    "ahead: that touches the results of the paper's test. From prices, each is filtered alone.",
    "common_bar": lambda minutes, tickers, own: (
        f"The prices are compared on bars of {Bar.of_minutes(minutes)}, because those of "
        f"{', '.join(tickers)} last {Bar.of_minutes(own)}."
    ),
}
_WORDS: dict[str, str | Callable[..., str]] = {
    **UNEQUAL,
    **dict.fromkeys(["sentence", *WARNINGS], "{text}"),
    # The paper's test.
    "too_few_blocks": "There are too few price moves in a row for the paper's test.",
    "efficiency_rates": lambda rates: "Efficiency rate: {}.".format(
        ", ".join(f"{rate_text(r)} with {n} symbols" for r, n in zip(rates, ALPHABETS, strict=True))
    ),
    # The verdict.
    "foretold": _foretold,
    "not_foretold": _not_foretold,
    "too_few_moves": "The test needs {needed} changes of price, and there were {moves}.",
    "closes_at_any_hour": "Closes do not say at what hour they were struck, so a market that "
    "closes earlier would seem to follow.",
    "not_run": "The test was not run.",
    "judged_alone": "This source is too large to read whole here, so each ticker is judged on its "
    "own past alone.",
    "clocks_differ": lambda bars: _CLOCKS.format(
        "It and the other tickers", counted(abs(bars), "bar")
    ),
    "other_clock_differs": lambda ticker, bars: _CLOCKS.format(
        f"{ticker} and the other tickers", counted(abs(bars), "bar")
    ),
    "follows_market": "After the others moved, it went the same way later, beyond what luck gives.",
    "not_following": "Other tickers' moves told no more about its later ones than luck would. A "
    "delay of one bar or less would not show.",
    "follows_leader": "After the leader moved, the follower went the same way later.",
    "no_lead": "The leader's moves told no more about the follower's later ones than luck would.",
    # The sizes.
    "no_prices": "There are no prices in the months chosen.",
    "of_an_index": "It is not measured for an index, which nobody can trade.",
    "not_in_study": "This study is from an earlier release, which did not measure it.",
    "not_in_market": "These prices were left out of their market, as a copy of others is.",
    "too_uncertain": "The data are too few: the range that they allow is about as wide as the "
    "whole.",
    "impossible": "The data give a share of more than the whole, which cannot be.",
    "no_other_stock": "It takes two tickers that trade at the same time.",
    "several_bar_lengths": "These markets have bars of different lengths, which do not add up.",
    "no_common_move": "These tickers do not move together clearly enough.",
    "no_clear_delay": "No delay is clear, so there is no time to give for one.",
    "no_next_bar": "No part of a move clearly arrives one bar late.",
    "many_seconds": "These prices have so many seconds that moves were followed by the minute, "
    "which hides a quick delay. Choose bars of 1 second, or fewer days.",
    "other_bars": "Moves were followed on bars of different lengths, which do not compare.",
    "closes_only": "It is compared for prices within the day only.",
    "no_own_move": "The price changes too seldom.",
    "too_few_days": "It takes {needed} days with moves, and there were {days}.",
    "too_few_trades": "It takes {needed} trades to judge, and a trader who picks good moments "
    "made {trades}.",
    "no_cost": "Closes show no spread, so it takes a fee to say what a trade costs.",
    "no_twins": "No twins were simulated, or none could be judged.",
    "no_deficit": "There are too few moves in a row.",
    "no_deficits": "There are too few moves in a row, or the study is too old to hold it.",
    "too_few_to_correlate": "That takes {needed} tickers that have it, and not all alike.",
    "no_halves": "No ticker has a window in each half of the span.",
    "not_in_source": "The source does not show that.",
    "no_spread": "The prices show no spread.",
    "one_window": "The span is too short to say how sure a figure is.",
    "followed_unlike": "A study of an earlier release followed moves in another way, so its late "
    "share and carry-on do not compare. Publish it again from its prices.",
    "one_trader": "A study's trader enters the later period with all that it learnt in the earlier "
    "one, so its gains would rise with no change in the market. Compare the prices instead.",
    # The filters.
    "outside_hours": "Bars outside the trading hours {hours}, left out: {bars:,}.",
    "weekends": "Bars of weekends and holidays, left out (--weekends changes this): {bars:,}.",
    "outliers": "Outliers removed: {count:,}.",
    "overnight_jumps": lambda beyond, count, times: (
        f"Moves between days beyond about {beyond:.0%}, left out: {_times(count, times)}. Such a "
        "gap is a real move or a split, and prices alone do not say which."
    ),
    "jumps": lambda beyond, count, times: (
        f"Single moves beyond about {beyond:.0%} within a day, left out: {_times(count, times)}. "
        "Such a jump is a real move or a wrong price."
    ),
    "never_changes": "The price never changes between bars, so there is nothing to test.",
    "thin_slots": "Bars of the day with too few moves for an intraday pattern of their own: {thin} "
    "of {slots}.",
    "no_arma": "{year} has too few returns to fit an ARMA model, so it is not judged.",
    # Daily prices.
    "likely_splits": lambda ticker="", **moves: (
        f"{ticker}{': ' if ticker else ''}Moves that look like unadjusted splits, left out: "
        f"{_moves(**moves)}. In adjusted closes, such a move would be real."
    ),
    "large_moves_kept": lambda ticker="", **moves: (
        f"Moves beyond about 20%, kept as real: {_moves(**moves)}. Unless the closes are "
        "adjusted, one may be a split."
    ),
    "short_history": lambda needed, days, window, ticker="It": (
        f"{ticker} has too short a history. The paper's test needs {needed} daily prices within "
        f"one {window}, the verdict nearly as many, and there are {days} at most. Several "
        "years are better, or else intraday prices."
    ),
    "few_closes": "The paper's test needs {needed} {unit}s in a {window}, and has {days} at most.",
    "sticky_days": lambda share, count, window, ticker="It": (
        f"{ticker} stood still on more than {share:.0%} of the closes of {counted(count, window)}. "
        "Rounding alone can then set the tests off."
    ),
    # Stocks together.
    "index": lambda ticker="It": (
        f"{ticker} seems to be an index, which nobody can trade, and whose members' stale prices "
        "fake a trend and a lag. So it gets the paper's test, but no verdict, spread or trade."
    ),
    "may_be_index": lambda ticker="It": (
        f"{ticker} moves as an index does, whose members' stale prices can fake a trend that "
        "nobody could trade."
    ),
    "same_prices": lambda tickers: (
        f"{listed(tickers)} have the same prices. Load only one, or the market's shares count "
        "those prices more than once."
    ),
    "copy_left_out": "{ticker} has the same moves as {kept}. They are counted once, as {kept}.",
    "partly_same": "{tickers[0]} and {tickers[1]} have the same moves where their histories "
    "overlap, which can fake a lag there. If they are the same, give them one ticker.",
    "several_markets": lambda markets: (
        f"By their trading hours these tickers are of {len(markets)} markets, and each is held "
        "only against its own: "
        + "; ".join(f"{first} with {counted(size - 1, 'other')}" for first, size in markets)
        + "."
    ),
    "clock_shifted": lambda ticker, minutes: (
        f"{ticker} moves with the other tickers when its stamps are shifted by {minutes:+} "
        "minutes. Its clock or time zone seems to be off, which makes it look unrelated to them."
    ),
    "made_into_days": lambda named: (
        f"The intraday prices of {', '.join(named)} were made into daily closes, because the other "
        "tickers' are daily. Take them on their own to judge their minutes."
    ),
    "other_window": lambda unit, asked, used: (
        f"Prices by the {unit} are judged by the {used}: a {asked} has too "
        f"{'many' if asked == 'decade' else 'few'} of them."
    ),
    "wall_clocks": "Not every ticker's time zone is known, so all are compared by their wall "
    "clocks. If those differ, name the zone (--market-zone).",
    "unknown_zones": lambda tickers: (
        f"No time zone is known for {', '.join(tickers)}, so times are matched with the other "
        "tickers' as their local clocks show them. That is right only within one time zone."
    ),
    "too_few_days_for_support": "Telling firm branches from weak ones takes {needed} days for "
    "every pair, and {pair[0]} with {pair[1]} has only {days}.",
    # Studies.
    "part_of_a_tree": "These distances were measured among all {stocks} tickers of the study. "
    "Choose them all to see which branches are firm.",
    "bars": lambda ticker, minutes, hours: (
        f"{ticker}: Bars of {bar}, in the hours {hours}."
        if (bar := Bar.of_minutes(minutes)).cadence.intraday
        else f"{ticker}: {bar.plural.capitalize()}."
    ),
    "dropped": lambda ticker, rows, why: (
        f"{ticker}: Dropped {counted(rows, 'row')}: {Dropped[str(why).upper()]}."
    ),
    "interpolated": "{ticker}: Gaps seem interpolated, which fakes trends. Do not trust what is "
    "found predictable.",
    "older_study": _older_study,
}
