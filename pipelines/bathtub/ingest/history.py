"""Read an intervention history, in whatever form it was exported or typed, into records."""

import re
from dataclasses import replace
from hashlib import sha256
from pathlib import Path, PurePosixPath

import polars as pl

from bathtub.errors import Refusal
from bathtub.ingest import habits, recognition
from bathtub.ingest.amendments import amend_history
from bathtub.ingest.cells import read_grids
from bathtub.ingest.extract import Extract, raw_text
from bathtub.ingest.fields import Basis, Field, TableSpec
from bathtub.ingest.kinds import kinds, renews_by_words
from bathtub.ingest.mapping import Mapping
from bathtub.ingest.records import RECORDS, WAITING_PARTS, Reading, conformed
from bathtub.ingest.sheets import choose_sheets, source_of
from bathtub.ingest.spelling import plain
from bathtub.ingest.stops import MILESTONES, durations, stop_times
from bathtub.ingest.tables import field_values
from bathtub.settings import Settings
from bathtub.wording import Message

_AS_WRITTEN = (
    Field("cost", "number", recognise=recognition.shows_costs),
    Field("description", plausible=recognition.could_be_text, recognise=recognition.shows_descriptions),
    Field("component", plausible=recognition.could_be_names),
    Field("cause", plausible=recognition.could_be_names),
)
_CHOICES = (Field("onset", "choice"), Field("extent", "choice"), Field("origin", "choice"))
_RENEWS = Field("renews", "flag")
_STAND_INS = ("reported_at", "repair_started_at", "scheduled_at", "created_at")

HISTORY = TableSpec(
    "history",
    (
        *(Field(name, "instant") for name in (*MILESTONES, "scheduled_at", "created_at")),
        Field("started_at", "instant", stand_ins=_STAND_INS, recognise=recognition.shows_dates),
        Field("ended_at", "instant"),
        *_CHOICES,
        _RENEWS,
        Field("unit", plausible=recognition.could_be_units),
        Field("id", plausible=recognition.could_be_ids),
        Field(
            "asset", stand_ins=("location",), plausible=recognition.could_be_assets, recognise=recognition.shows_assets
        ),
        Field("location"),
        Field("kind", plausible=recognition.could_be_kinds, recognise=recognition.shows_kinds),
        Field("family", plausible=recognition.could_be_families, recognise=recognition.shows_families),
        Field("downtime", "duration", plausible=recognition.could_be_durations, recognise=recognition.shows_durations),
        *(Field(name, "duration", plausible=recognition.could_be_durations) for name in ("repair", *WAITING_PARTS)),
        *_AS_WRITTEN,
        Field("status"),
    ),
)


def read_history(path: Path, name: str, settings: Settings) -> Reading:
    """The records of the file at `path`, which the user knows as `name`. Raises `Refusal`."""
    sheets, guesses = choose_sheets(path, HISTORY, source_of(name, settings), settings, _lacks, amend_history)
    with Extract(name, sheets, settings, guesses) as extract:
        habits.set_aside_cancelled(extract)
        habits.set_aside_dated_totals(extract)
        habits.repeat_block_labels(extract)
        habits.swap_back_days(extract)
        records = _records(extract)
        habits.set_aside_bare_dates(extract, records)
        habits.set_aside_copied_sheets(extract, records)
        _refuse_if_undated(extract, records)
        reading = extract.reading(records, _identity(extract))
    return replace(reading, rows=conformed(reading.rows, RECORDS))


def raw_rows(path: Path, name: str, settings: Settings, origins: pl.DataFrame) -> pl.Series:
    """The cells of the rows at `source_sheet` and `source_row`, each row as one text."""
    return raw_text(read_grids(path, settings.limits, source_of(name, settings).encoding), origins)


def _lacks(mapping: Mapping) -> str | None:
    dated = mapping.has("started_at") or (mapping.has("ended_at") and mapping.has("downtime"))
    return None if dated else "started_at"


def _records(extract: Extract) -> pl.DataFrame:
    times, work = extract.abreast(stop_times, _work)
    repair_span_h = (times["repair_ended_at"] - times["repair_started_at"]).dt.total_seconds() / 3600
    return times.with_columns(
        *work,
        *(durations(extract, part)["hours"].alias(f"{part}_h") for part in WAITING_PARTS),
        intervention_id=extract.text("id"),
        asset=_assets(extract),
        family=extract.text("family"),
        family_origin=pl.when(extract.text("family").is_not_null()).then(pl.lit("given")),
        repair_h=durations(extract, "repair", repair_span_h)["hours"],
    )


def _work(extract: Extract) -> list[pl.Series]:
    """What was done, and why."""
    kind = kinds(extract).alias("kind")
    values = [field_values(extract, one) for one in (*_AS_WRITTEN, *_CHOICES)]
    return [kind, *values, _renews(extract, kind).alias("renews")]


def _renews(extract: Extract, kind: pl.Series) -> pl.Series:
    if extract.filled("renews"):
        return field_values(extract, _RENEWS).fill_null(False)
    return renews_by_words(kind, extract.text("description"), extract.text("kind"))


def _assets(extract: Extract) -> pl.Series:
    """A row with no asset takes its functional location. A sheet with no such column is one asset, as is a file."""
    assets, place = extract.text("asset"), extract.places.get("asset")
    if place and "location" in extract.places and not place.borrowed_from:
        if extract.places["location"].basis > Basis.SETTINGS:
            extract.guess("asset_from_location", column=place.label, location=extract.places["location"].label)
        assets = assets.fill_null(extract.text("location"))
    stem = PurePosixPath(re.sub(r"(?i)(?<=\.\w{3})\.(?:gz|zip)$", "", extract.name)).stem
    lacking = [sheet.table.grid.sheet or "" for sheet in extract.sheets if "asset" not in sheet.places]
    by_sheet = len(extract.sheets) > 1 and extract.source.columns.asset is None
    names = {sheet: sheet.strip() if by_sheet and not recognition.is_period(sheet) else stem for sheet in lacking}
    if not names or (place and set(names.values()) == {stem}):
        return assets
    if extract.source.columns.asset is None:
        extract.guess("one_asset", asset=list(dict.fromkeys(names.values()))[:6])
    return assets.fill_null(extract.text("source_sheet").fill_null("").replace_strict(names, default=None))


def _refuse_if_undated(extract: Extract, records: pl.DataFrame) -> None:
    if extract.filled("started_at") and not records["started_at"].count() and not records["ended_at"].count():
        value = extract.text("started_at").drop_nulls()[0][:80]
        raise Refusal(Message("reading.refused.no_dates", column=extract.places["started_at"].label, value=value))


def _identity(extract: Extract) -> str:
    """What files have in common when they are exports of one system."""
    if any(extract.source is block for block in extract.settings.source):
        return "[[source]] " + ", ".join(extract.source.files)
    names = sorted(plain(heading.name) for heading in extract.sheets[0].table.headings if heading.spellings)
    return "columns " + sha256("\n".join(names).encode()).hexdigest()[:16]
