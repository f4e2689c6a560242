"""Words for the pages and the report, in place of the command line's columns."""

import re

import pandas as pd

from efficiency.analysis.hypotheses import TESTS
from efficiency.analysis.tables import FDR
from efficiency.method.verdict.classic import HORIZONS
from efficiency.present.notes import rate_text

_HEADINGS = {
    "degree": ("Flagged", "The share of periods that the paper's test flags."),
    "degree_twins": ("Twins flagged", "The same share among simulated efficient twins."),
    "months": ("Judged", "The number of periods with enough data."),
    "k": ("Pattern length", "How many moves make a pattern."),
    "blocks": ("Patterns counted", "How many complete runs of moves were counted."),
    "entropy": ("Entropy", "1 when all patterns are equally common."),
    "bound": ("Least by chance", "The entropy that 99% of random series exceed."),
    "rate": ("Efficiency rate", "Entropy over the least by chance: below 1 is flagged."),
    "lowest_rate": ("Lowest rate", "The lowest efficiency rate of any period."),
    "top_block": ("Commonest pattern", "3 symbols: 1 fall, 0 flat, 2 rise. 4: from 0 up to 3."),
    "success_filtered": ("Right, filtered", "The strategy's share of wins on filtered returns."),
    "success_raw": ("Right, original", "The strategy's share of wins on original returns."),
    "guess": ("Best forecast", "The kind of forecast from past prices that did best."),
    "autocorrelation": ("Autocorrelation", "The share of a move that carries into the next."),
    "autocorrelation_se": ("Autocorrelation, error", "Its standard error."),
    "paper_verdict": ("Paper's test", "Ticks and stale prices set it off too."),
    "direction": ("Own past", "The verdict from the price's own past alone."),
    "direction_p": ("Own past, p-value", None),
    "lag": ("Other tickers", "The verdict from the other tickers' moves alone."),
    "p_value": ("p-value", "How often luck alone would give a result as extreme."),
    "size": ("Minutes", "Minutes with a price."),
    "bar": ("Bars", None),
    "finest_bar": ("Finest bars", "The shortest that can be made from these files."),
    "bar_minutes": ("Minutes per bar", None),
    "stamp": ("Stamped at", "Whether a row's time is the start or the end of its bar."),
    "order": ("Chosen by", "A first year has no year before it, and takes MA(1)."),
    "AR": ("AR", "The weights of the last P moves."),
    "MA": ("MA", "The weights of the last Q surprises."),
    "lag_z": ("Lag z", "How many standard errors the sign of a lag is above none."),
    "lag_p": ("Other tickers, p-value", "Below 0.01 the price follows other tickers late."),
    "q_value": ("p-value, allowing for luck", "Below 0.05 the follower lags the leader."),
    "spread": ("Spread (bp)", "The gap between buyers' and sellers' prices."),
    "spread_ceiling": ("Spread, at most (bp)", "The widest that the prices allow."),
    "spread_basis": (
        "Spread is",
        "Quoted in the file, estimated from the trades, or a floor of one tick. Without quotes "
        "the true spread may be as wide as its ceiling.",
    ),
    "volatility": ("Volatility (bp)", "The root mean square of a bar's move."),
    "unmoved_share": ("Bars without a move", "The share without a trade or a change of price."),
    "turnover": ("Turnover", "The money traded in a mean day."),
    "deficit": (
        "Pattern strength",
        "Entropy short of pure chance, in thousandths of a bit a move.",
    ),
    "twins_deficit": ("Twins' strength", "The same for simulated efficient twins."),
    "late_share": ("Late share", "The share of a market move that arrives in the ten bars after."),
    "late_share_se": ("Late share, error", "Its standard error."),
    "carry_on": ("Momentum", "The share by which a price's own move goes on in ten bars."),
    "carry_on_se": ("Momentum, error", "Its standard error."),
    "gross_gain": ("Gross gain (bp)", "Of the trader who waits for a good moment, on a trade."),
    "net_gain": ("Net gain (bp)", "After the fee, and the least that the day's spread can be."),
    "p": ("p-value", "How often luck alone would put it so far from 0."),
    **{
        f"vr{steps}{end}": (f"Variance ratio {steps}{end.replace('_', ', ')}", meaning)
        for steps in HORIZONS
        for end, meaning in (("", "1 for a random walk."), ("_z", "Robust standard errors from 1."))
    },
    "vr_joint_p": ("Variance ratios, p-value", "Chow and Denning's test of all horizons at once."),
    "portmanteau_p": ("Portmanteau p-value", "Escanciano and Lobato's test of correlation."),
    "runs_p": ("Runs p-value", "Wald and Wolfowitz's test of the order of rises and falls."),
    "alpha": ("α", None),
    "arma": ("ARMA order", None),
}
_COLUMN = re.compile(r"(.*?)([34])?(?:_(quoted|yours|fdr))?\Z", re.DOTALL)
_SIDES = {"": "", "quoted": ", quoted", "yours": ", here", "fdr": ", allowing for luck"}
_P_VALUE = re.compile(r"p|[pq]_value|.*_p")
_RATE = re.compile(r"(.*_)?rate[34]?")


def heading_of(name: str) -> str:
    """A column's label: ``degree3_quoted`` is "Flagged (3), quoted"."""
    stem, alphabet, side = _COLUMN.findall(name)[0]
    label, _ = _HEADINGS.get(stem, (stem[:1].upper() + stem[1:].replace("_", " "), None))
    return label + (f" ({alphabet})" if alphabet else "") + _SIDES[side]


def meaning_of(name: str) -> str | None:
    stem, alphabet, _ = _COLUMN.findall(name)[0]
    _, meaning = _HEADINGS.get(stem, ("", None))
    return f"With {alphabet} symbols. {meaning}" if alphabet and meaning else meaning


def readable(rows: pd.DataFrame) -> pd.DataFrame:
    """For the eye: verdicts in words, short p-values, and no rate that passes for 1.

    A column with luck discounted moves next to the plain one, and a spread's basis next to it.
    """
    verdicts = {test.column for test in TESTS.values()}
    shown = rows.copy()
    for name in rows.columns:
        if name.removesuffix(FDR) in verdicts:
            shown[name] = rows[name].map(lambda code: code.replace("_", " "), na_action="ignore")
        elif _P_VALUE.fullmatch(name):
            shown[name] = rows[name].map(_p_value, na_action="ignore")
        elif _RATE.fullmatch(name):
            shown[name] = rows[name].map(rate_text, na_action="ignore")
    names = list(rows.columns)
    stems = {name: name.removesuffix(FDR).removesuffix("_basis") for name in names}
    return shown[sorted(names, key=lambda name: names.index(stems[name]))]


def _p_value(p_value: float) -> str:
    return "< 0.0001" if p_value < 1e-4 else f"{p_value:.4f}"
