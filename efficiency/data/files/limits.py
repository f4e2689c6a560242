"""How much the reader takes. Ten years of one stock's minutes are 1.3 million rows and 100 MB."""

from efficiency.errors import LimitError

MAX_UPLOAD_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_ARCHIVE_MEMBERS = 20_000
MAX_ROWS_PER_FILE = 20_000_000
MAX_ROWS_AT_ONCE = 60_000_000
MAX_TICKERS_PER_FILE = 1_000
MAX_TICKER_LENGTH = 64


def check_size(size: int, limit: int, subject: str) -> None:
    if size > limit:
        raise LimitError(
            f"{subject} is larger than the limit of {limit / 2**20:,.0f} MB. "
            "Split it by year or by ticker."
        )


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise LimitError(
            f"The file has more than the limit of {limit:,} {things}. Split it into several files."
        )
