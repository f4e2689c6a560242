"""The tables of today's format, whose columns are the results' own, and their files in Parquet."""

import io
import json
import re
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from efficiency.analysis import columns
from efficiency.analysis.columns import (
    COUNT,
    FLAG,
    NAME,
    NOTE,
    POSITIVE,
    SPAN,
    TEXT,
    Column,
    Columns,
    words,
)
from efficiency.analysis.filters.effects import DETAILS
from efficiency.core.messages import Note, sentence

VERSION = 3
MOST_STOCKS = 1000
# Each tree's measure, and whether it has the paper's block length for each pair.
TREES = (("comovement", False), ("kl", False), ("kl", True))
# A value, its place in a list, and what Arrow needs beside them for a moment.
BYTES_PER_VALUE = 12
_PAIRS = 1_000_000
# The α that was asked for, in the tables that have rows for each.
_AT = {"at": words(r"best|[\d.e-]+")}

TABLES: dict[str, Columns] = {
    "catalog": {
        **dict.fromkeys(("ticker", "name", "sector"), NAME),
        "simulated": FLAG,
        "bar_seconds": COUNT,
        **SPAN,
    },
    "stocks": columns.STOCK_COLUMNS | _AT,
    "windows": columns.WINDOW | columns.PAPER_COLUMNS | _AT,
    "verdicts": columns.LABEL | columns.OWN_PAST_COLUMNS | columns.MARKET_COLUMNS,
    "twins": columns.TWIN_COLUMNS | _AT,
    "twin_lags": columns.TWIN_LAG_COLUMNS,
    "leads": SPAN | columns.LEAD_COLUMNS,
    **{
        name: {**each.columns, **(_AT if each.depends_on_alpha else {})}
        for name, each in DETAILS.items()
    },
    # Pairs come in the order of SciPy's condensed form.
    "distances": {
        **SPAN,
        "measure": words("kl|comovement"),
        "per_pair_k": FLAG,
        **_AT,
        "error": TEXT,
        "tickers": NAME.listed(MOST_STOCKS),
        "distance": POSITIVE.listed(_PAIRS),
        "k": Column("int64", 0, 31).listed(_PAIRS),
        "noise": POSITIVE.listed(_PAIRS),
        "branch_sizes": COUNT.listed(MOST_STOCKS),
        "branch_members": NAME.listed(_PAIRS),
        "support": columns.SHARE.listed(MOST_STOCKS),
        "notes": NOTE.listed(1000),
        "left_out": NAME.listed(MOST_STOCKS),
        "why_left_out": TEXT.listed(MOST_STOCKS),
    },
    "grid": columns.GRID_COLUMNS,
    "notes": {"of_market": FLAG, "note": NOTE},
    # Only an earlier release could fail ``in_market`` alone.
    "problems": {"in_market": FLAG, "subject": NAME, "message": TEXT},
}


def write_note(note: Note) -> str:
    """A note as JSON: its code, and its values."""
    # Values may be NumPy's numbers.
    options: dict[str, Any] = {"separators": (",", ":"), "default": lambda number: number.item()}
    return json.dumps([note.code, note.values], ensure_ascii=False, **options)


@lru_cache(maxsize=1024)
def read_note(text: str) -> Note:
    match json.loads(text):
        case str(said):
            return sentence(said)
        case [str(code), dict(values)]:
            return Note(code, values)
    raise ValueError("a note is not one")


def _type(column: Column) -> pa.DataType:
    single = pa.type_for_alias("string" if column.kind == "note" else column.kind)
    return pa.list_(single) if column.items else single


def _each_note(cells: Any, column: Column, convert: Any) -> Any:
    if column.kind != "note":
        return cells
    return [[*map(convert, cell)] for cell in cells] if column.items else [*map(convert, cells)]


def to_arrow(table: pd.DataFrame, of: Columns) -> pa.Table:
    """Those columns of the table, with notes as JSON."""
    cells = {name: _each_note(table[name], column, write_note) for name, column in of.items()}
    return pa.table(
        {name: pa.array(cells[name], _type(of[name]), from_pandas=False) for name in of}
    )


