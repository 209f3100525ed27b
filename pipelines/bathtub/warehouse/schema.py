"""Each table and column, declared once in `tables/*.toml`. The DDL, the comments and the dictionary come from here.

[columns]                         # columns that several tables share, whichever file they are in
cost = ["DOUBLE", "money", "Meaning", "Sens"]
[groups]                          # runs of shared columns
origin = ["source_file", "source_row"]
[tables.NAME]
en = "One row per …"              # the grain comes first
fr = "Une ligne par …"
key = ["asset"]                   # optional: checked for uniqueness on each run
order = "month"                   # optional: stored by this column, so that a night adds rows at the end
shared = ["asset", "@origin"]
[tables.NAME.columns]             # its own columns, which follow the shared ones
"""

import tomllib
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import polars as pl

from bathtub.wording import Words

_TYPES: dict[str, pl.DataType] = {
    "VARCHAR": pl.String(),
    "BIGINT": pl.Int64(),
    "DOUBLE": pl.Float64(),
    "BOOLEAN": pl.Boolean(),
    "DATE": pl.Date(),
    "TIMESTAMP": pl.Datetime("us"),
    "VARCHAR[]": pl.List(pl.String),
    "DOUBLE[]": pl.List(pl.Float64),
}


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    unit: str  # a key of `units.toml` in the catalogues, or empty
    meaning: dict[str, str]

    def comment(self, words: Words) -> str:
        return self.meaning[words.language] + (f" [{words(f'units.{self.unit}')}]" if self.unit else "")


@dataclass(frozen=True)
class Table:
    name: str
    topic: str
    grain: dict[str, str]
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    order: str | None = None

    @cached_property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: _TYPES[column.type] for column in self.columns})

    def conform(self, frame: pl.DataFrame, timezone: str) -> pl.DataFrame:
        """The declared columns alone, with instants on the plant's clock and with null for what is not a number."""
        return frame.select(_conformed(name, frame.schema[name], kind, timezone) for name, kind in self.schema.items())

    def as_stored(self, rows: pl.DataFrame, skip: int = 0) -> pl.DataFrame:
        """The rows in the warehouse's order, less the first `skip`."""
        if self.order is None:
            return rows[skip:]
        return rows[rows.select(pl.arg_sort_by(self.order, maintain_order=True)).to_series()[skip:]]


def _conformed(name: str, found: pl.DataType, wanted: pl.DataType, timezone: str) -> pl.Expr:
    column = pl.col(name)
    if isinstance(found, pl.Datetime) and found.time_zone:
        column = column.dt.convert_time_zone(timezone).dt.replace_time_zone(None)
    if found.is_float():
        column = pl.when(column.is_finite()).then(column)
    return column.cast(wanted).alias(name)


@cache
def declared_tables() -> dict[str, Table]:
    """A plant's tables."""
    return _tables(_topics("tables"), _topics("tables"))


@cache
def group_tables() -> dict[str, Table]:
    """Those of a group of plants, from `tables/group/*.toml`. They may use the columns that a plant's share."""
    own = _topics("tables/group")
    housekeeping = {name: declared_tables()[name] for name in ("notices", "checks", "broken_views")}
    return _tables(own, _topics("tables") | own) | housekeeping


@cache
def _topics(folder: str) -> dict[str, dict[str, Any]]:
    paths = sorted((Path(__file__).parent / folder).glob("*.toml"))
    return {path.stem: tomllib.loads(path.read_text("utf-8")) for path in paths}


def _tables(topics: dict[str, dict[str, Any]], sharing: dict[str, dict[str, Any]]) -> dict[str, Table]:
    shared = _merged(sharing, "columns")
    groups = _merged(sharing, "groups")
    _merged(topics, "tables")
    return {
        name: _table(name, topic, table, shared, groups)
        for topic, content in topics.items()
        for name, table in content.get("tables", {}).items()
    }


def _merged(topics: dict[str, dict[str, Any]], part: str) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for topic, content in topics.items():
        if twice := merged.keys() & content.get(part, {}).keys():
            raise ValueError(f"{topic}.toml declares {part} again: {sorted(twice)}")
        merged |= content.get(part, {})
    return merged


def _table(name: str, topic: str, table: dict[str, Any], shared: dict[str, Any], groups: dict[str, Any]) -> Table:
    runs = [groups[entry[1:]] if entry.startswith("@") else [entry] for entry in table.get("shared", [])]
    names = [column for run in runs for column in run]
    declared = {column: shared[column] for column in names} | table.get("columns", {})
    columns = tuple(
        Column(column, kind, unit, {"en": en, "fr": fr}) for column, (kind, unit, en, fr) in declared.items()
    )
    grain = {"en": table["en"], "fr": table["fr"]}
    return Table(name, topic, grain, tuple(table.get("key", ())), columns, table.get("order"))
