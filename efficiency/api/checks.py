"""What every public function checks before and after its work."""

import re

from efficiency.analysis.many_stocks import Outcome, Value
from efficiency.errors import PriceDataError, SettingsError


def succeeded(outcome: Outcome[Value]) -> list[Value]:
    if not outcome.values:
        raise PriceDataError("\n".join(map(str, outcome.problems)) or "No prices were given.")
    return outcome.in_ticker_order()


def check_months(first: str | None, last: str | None) -> None:
    for month in (first, last):
        if month is not None and not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", str(month), re.ASCII):
            raise SettingsError(f"A month is written YYYY-MM, such as 2015-03, not {month!r}.")
    if first and last and first > last:
        raise SettingsError(f"The first month, {first}, comes after the last, {last}.")