def to_frame(table: pa.Table, of: Columns) -> pd.DataFrame:
    """The table as results have it. Its columns beyond those are an earlier release's numbers."""
    found = {}
    for name in table.column_names:
        column = of.get(name, columns.NUMBER)
        cells = table[name].cast(_type(column)).to_numpy()
        found[name] = column.array(_each_note(cells, column, read_note))
    return pd.DataFrame(found)


def to_parquet(table: pa.Table) -> bytes:
    """It is not compressed: the zip does that, so its sizes are those that a reader must hold."""
    if "at" in table.column_names:
        # Much is alike from one α to the next, and packs well side by side.
        keys = ("ticker", "twin", "year", "month", "first_month", "last_month", "measure")
        table = table.sort_by([(key, "ascending") for key in keys if key in table.column_names])
    # Numbers that come again and again pack best as a dictionary, and the rest byte by byte.
    varied, repeated = list[str](), list[str]()
    for name in table.column_names:
        values = _values(table[name])
        is_varied = pa.types.is_floating(values.type) and 3 * len(values.unique()) > len(values)
        leaf = f"{name}.list.element" if pa.types.is_list(table[name].type) else name
        (varied if is_varied else repeated).append(leaf)
    file = io.BytesIO()
    pq.write_table(
        table.combine_chunks(),
        file,
        row_group_size=max(len(table), 1),
        compression="none",
        use_dictionary=repeated,
        use_byte_stream_split=varied,
        write_statistics=False,
        store_schema=False,
    )
    return file.getvalue()


def _values(cells: pa.ChunkedArray) -> pa.Array:
    """All the cells, or all the items of their lists."""
    whole = cells.combine_chunks()
    return whole.flatten() if pa.types.is_list(whole.type) else whole


def bytes_to_hold(parquet: bytes) -> int:
    """It is known before any value is read, since a few bytes can stand for millions of them."""
    metadata = pq.read_metadata(pa.BufferReader(parquet))
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
    if any(chunk.compression != "UNCOMPRESSED" for chunk in chunks):
        raise ValueError("it is compressed within the zip")
    return BYTES_PER_VALUE * sum(abs(chunk.num_values) for chunk in chunks)


def read_parquet(parquet: bytes) -> tuple[pa.Table, int]:
    """The table, which holds each distinct text once, and the bytes of its texts spelled out."""
    leaves = pq.ParquetFile(pa.BufferReader(parquet)).schema
    texts = [leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY"]
    table = pq.ParquetFile(pa.BufferReader(parquet), read_dictionary=texts).read(use_threads=False)
    coded = (each for each in map(_values, table.columns) if pa.types.is_dictionary(each.type))
    lengths = (pc.binary_length(each.dictionary).take(each.indices) for each in coded)
    return table, sum(each.sum().as_py() or 0 for each in lengths)


def check_columns(table: pa.Table, of: Columns) -> None:
    """Raise ValueError unless each of those columns is there, and holds what the format allows."""
    for name, column in of.items():
        if name not in table.column_names:
            raise ValueError(f"its column {name} is missing")
        if wrong := _fault(table[name], column):
            raise ValueError(f"its column {name} has {wrong}")


def _fault(cells: pa.ChunkedArray, column: Column) -> str:
    values = _values(cells)
    empty = cells.null_count or values.null_count
    if pa.types.is_dictionary(values.type):
        values = values.dictionary
    if (pa.list_(values.type) if pa.types.is_list(cells.type) else values.type) != _type(column):
        return "the wrong type"
    if empty:
        return "an empty cell"
    if column.items and (lengths(cells) > column.items).any():
        return "a list of the wrong length"
    if values.type == pa.string():
        texts = values.unique().to_pylist()
        pattern = re.compile(column.pattern or "(?s).*", re.ASCII)
        fit = all(len(text) <= column.high and pattern.fullmatch(text) for text in texts)
        return "" if fit else "a text that does not belong there"
    numbers = values.to_numpy(zero_copy_only=False)
    return (
        "a number out of range" if np.any((numbers < column.low) | (numbers > column.high)) else ""
    )


def lengths(cells: pa.ChunkedArray) -> Any:
    """The number of items in each cell."""
    return pc.list_value_length(cells).to_numpy()
