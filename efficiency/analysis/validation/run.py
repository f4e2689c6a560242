"""``validate``: put each simulated case through the analysis, and count how often it is right."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from efficiency.analysis.columns import Row
from efficiency.analysis.forecast.pooled_response import Responses
from efficiency.analysis.forecast.pooled_trades import Pays, pool_trades
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.hypotheses import DIRECTION, LAG, OVERALL, PAPER
from efficiency.analysis.intervals import Estimate, Ratio
from efficiency.analysis.results import Parts, Results, stacked
from efficiency.analysis.run import analyze_prices
from efficiency.analysis.validation.cases import (
    CASES,
    FORMS,
    LATE_SHARE,
    MONTHS_PER_STOCK,
    YEARS_PER_STOCK,
    Case,
    true_late_share,
)
from efficiency.analysis.validation.coverage import check_row, coverage_checks, rate_row, seeds_of
from efficiency.analysis.validation.half_lives import half_life_checks
from efficiency.analysis.verdict import span_verdicts
from efficiency.core.settings import DAYS, Settings, require_whole
from efficiency.core.threads import Progress, map_in_order
from efficiency.method.verdict.classic import classic_tests
from efficiency.method.verdict.predictability import LEVEL

Runs = Sequence[Results]
_CLASSICS = {"variance_ratio": "vr_joint_p", "portmanteau": "portmanteau_p", "runs": "runs_p"}


def _in_a_row(runs: Runs) -> pd.DataFrame:
    """The runs have the same months but are independent, so each gets labels of its own."""
    return stacked(
        run.windows.assign(month=f"{number:06} " + run.windows["month"])
        for number, run in enumerate(runs)
    )


# Shares are of all windows, so that withholding a verdict cannot flatter a detection rate.


def _alarms(labels: Row, runs: Runs) -> Iterator[Row]:
    windows = _in_a_row(runs)
    row = {"market": labels["market"], "planted": labels["planted"], "months": len(windows)}
    for test in (PAPER, DIRECTION):
        rejected, _, undecided = test.verdicts
        row[f"{test.name}_{rejected}"] = test.rejects(windows).mean()
        row[f"{test.name}_{undecided}"] = (~test.judges(windows)).mean()
    yield row | labels


def _lags(labels: Row, runs: Runs) -> Iterator[Row]:
    windows, spans = _in_a_row(runs), stacked(map(span_verdicts, runs))
    yield labels | {
        "months": len(windows),
        "lags": LAG.rejects(windows).mean(),
        "cannot_tell": (~LAG.judges(windows)).mean(),
        "inefficient": OVERALL.rejects(windows).mean(),
        "spans_inefficient": OVERALL.rejects(spans[spans["part"] == "whole"]).mean(),
    }


def _daily_alarms(labels: Row, runs: Runs) -> Iterator[Row]:
    windows = _in_a_row(runs)
    classics = classic_tests(windows)
    yield labels | {
        "windows": len(windows),
        "inefficient": OVERALL.rejects(windows).mean(),
        "paper": PAPER.rejects(windows).mean(),
        **{name: np.mean(classics[column] < LEVEL) for name, column in _CLASSICS.items()},
    }


def _sizes(labels: Row, runs: Runs) -> Iterator[Row]:
    case, efficient = "{market}; late: {late}".format(**labels), labels["late"] == "none"
    truths = {Signal.MARKET: true_late_share(FORMS[labels["late"]]), Signal.OWN: 0}
    for signal in Signal if efficient else [Signal.MARKET]:
        share = Responses.of(_in_a_row(runs), signal).share()
        yield _size_row(signal.value, case, truths[signal], share, len(runs))
    if "one minute" in labels["late"]:
        found = Responses.of(_in_a_row(runs), Signal.MARKET).in_next_bar()
        yield _size_row("next_bar", case, LATE_SHARE, found, len(runs))
    if efficient:
        read = [Responses.of(run.windows, each).half_life for run in runs for each in Signal]
        yield rate_row("false_half_life", case, 0, [isinstance(each, Ratio) for each in read])
        # Whole, and each half year on its own.
        parts = [slice(None), *(slice(i, i + 6) for i in range(0, MONTHS_PER_STOCK, 6))]
        said = [_said_to_pay(run.windows[part]) for run in runs for part in parts]
        yield rate_row("said_to_pay", case, 0, said)


def _gains(labels: Row, runs: Runs) -> Iterator[Row]:
    case = labels["market"]
    yield _size_row("net_gain", case, np.nan, pool_trades(_in_a_row(runs)).net, len(runs))
    yield rate_row("said_to_pay", case, 1, [_said_to_pay(run.windows) for run in runs])


def _said_to_pay(windows: pd.DataFrame) -> bool:
    return pool_trades(windows).pays is Pays.YES


def _size_row(check: str, case: str, truth: float, size: Estimate, runs: int) -> Row:
    return check_row(check, case, truth, size.value, size.low, size.high, runs)


class Check(NamedTuple):
    """A list of ``CASES``, the parts that are measured in them, and the rows that those give."""

    cases: str
    parts: Parts
    rows: Callable[[Row, Runs], Iterator[Row]]

    def of(
        self, case: Case, runs: int, seed: Sequence[int] = (0,), jobs: int | None = None
    ) -> Iterator[Row]:
        def run(own_seed: int) -> Results:
            stock, *others = case.simulate(own_seed)
            return analyze_prices([stock], Settings(window=case.window), self.parts, others=others)

        yield from self.rows(case.labels, list(map_in_order(run, seeds_of(seed, runs), jobs)))


CHECKS = {
    "alone": [Check("alone", ~Parts.MARKET, _alarms)],
    "lag": [Check("lag", Parts.OWN_PAST | Parts.MARKET, _lags)],
    "daily": [Check(str(window), ~Parts.MARKET, _daily_alarms) for window in DAYS.windows],
    "speed": [],
    "sizes": [Check("lag", Parts.MARKET, _sizes), Check("swing", Parts.MARKET, _gains)],
}


def validate(
    kind: str, length: int, seed: int = 0, jobs: int | None = None, progress: Progress | None = None
) -> pd.DataFrame:
    """Run a ``kind`` of ``CHECKS``. Each case has at least ``length`` months, or years of days."""
    unit, per_run = ("years", YEARS_PER_STOCK) if kind == "daily" else ("months", MONTHS_PER_STOCK)
    require_whole(f"The number of {unit}", length, 1)
    require_whole("The seed", seed, 0)
    runs = -(-length // per_run)
    steps = [
        check.of(case, runs, (seed, place), jobs)
        for check in CHECKS[kind]
        for place, case in enumerate(CASES[check.cases])
    ]
    if kind == "sizes":
        steps += coverage_checks(4 * runs, seed, jobs)
    if kind == "speed":
        steps += half_life_checks(runs, seed, jobs)
    rows: list[Row] = []
    for done, step in enumerate(steps, 1):
        rows += step
        if progress:
            progress(done, len(steps))
    table = pd.DataFrame(rows)
    if "check" in table:
        return table.sort_values("check", kind="stable", ignore_index=True)
    return table
