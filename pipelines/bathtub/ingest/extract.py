"""The cells of a file's wanted fields, and the account of what becomes of each row."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from types import TracebackType
from typing import Self, TypeVar

import polars as pl

from bathtub.errors import Refusal
from bathtub.ingest.cells import Grid
from bathtub.ingest.expressions import evaluate
from bathtub.ingest.fields import Basis, Field, TableSpec
from bathtub.ingest.mapping import Mapping, Place
from bathtub.ingest.records import COLUMNS, DOUBTS, ORIGIN, REJECTS, Reading, conformed
from bathtub.ingest.values.durations import unit_in
from bathtub.ingest.values.marks import is_ditto, without_blanks
from bathtub.settings import Settings
from bathtub.settings.sources import Columns, Source
from bathtub.wording import Message

First = TypeVar("First")
Second = TypeVar("Second")

_VALUE_LENGTH = 80
_JOINTS = {"text": " / ", "number": " + "}


@dataclass
class Extract:
    name: str
    sheets: list[Mapping]
    settings: Settings
    guesses: list[Message] = field(default_factory=list)
    conventions: dict[str, str] = field(default_factory=dict)  # by their key in `[[source]]`
    kinds: dict[str, list[str]] = field(default_factory=dict)
    _doubts: list[pl.DataFrame] = field(default_factory=list)
    _rejects: list[pl.DataFrame] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.cells = pl.concat(map(self._sheet_cells, self.sheets), how="diagonal", rechunk=len(self.sheets) > 1)
        self.kept = pl.repeat(True, len(self.cells), eager=True)
        for sheet in self.sheets:
            self.guesses += [guess for guess in sheet.guesses if guess not in self.guesses]
        for name, place in self.places.items():
            if place.basis > Basis.NAME and place.borrowed_from in (None, "location") and not self._is_spare(name):
                self.guess("column", column=place.label, field=Message(f"reading.field.{self._label(name)}"), key=name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, fault: BaseException | None, trace: TracebackType | None) -> None:
        """A question about the file is put in the language of its columns."""
        if isinstance(fault, Refusal) and not fault.language and self.language:
            raise Refusal(fault.message, self.language) from None

    @property
    def spec(self) -> TableSpec:
        return self.sheets[0].spec

    @property
    def source(self) -> Source:
        return self.sheets[0].source

    @property
    def typed(self) -> bool:
        return any(sheet.table.grid.typed for sheet in self.sheets)

    @cached_property
    def places(self) -> dict[str, Place]:
        """Each field's place, on the first sheet that has it."""
        return {name: place for sheet in reversed(self.sheets) for name, place in sheet.places.items()}

    @cached_property
    def language(self) -> str | None:
        return self.spec.language_of([heading.name for heading in self.sheets[0].table.headings])

    @cached_property
    def _blank(self) -> pl.Series:
        return pl.Series(dtype=pl.String).clear(len(self.cells))

    def text(self, name: str) -> pl.Series:
        """A field's cells, or those of its `_clock` or `_unit`; all null if the file has none."""
        return self.cells[name] if name in self.cells.columns else self._blank.alias(name)

    def filled(self, name: str) -> bool:
        return name in self.cells.columns and self.cells[name].null_count() < len(self.cells)

    def guess(self, code: str, /, **values: object) -> None:
        if (message := Message(f"reading.guess.{code}", **values)) not in self.guesses:
            self.guesses.append(message)

    def doubt(self, rows: pl.Series, code: str, name: str) -> None:
        """Flag rows over the value of one field."""
        if rows.any():
            self._doubts.append(self._about(rows, f"reading.doubt.{code}", name))

    def set_aside(self, rows: pl.Series, code: str, name: str) -> None:
        """Reject rows over the value of one field. A row keeps the first reason that it is given."""
        if (rows := rows.fill_null(False) & self.kept).any():
            self._rejects.append(self._about(rows, f"reading.rejected.{code}", name))
            self.kept &= ~rows

    def abreast(self, first: Callable[[Self], First], second: Callable[[Self], Second]) -> tuple[First, Second]:
        """Run both at once, and keep the account as if `second` had come after. That one may set no row aside."""
        aside = copy(self)
        aside.guesses, aside._doubts, aside.conventions = [], [], {}
        with ThreadPoolExecutor(1) as thread:
            pending = thread.submit(second, aside)
            results = first(self), pending.result()
        self.guesses += [guess for guess in aside.guesses if guess not in self.guesses]
        self._doubts += aside._doubts
        for key, value in aside.conventions.items():
            self.conventions.setdefault(key, value)
        return results

    def reading(self, rows: pl.DataFrame, source: str = "") -> Reading:
        """The outcome, given a row of values for each row of cells."""
        rows = rows.with_columns(self.cells.select(ORIGIN.names()))
        rejects = pl.concat([DOUBTS.to_frame(), *self._rejects])
        doubts = pl.concat([DOUBTS.to_frame(), *self._doubts])
        doubts = doubts.join(rejects, on=ORIGIN.names(), how="anti", nulls_equal=True)
        grids = [sheet.table.grid for sheet in self.sheets]
        return Reading(
            rows=rows if self.kept.all() else rows.filter(self.kept),
            rejects=conformed(self._in_order(rejects.with_columns(raw=raw_text(grids, rejects))), REJECTS),
            doubts=self._in_order(doubts),
            guesses=tuple(self.guesses),
            language=self.language,
            source=source,
            columns=self._columns(),
            conventions=self.conventions,
            mapped=self._mapped(),
            kinds=self.kinds,
        )

    def _is_spare(self, name: str) -> bool:
        """Whether a field only serves to read others, so that the settings have no key for it."""
        return self.spec.name == "history" and name not in Columns.model_fields

    def _label(self, name: str) -> str:
        return name if self.spec.name == "history" else "other"

    def _sheet_cells(self, sheet: Mapping) -> pl.DataFrame:
        table = sheet.table
        origin = {"source_file": pl.lit(self.name), "source_sheet": pl.lit(table.grid.sheet, pl.String)}
        strays = table.strays.with_columns(code="reading.rejected." + pl.col("code"), **origin)
        self._rejects.append(conformed(strays, DOUBTS))
        columns = [column for one in sheet.spec.fields if one.name in sheet.places for column in _texts(sheet, one)]
        cells = table.body.select(*columns, pl.col("source_row").cast(pl.Int64), **origin)
        cells = self._without_dittos(cells, sheet)
        if not sheet.source.keep:
            return cells
        keep = evaluate(table, sheet.source.keep, "keep", "BOOLEAN").fill_null(False)
        dropped = cells.filter(~keep).with_columns(
            code=pl.lit("reading.rejected.keep"), value=pl.lit(sheet.source.keep)
        )
        self._rejects.append(conformed(dropped, DOUBTS))
        return cells.filter(keep)

    def _without_dittos(self, cells: pl.DataFrame, sheet: Mapping) -> pl.DataFrame:
        names = [name for name in sheet.places if name in cells.columns]
        found = cells.select(is_ditto(pl.col(names)).any()).row(0) if names else ()
        for name in (name for name, has_ditto in zip(names, found, strict=True) if has_ditto):
            above = pl.when(~is_ditto(pl.col(name)).fill_null(False)).then(pl.int_range(pl.len())).forward_fill()
            cells = cells.with_columns(pl.col(name).gather(above))
            self.guess("ditto", column=sheet.places[name].label)
        return cells

    def _about(self, rows: pl.Series, code: str, name: str) -> pl.DataFrame:
        parts = [part for part in (name, f"{name}_clock") if part in self.cells.columns]
        value = pl.concat_str(parts, separator=" ", ignore_nulls=True) if parts else pl.lit("")
        column = self.places[name].label if name in self.places else name
        about = self.cells.filter(rows).select(
            *ORIGIN, code=pl.lit(code), column=pl.lit(column), value=value.str.head(_VALUE_LENGTH)
        )
        return conformed(about, DOUBTS)

    def _in_order(self, notes: pl.DataFrame) -> pl.DataFrame:
        sheets = pl.Enum(list(dict.fromkeys(sheet.table.grid.sheet or "" for sheet in self.sheets)))
        return notes.sort(pl.col("source_sheet").cast(sheets), "source_row", maintain_order=True)

    def _mapped(self) -> dict[str, str | list[str] | bool]:
        """The fields that every sheet has in the same columns, and those better left unread."""
        mapped: dict[str, str | list[str] | bool] = {}
        for name in (name for name in Columns.model_fields if name in self.places):
            place = self.places[name]
            alike = all(name in sheet.places and sheet.places[name].names == place.names for sheet in self.sheets)
            if (
                alike
                and place.names
                and set(place.names) <= {heading.name for heading in self.sheets[0].table.headings}
            ):
                mapped[name] = place.names if len(place.names) > 1 else place.names[0]
        start = self.places.get("started_at")
        lender = [start.borrowed_from] if start and start.borrowed_from in mapped else []
        return mapped | dict.fromkeys([*self.sheets[0].declined, *filter(None, lender)], False)

    def _columns(self) -> pl.DataFrame:
        rows = []
        for sheet in self.sheets:
            for heading in sheet.table.headings:
                uses: list[tuple[str | None, str | None]] = [
                    (name, place.basis.name.lower())
                    for name, place in sheet.places.items()
                    if heading in (*place.columns, place.clock) and not self._is_spare(name)
                ]
                examples = sheet.table.body[heading.letter].head(1000).drop_nulls().head(1).str.head(_VALUE_LENGTH)
                rows += [
                    (self.name, sheet.table.grid.sheet, heading.name, *use, examples.first())
                    for use in uses or [(None, None)]
                ]
            rows += [
                (self.name, sheet.table.grid.sheet, place.label, name, place.basis.name.lower(), None)
                for name, place in sheet.places.items()
                if place.sql
            ]
        return pl.DataFrame(rows, schema=COLUMNS, orient="row")


