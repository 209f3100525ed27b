"""A row of large figures, each linked to its definition."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from bathtub.report.batch import Batch, Stamp
from bathtub.report.blocks.columns import Column
from bathtub.wording.columns import formatted_column


@dataclass
class Tile:
    column: str
    label: str | None = None  # these two default as a table's columns do
    style: str | None = None
    note: pl.Expr | None = None  # a line under the figure, such as `sentence(key, words)`
    tone: pl.Expr | None = None  # good, warn or bad: colours the note
    aside: pl.Expr | None = None  # a further line, never coloured
    definition: str | None = None  # an anchor of the method page; by default the column's name, if it is one


@dataclass
class Tiles:
    rows: pl.DataFrame  # one for each page
    tiles: Sequence[str | Tile]

    def html(self, batch: Batch) -> pl.DataFrame:
        tiles = [Tile(tile) if isinstance(tile, str) else tile for tile in self.tiles]
        tiles = [tile for tile in tiles if self._says_something(tile)]
        stamp = Stamp(batch, batch.split(self.rows if tiles else self.rows.clear()).unique("page", keep="first"))
        return stamp.html("blocks/tiles.html", tiles=[self._slots(tile, batch, stamp) for tile in tiles])

    def _says_something(self, tile: Tile) -> bool:
        """A tile that would be a bare dash on every page is left out."""
        return self.rows[tile.column].count() > 0 or tile.note is not None or tile.aside is not None

    def _slots(self, tile: Tile, batch: Batch, stamp: Stamp) -> dict[str, str | None]:
        words = batch.report.words
        column = Column(tile.column, tile.label, tile.style, definition=tile.definition).settled(
            self.rows, batch.report
        )
        style = "" if column.style == "text" else column.style or ""
        return {
            "label": column.label,
            "value": stamp.text(formatted_column(pl.col(tile.column), style, words)),
            "kind": "number" if self.rows.schema[tile.column].is_numeric() else "words",
            "note": "" if tile.note is None else stamp.text(tile.note),
            "aside": "" if tile.aside is None else stamp.text(tile.aside),
            "tone": "" if tile.tone is None else stamp.text(tile.tone),
            "definition": column.definition,
        }
