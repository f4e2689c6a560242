"""One reader for the price files of any vendor."""

from efficiency.data.files.options import DateOrder, ReadOptions, Stamp, ZeroVolume
from efficiency.data.files.planning import Batch, Plan, plan_reading
from efficiency.data.files.reading import prices_from_frame, read_prices
from efficiency.data.files.reports import Dropped, FileReport, Layout, Loaded, TickerReport
from efficiency.data.files.unpack.sources import Upload

__all__ = [
    "Batch",
    "DateOrder",
    "Dropped",
    "FileReport",
    "Layout",
    "Loaded",
    "Plan",
    "ReadOptions",
    "Stamp",
    "TickerReport",
    "Upload",
    "ZeroVolume",
    "plan_reading",
    "prices_from_frame",
    "read_prices",
]
