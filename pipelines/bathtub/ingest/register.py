"""Read the asset register. It decides which hours count, so a fault in it stops the run, as in the settings."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import polars as pl

from bathtub.errors import BathtubError, Refusal
from bathtub.ingest.names import merged_families
from bathtub.ingest.records import Reading
from bathtub.ingest.spelling import fold
from bathtub.ingest.tables import Field, TableSpec, extract_of, field_values
from bathtub.settings import Settings
from bathtub.wording import Message

_SPEC = TableSpec(
    "register",
    (
        Field("asset", required=True),
        *(Field(name, "date") for name in ("commissioned", "retired")),
        *(Field(name) for name in ("name", "model", "line", "calendar")),
    ),
)
_FIELDS = [field.name for field in _SPEC.fields]
_YEARS_AHEAD = 10
_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".gz", ".zip"}


def register_file(folder: Path) -> Path | None:
    """`assets.csv`, or the same under another table's extension."""
    found = sorted(path for path in folder.glob("[Aa]ssets.*") if path.suffix.lower() in _SUFFIXES)
    if len(found) > 1:
        raise BathtubError(Message("register.several", files=[path.name for path in found]))
    return found[0] if found else None


def read_register(path: Path, settings: Settings) -> Reading:
    """One row per asset, with lines and models under one spelling each. Raises `BathtubError`."""
    try:
        with extract_of(path, _SPEC, settings) as extract:
            rows = pl.DataFrame([field_values(extract, one) for one in _SPEC.fields])
            reading = extract.reading(rows.with_columns(_in_the_past(extract.text("commissioned"))))
    except Refusal as refusal:
        message = Message("register.refused", file=path.name, cause=refusal.message)
        raise BathtubError(message, settings.plant.language or refusal.language) from None
    rows = reading.rows.with_columns(
        *(merged_families(reading.rows[name], {}) for name in ("line", "model")),
        calendar=_calendar_names(reading.rows["calendar"], settings.calendars),
    )
    if fault := _first_fault(rows, reading.doubts, settings):
        row, cause = fault
        message = Message("register.fault", file=path.name, row=row["source_row"], cause=cause)
        raise BathtubError(message, settings.plant.language or reading.language)
    return replace(reading, rows=rows, guesses=(*reading.guesses, *_perhaps_headings(rows)))


def _in_the_past(written: pl.Series) -> pl.Expr:
    """A year written as 68 is read as 2068. No machine is registered decades before it comes."""
    day, in_full = pl.col("commissioned"), written.str.contains(r"[0-9]{4}")
    far_ahead = day.dt.year() > date.today().year + _YEARS_AHEAD
    return pl.when(far_ahead, ~in_full).then(day.dt.offset_by("-100y")).otherwise(day)


def _perhaps_headings(rows: pl.DataFrame) -> list[Message]:
    """A workshop's heading or a footnote would count as an asset that never fails, which flatters the plant."""
    bare = pl.all_horizontal(pl.col(_FIELDS[1:]).is_null())
    odd = rows.filter(bare, bare.mean() < 0.5, pl.col("asset").str.contains(r"^\S*\pL{4}\S*(?:\s|$)"))
    if odd.is_empty():
        return []
    return [Message("register.perhaps_heading", n=len(odd), name=odd["asset"][0], row=odd["source_row"][0])]


def _calendar_names(written: pl.Series, calendars: Collection[str]) -> pl.Series:
    declared = {fold(name): name for name in calendars}
    return written.replace({name: declared.get(fold(name), name) for name in written.drop_nulls().unique()})


def _first_fault(rows: pl.DataFrame, doubts: pl.DataFrame, settings: Settings) -> tuple[dict[str, Any], Message] | None:
    for row in doubts.filter(pl.col("code").str.ends_with("unreadable_date")).head(1).iter_rows(named=True):
        return row, Message("register.not_a_date", value=row["value"], column=row["column"])
    for row in rows.filter(pl.col("retired") <= pl.col("commissioned")).head(1).iter_rows(named=True):
        return row, Message("register.retired_first", **row)
    known = list(settings.calendars)
    for row in rows.filter(~pl.col("calendar").is_in(pl.Series(known, dtype=pl.String).implode())).iter_rows(
        named=True
    ):
        nearest = get_close_matches(row["calendar"], known, 1)
        return row, Message("register.near_calendar" if nearest else "register.no_calendar", nearest=nearest, **row)
    versions = rows.with_columns(key=pl.col("asset").str.to_lowercase()).unique(
        ["key", *_FIELDS[1:]], keep="first", maintain_order=True
    )
    again = versions.with_columns(first=pl.col("source_row").first().over("key")).filter(
        ~pl.col("key").is_first_distinct()
    )
    for row in again.head(1).iter_rows(named=True):
        return row, Message("register.twice", **row)
    return None
