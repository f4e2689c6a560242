"""Each earlier version of the format: how its tables differed, and the step up to the next.

A released version's entry never changes. To change the format, raise ``VERSION``, edit ``TABLES``,
and add the entry of the version that this leaves behind.
"""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from efficiency.forecasting.forecaster import WAITS
from efficiency.messages import Note
from efficiency.serving.study import format
from efficiency.serving.study.cells import require, write_note
from efficiency.serving.study.format import COUNT, NAME, NUMBER, SHARE, SIZE, TEXT, Column, Schema
from efficiency.serving.study.table import Row, Table
from efficiency.verdicts.direction import is_borderline
from efficiency.verdicts.result import Verdict

Tables = dict[str, Table]


class Version(NamedTuple):
    """``schema`` gives its tables from the next version's, and ``step`` its content in those."""

    schema: Callable[[Schema], Schema]
    step: Callable[[Tables, Schema], Tables]


def schema_of(version: int) -> Schema:
    return (
        format.TABLES
        if version == format.VERSION
        else EARLIER[version].schema(schema_of(version + 1))
    )


def upgrade(tables: Tables, version: int) -> Tables:
    for each in range(version, format.VERSION):
        tables = EARLIER[each].step(tables, schema_of(each + 1))
    return tables


# Version 1 had sentences for codes, a column for each number of each test, and no deficit.
_CLASSIC_COLUMNS_1 = {
    "opinion_tests": "classic_tests",
    "opinion_returns": "classic_stages",
    "opinion_statistics": "classic_statistics",
    "opinion_p_values": "classic_p_values",
    "opinion_claims": "classic_reasons",
}
_CODES_1 = {
    "Loaded": "loaded",
    "Outliers": "outlier",
    "last year's BIC": "previous_year",
    "first year": "first_year",
    "before ARMA": "standardized",
    "after ARMA": "residuals",
}
_CLASSIC_TESTS_1 = ("variance_ratio", "ljung_box", "runs") * 2
_BETS_1 = ("bets", "hits", "total_gain", "days", "hits_variance", "gain_variance")
_VERDICTS_1 = {"no_evidence": Verdict.NOT_REJECTED, "cannot_tell": Verdict.UNTESTED}


def _schema_1(later: Schema) -> Schema:
    lag, offset = format.words("lags|no_evidence|cannot_tell"), Column("int64", -100, 100)
    renamed = {new: old for old, new in _CLASSIC_COLUMNS_1.items()}
    return {name: later[name] for name in later if name not in ("tests", "sizes")} | {
        "models": later["models"] | {"chosen_by": format.words("fixed|last year's BIC|first year")},
        "twins": _without_deficit(later["twins"]),
        "windows": _without_deficit(later["windows"])
        | {
            "direction": format.words("predictable|no_evidence|cannot_tell"),
            "direction_p": SHARE,
            "direction_reason": TEXT,
            "direction_moves": COUNT,
        },
        "details": {renamed.get(name, name): each for name, each in later["details"].items()},
        "forecasts": {
            **{"ticker": NAME, "twin": format.FLAG, **format.WINDOW},
            **{
                "lag": lag,
                "lag_z": NUMBER,
                "lag_p": SHARE,
                "lag_reason": TEXT,
                "lag_offset": offset,
            },
            **{"spread": SIZE, "spread_ceiling": SIZE, "total_gain": NUMBER.listed(4, 4)},
            **dict.fromkeys(("wait", "bets", "hits", "days"), COUNT.listed(4, 4)),
            **dict.fromkeys(("hits_variance", "gain_variance"), SIZE.listed(4, 4)),
        },
        "leads": {
            **{**format.SPAN, "leader": NAME, "follower": NAME, "verdict": lag},
            **{"z": NUMBER, "q_value": SHARE, "reason": TEXT, "offset": offset},
        },
    }


def _without_deficit(columns: dict[str, Column]) -> dict[str, Column]:
    return {name: column for name, column in columns.items() if name != "deficit"}


def _with_no_deficit(table: Table) -> Table:
    return replace(table, values=table.values | {"deficit": np.full(table.length, np.nan)})


def _step_1(old: Tables, schema: Schema) -> Tables:
    forecasts, messages = old["forecasts"].rows(), old["messages"].rows()
    directions = old["windows"].rows(
        ["ticker", "window", "alpha", *(n for n in old["windows"].values if "direction" in n)]
    )
    for row in messages:
        row["text"] = write_note(row["text"]) if row["kind"].endswith("note") else row["text"]
    rows = {
        "tests": [*map(_direction_1, directions), *map(_lag_1, forecasts)],
        "sizes": [size for row in forecasts for size in _sizes_1(row)],
        "leads": [
            row | _result_1(row["verdict"], row["z"], row["q_value"], row["reason"], row["offset"])
            for row in old["leads"].rows()
        ],
        "messages": messages,
    }

    def code(text: str) -> str:
        return _CODES_1.get(text, text)

    details = old["details"].renamed(_CLASSIC_COLUMNS_1)
    # A test that could not tell had no name.
    details.texts["classic_tests"] = np.array(_CLASSIC_TESTS_1, object)
    details.values["classic_tests"][:] = [*range(len(_CLASSIC_TESTS_1))] * details.length
    return {
        "stocks": old["stocks"],
        **{name: _with_no_deficit(old[name]) for name in ("windows", "twins")},
        **{name: Table.of(schema[name], own) for name, own in rows.items()},
        "filters": old["filters"].recoded(notes=_note_1, steps=code),
        "models": old["models"].recoded(chosen_by=code),
        "details": details.recoded(classic_stages=code, classic_reasons=write_note),
        "distances": old["distances"].recoded(notes=write_note),
    }


def _note_1(sentence: str) -> str:
    """The one that names a flag becomes its code, so that a page can leave the flag out."""
    weekends = re.fullmatch(
        r"Bars of weekends and holidays, left out .*: ([\d,]{1,15})\.", sentence
    )
    bars = weekends and int(weekends[1].replace(",", ""))
    return write_note(Note("weekends", {"bars": bars}) if bars else sentence)


def _result_1(verdict: str, statistic: float, p_value: float, reason: str, offset: int = 0) -> Row:
    return {
        "verdict": _VERDICTS_1.get(verdict, Verdict.REJECTED),
        "statistic": statistic,
        "p_value": p_value,
        "observations": 0,
        "reason": write_note(Note("clocks_differ", {"bars": offset}) if offset else reason),
        "borderline": False,
    }


def _direction_1(row: Row) -> Row:
    # The advice is added when the reason is shown, if it can be followed.
    reason = row["direction_reason"].removesuffix(" A longer window may help.")
    result = _result_1(row["direction"], math.nan, p_value := row["direction_p"], reason)
    if result["verdict"] is Verdict.UNTESTED and not math.isnan(p_value):
        result["verdict"] = Verdict.UNDERPOWERED
    result |= {"observations": row["direction_moves"], "borderline": is_borderline(p_value)}
    return row | result | {"twin": False, "test": "direction"}


def _lag_1(row: Row) -> Row:
    result = _result_1(row["lag"], row["lag_z"], row["lag_p"], row["lag_reason"], row["lag_offset"])
    return row | result | {"alpha": "", "test": "lag"}


def _sizes_1(row: Row) -> list[Row]:
    require(row["wait"] == WAITS, "the bets are wrong")
    sizes = {"spread": [row["spread"], row["spread_ceiling"], math.nan]}
    sizes |= {name: row[name] for name in _BETS_1}
    return [row | {"alpha": "", "size": name, "values": values} for name, values in sizes.items()]


EARLIER = {1: Version(_schema_1, _step_1)}
