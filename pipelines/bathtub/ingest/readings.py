"""Read meter and wear readings: a row for each measure, or a column for each counter."""

from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import polars as pl

from bathtub.errors import Refusal
from bathtub.ingest.extract import Extract
from bathtub.ingest.names import merged_families
from bathtub.ingest.records import INSTANT, ORIGIN, REJECTS, Reading, conformed
from bathtub.ingest.spelling import folded, plain
from bathtub.ingest.tables import Field, TableSpec, extract_of, field_values
from bathtub.settings import Settings
from bathtub.wording import Message

READINGS = pl.Schema({"asset": pl.String(), "at": INSTANT, "measure": pl.String(), "value": pl.Float64(), **ORIGIN})

_COUNTERS = ("hours", "cycles", "km", "miles")
_UNIT_HEADINGS = ("unit", "units", "uom", "unite", "unite de mesure")
_WHEN_AND_WHERE = (Field("asset", required=True), Field("date", "instant", required=True))
_LONG = TableSpec(
    "readings", (*_WHEN_AND_WHERE, Field("value", "number", required=True), Field("measure", required=True))
)
_WIDE = TableSpec("readings", (*_WHEN_AND_WHERE, *(Field(name, "number") for name in _COUNTERS)))


def read_readings(path: Path, settings: Settings, now: datetime) -> Reading:
    """`rows` has a `date`, and `measure` and `value` or else a column for each counter. Raises `Refusal`."""
    try:
        extract = extract_of(path, _LONG, settings)
    except Refusal as refusal:
        reading = _by_counter(path, settings, refusal)
    else:
        reading = _by_measure(extract)
    ahead = pl.col("date") > now + timedelta(days=2)
    said = pl.col("date").dt.convert_time_zone(settings.plant.timezone).dt.strftime("%F")
    rejects = reading.rows.filter(ahead).with_columns(
        code=pl.lit("meters.in_the_future"),
        raw=pl.concat_str("asset", said, pl.exclude("asset", "date", *ORIGIN), separator=" | ", ignore_nulls=True),
        value=said,
    )
    return replace(
        reading, rows=reading.rows.filter(~ahead), rejects=pl.concat([reading.rejects, conformed(rejects, REJECTS)])
    )


def all_readings(files: list[Reading], settings: Settings) -> pl.DataFrame:
    """One row per measure taken, under one spelling of each. A reading that two files repeat stands once."""
    rows = pl.concat([READINGS.to_frame(), *(conformed(_long(file.rows), READINGS) for file in files)])
    usual = {plain(word): name for name in _COUNTERS for words in _WIDE.words[name].values() for word in words}
    usual |= {plain(name): name for name in settings.plant.counters if plain(name) not in usual}
    measures = merged_families(rows["measure"], {})
    named = measures.replace({measure: usual.get(plain(measure), measure) for measure in measures.unique()})
    return rows.with_columns(named).unique(["asset", "at", "measure", "value"], keep="first", maintain_order=True)


def counters(settings: Settings) -> list[str]:
    """The measures that count usage. Any other is a measurement, such as wear."""
    return [*_COUNTERS, *settings.plant.counters]


def _by_measure(extract: Extract) -> Reading:
    """A series in millimetres cannot take a reading in microns: it keeps the unit of most of its rows."""
    with extract:
        rows = pl.DataFrame([field_values(extract, one) for one in _LONG.fields])
        units = rows.select(folded(pl.col("asset", "measure")), unit=folded(pl.lit(_units(extract))))
        count = pl.col("unit").count().over("asset", "measure", "unit")
        usual = pl.col("unit").sort_by("count", descending=True, maintain_order=True).first().over("asset", "measure")
        other = units.with_columns(count=count).select(pl.col("unit") != usual).to_series()
        extract.set_aside(other, "other_unit", "value")
        reading = extract.reading(rows)
    own = pl.col("code").replace({"reading.rejected.other_unit": "meters.other_unit"})
    return replace(reading, rejects=reading.rejects.with_columns(own))


def _units(extract: Extract) -> pl.Series:
    """The column of units is no field, since it names the measure where nothing else does."""
    parts = []
    for sheet in extract.sheets:
        table = sheet.table
        column = next((one.letter for one in table.headings if plain(one.name) in _UNIT_HEADINGS), None)
        parts.append(
            table.body.select(
                pl.col("source_row").cast(pl.Int64),
                unit=pl.col(column) if column else pl.lit(None, pl.String),
                source_sheet=pl.lit(table.grid.sheet, pl.String),
            )
        )
    keys = ["source_sheet", "source_row"]
    return extract.cells[keys].join(pl.concat(parts), on=keys, how="left", nulls_equal=True, maintain_order="left")[
        "unit"
    ]


def _by_counter(path: Path, settings: Settings, as_rows: Refusal) -> Reading:
    try:
        extract = extract_of(path, _WIDE, settings)
    except Refusal:
        raise as_rows from None
    with extract:
        reading = extract.reading(pl.DataFrame([field_values(extract, one) for one in _WIDE.fields]))
        if any(reading.rows[name].count() for name in _COUNTERS):
            return reading
        for name in filter(extract.filled, _COUNTERS):
            example = extract.text(name).drop_nulls()[0][:40]
            raise Refusal(Message("meters.no_number", column=extract.places[name].label, value=example))
        raise Refusal(Message("meters.no_measure"))


def _long(rows: pl.DataFrame) -> pl.DataFrame:
    rows = rows.rename({"date": "at"})
    if "measure" in rows.columns:
        return rows
    return rows.unpivot(index=["asset", "at", *ORIGIN], variable_name="measure").drop_nulls("value")
