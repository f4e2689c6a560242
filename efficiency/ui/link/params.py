"""The whole view as URL parameters. Their names and values are a public interface."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any, Generic, Literal, TypeVar
from urllib.parse import unquote

from efficiency.analysis.forecast.pooled_trades import HIGHEST_FEE
from efficiency.analysis.hypotheses import OVERALL, TESTS
from efficiency.analysis.ranking.run import check_size
from efficiency.core.errors import EfficiencyError
from efficiency.core.settings import Bar, Estimator, Period, Settings, parse_arma
from efficiency.present.verdict.sentences import BOTH
from efficiency.prices.hours import CUSTOM
from efficiency.prices.simulated import VolatilityModel
from efficiency.reader import ReadOptions
from efficiency.sources.catalog import source_named
from efficiency.sources.comparing import parse_date

T = TypeVar("T")
_Enum = TypeVar("_Enum", bound=StrEnum)
_LONGEST_VALUE = 20_000


@dataclass(frozen=True, eq=False)
class Param(Generic[T]):
    """``parse`` raises ValueError for a bad value. ``limits`` are those of a number."""

    name: str
    default: T
    parse: Callable[[str], T]
    write: Callable[[Any], str] = str
    limits: tuple[Any, Any] = (None, None)

    def __post_init__(self) -> None:
        ALL[self.name] = self


ALL: dict[str, Param[Any]] = {}


def _number(name: str, default: T, low: float, high: float) -> Param[T]:
    kind = type(low)

    def parse(text: str) -> Any:
        if not low <= kind(text) <= high:
            raise ValueError(text)
        return kind(text)

    return Param(name, default, parse, limits=(low, high))


def _switch(name: str, default: bool = False) -> Param[bool]:
    return Param(name, default, lambda text: bool(("0", "1").index(text)), lambda on: str(int(on)))


def _choice(name: str, default: _Enum) -> Param[_Enum]:
    return Param(name, default, type(default))


def _alpha(text: str) -> float | Literal["best"]:
    """Any that a study can be published at. Prices take only those within the limits."""
    return Settings(alpha="best" if text == "best" else float(text)).alpha


def _bar(text: str) -> Bar:
    """A bare number counts minutes."""
    return Bar.parse(f"{text}min" if text.isdecimal() else text)


def _test_name(text: str) -> str:
    if text not in (*TESTS, BOTH):
        raise ValueError(text)
    return text


def _month(text: str) -> str:
    if not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", text, re.ASCII):
        raise ValueError(text)
    return text


def _read_list(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(unquote(item) for item in text.split(",") if item))


def _write_list(items: tuple[str, ...]) -> str:
    return ",".join(item.replace("%", "%25").replace(",", "%2C") for item in items)


def _read_texts(text: str) -> dict[str, str]:
    return _texts(json.loads(text))


def _texts(value: Any) -> dict[str, str]:
    if not (isinstance(value, dict) and all(isinstance(each, str) for each in value.values())):
        raise ValueError(value)
    return value


def _write_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), sort_keys=True)


def options_from_texts(texts: Mapping[str, str]) -> ReadOptions:
    given: dict[str, Any] = {name: text for name, text in texts.items() if text}
    return ReadOptions(**given)


def options_as_texts(options: ReadOptions) -> dict[str, str]:
    texts = {name: str(value) for name, value in vars(options).items() if value is not None}
    if options.hours and options.hours.name != CUSTOM:
        texts["hours"] = options.hours.name
    return texts


def _read_corrections(text: str) -> dict[str, ReadOptions]:
    return {name: options_from_texts(_texts(each)) for name, each in json.loads(text).items()}


def _write_corrections(corrections: Mapping[str, ReadOptions]) -> str:
    return _write_json({name: options_as_texts(each) for name, each in corrections.items()})


_PAPER = Settings()

SOURCE: Param[str | None] = Param("source", None, source_named)
STUDY: Param[str | None] = Param("study", None, str)
MARKET_SEED = _number("sim_seed", 0, 0, 999_999)
MARKET_STOCKS = _number("sim_stocks", 12, 2, 50)
MARKET_MONTHS = _number("sim_months", 24, 1, 120)
MARKET_LAG = _switch("sim_lag")
CORRECTIONS: Param[dict[str, ReadOptions]] = Param(
    "read", {}, _read_corrections, _write_corrections
)
SECTORS: Param[dict[str, str]] = Param("sectors", {}, _read_texts, _write_json)
TICKERS: Param[tuple[str, ...] | None] = Param("tickers", None, _read_list, _write_list)
FIRST: Param[str | None] = Param("from", None, _month)
LAST: Param[str | None] = Param("to", None, _month)

ALPHA = Param("alpha", _PAPER.alpha, _alpha, limits=(0.001, 0.5))
ESTIMATOR = _choice("estimator", Estimator.SIG1)
STALENESS = _switch("staleness", default=True)
ARMA = Param("arma", _PAPER.arma, parse_arma, lambda order: "{},{}".format(*order))
BARS: Param[Bar | None] = Param("bars", None, _bar, lambda bar: bar.code)
WEEKENDS = _switch("weekends")
WINDOW = Param("window", Period.MONTH, Period, lambda period: period.code)
STEP: Param[Period | None] = Param("step", None, Period, lambda period: period.code)

TEST_SHOWN = Param("verdict", OVERALL.name, _test_name)
FDR = _switch("fdr")
REVEAL = _switch("reveal")
STOCK: Param[str | None] = Param("stock", None, str)
MONTH: Param[str | None] = Param("month", None, str)
COMPARE: Param[tuple[str, ...]] = Param("compare", (), _read_list, _write_list)
PLACEBO = _switch("placebo")
COST: Param[float | None] = _number("cost", None, 0.0, 100.0)
PER_PAIR_K = _switch("per_pair_k")
GROUPS: dict[str, Param[int | None]] = {
    measure: _number(f"groups_{measure}", None, 1, 100_000) for measure in ("comovement", "kl")
}
FEE = _number("fee", 0.0, 0.0, float(HIGHEST_FEE))
AT: Param[date | None] = Param("at", None, parse_date)
BY: Param[str | None] = Param("by", None, check_size)
AGAINST: Param[str | None] = Param("against", None, str)
GROUP: Param[str | None] = Param("group", None, str)
SAME_MONTHS = _switch("same_months")
COUNTRY: Param[str | None] = Param("country", None, str.upper)
DECADE: Param[str | None] = Param("decade", None, str)
DEPEND_ON_PRICES: tuple[Param[Any], ...] = (TICKERS, FIRST, LAST, *GROUPS.values(), AT)
LOOKED_INTO: tuple[Param[Any], ...] = (STOCK, MONTH, COMPARE)
# Each market has its own of these, and Back does not undo them.
OF_A_MARKET: tuple[Param[Any], ...] = (CORRECTIONS, SECTORS)

LAB_VOLATILITY = _choice("lab_volatility", VolatilityModel.GARCH)
LAB_STALENESS = _number("lab_staleness", 20, 0, 50)
LAB_TICK = _number("lab_tick", 0.3, 0.0, 2.0)
LAB_BOUNCE = _number("lab_bounce", 0, 0, 5)
LAB_PATTERN = _number("lab_pattern", 0, 0, 50)
LAB_LAG = _number("lab_lag", 0, 0, 60)
LAB_SEED = _number("lab_seed", 0, 0, 999_999)


def read_query(query: Mapping[str, str]) -> tuple[dict[str, Any], list[str]]:
    """The values in a link, and a note for each that is bad. Others' parameters are ignored."""
    values, notes = {}, []
    for name, text in query.items():
        if name not in ALL:
            continue
        try:
            if len(text) > _LONGEST_VALUE:
                raise ValueError(name)
            values[name] = ALL[name].parse(text)
        except (ValueError, TypeError, AttributeError, RecursionError, EfficiencyError):
            notes.append(fallback_note(ALL[name], text))
    return values, notes


def fallback_note(param: Param[Any], text: str) -> str:
    shown = text if len(text) <= 40 else text[:40] + "…"
    allowed = "" if param.limits[0] is None else " (it goes from {} to {})".format(*param.limits)
    return (
        f"The link's {param.name} “{shown}” cannot be used here{allowed}, so the default is shown."
    )


def write_query(values: Mapping[str, Any], always: Mapping[str, Any]) -> dict[str, str]:
    """The values that differ from their defaults, and those of ``always`` in any case."""
    changed = {name: value for name, value in values.items() if value != ALL[name].default}
    merged = changed | dict(always)
    return {name: ALL[name].write(merged[name]) for name in ALL if merged.get(name) is not None}