def raw_text(grids: list[Grid], origins: pl.DataFrame) -> pl.Series:
    """The cells of the given rows, each row as one text."""
    raw = pl.Series("raw", dtype=pl.String).clear(len(origins))
    for grid in grids:
        on_sheet = origins["source_sheet"].eq_missing(grid.sheet) & origins["source_row"].is_between(1, len(grid.cells))
        if on_sheet.any():
            cells = grid.cells[origins["source_row"].filter(on_sheet) - 1]
            joined = pl.concat_str(pl.all().fill_null(""), separator=" | ").str.strip_chars_end(" |")
            raw = raw.scatter(on_sheet.arg_true(), cells.select(joined).to_series())
    return raw


def _texts(sheet: Mapping, one: Field) -> list[pl.Expr]:
    place = sheet.places[one.name]
    parts = [without_blanks(pl.col(heading.letter), one.type) for heading in place.columns]
    if place.sql:
        value = evaluate(sheet.table, place.sql, one.name).str.strip_chars()
        parts = [without_blanks(pl.lit(value.replace("", None)), one.type)]
    texts = []
    if len(parts) > 1:
        if one.type == "number":
            texts = [part.alias(f"{one.name}+{index}") for index, part in enumerate(parts)]
        elif one.type == "duration":
            units = [unit_in(heading.name) or "" for heading in place.columns]
            parts = [
                part.str.replace(r"^([0-9.,]+)$", f"${{1}}{unit}") for part, unit in zip(parts, units, strict=True)
            ]
        joined = pl.concat_str(parts, separator=_JOINTS.get(one.type, " "), ignore_nulls=True)
        parts = [pl.when(joined != "").then(joined)]
    texts += [part.alias(one.name) for part in parts]
    if place.clock:
        texts.append(without_blanks(pl.col(place.clock.letter), "number").alias(f"{one.name}_clock"))
    if one.type == "duration":
        texts.append(
            pl.lit(unit_in(place.label) if len(place.names) == 1 else None, pl.String).alias(f"{one.name}_unit")
        )
    return texts
