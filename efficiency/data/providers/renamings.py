"""The former codes of a Moscow share, under which its empty months may be filed."""

from functools import lru_cache

from efficiency.data.providers.client import BadReply, Client
from efficiency.data.providers.moex import FORMER_CODES, ask_for_table
from efficiency.data.providers.names import MONTH, TICKER, describe_months
from efficiency.errors import DownloadError

_CHANGES = "/iss/history/engines/stock/markets/shares/securities/changeover.json"


def former_code_notes(client: Client, ticker: str, absent: tuple[str, ...]) -> list[str]:
    """A note for each earlier code whose time holds some of the ``absent`` months."""
    codes, code = [], ticker
    for month, old, new in sorted(_changes(client), reverse=True):
        if new == code:
            codes.append((old, month))
            code = old
    notes = []
    for (old, until), (_, since) in zip(codes, [*codes, ("", "")][1:], strict=True):
        months = tuple(month for month in absent if since <= month <= until)
        # The download itself has looked under a code that it knows.
        if months and old != FORMER_CODES.get(ticker, ("",))[0]:
            notes.append(
                f"Its code was {old} until {until}, so download {old} for "
                f"{describe_months(months)}."
            )
    return notes


@lru_cache(maxsize=1)  # once for all the tickers of a download
def _changes(client: Client) -> list[tuple[str, str, str]]:
    """Each change's date, old code and new code. They are only hints, so one attempt will do."""
    try:
        rows = ask_for_table(client, _CHANGES, "changeover", {}) or []
    except (BadReply, DownloadError):
        return []
    cells = (
        [str(row.get(name)) for name in ("action_date", "old_secid", "new_secid")] for row in rows
    )
    return [
        (date[:7], old, new)
        for date, old, new in cells
        if MONTH.fullmatch(date[:7]) and TICKER.fullmatch(old) and old != new
    ]
