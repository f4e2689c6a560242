"""Each earlier version of the format, and the step up from it.

A step takes a version's tables, and gives the next one's. What no step fills is blank or empty, so
a new quantity needs only a higher ``VERSION``. The result is checked as today's files are.
"""

from collections.abc import Mapping

import pyarrow as pa

from efficiency.analysis.columns import NUMBER, RETIRED, frame
from efficiency.sources.study import format
from efficiency.sources.study.manifest import Manifest
from efficiency.sources.study.upgrades import version_1, version_2

_SHARED = (
    "stocks",
    "filters",
    "models",
    "windows",
    "details",
    "twins",
    "leads",
    "distances",
    "messages",
)
TABLES = {1: (*_SHARED, "forecasts"), 2: (*_SHARED, "tests", "sizes")}
_STEPS = {1: version_1.step, 2: version_2.step}


def upgrade(old: Mapping[str, pa.Table], manifest: Manifest) -> dict[str, pa.Table]:
    frames = {
        name: table.cast(_spelled_out(table.schema)).to_pandas() for name, table in old.items()
    }
    for version in range(manifest.version, format.VERSION):
        frames = _STEPS[version](frames)
    frames["stocks"]["digest"] = frames["stocks"]["ticker"].map(dict(manifest.digests))
    tables = {}
    for name, columns in format.TABLES.items():
        own = frames[name] if name in frames else frame([], columns)
        blanks = {n: [each.blank] * len(own) for n, each in columns.items() if n not in own}
        retired = {n: NUMBER for n in own if n.startswith(RETIRED)}
        tables[name] = format.to_arrow(own.assign(**blanks), {**columns, **retired})
    return tables


def _spelled_out(schema: pa.Schema) -> pa.Schema:
    def plain(kind: pa.DataType) -> pa.DataType:
        if pa.types.is_list(kind):
            return pa.list_(plain(kind.value_type))
        return kind.value_type if pa.types.is_dictionary(kind) else kind

    return pa.schema({field.name: plain(field.type) for field in schema})
