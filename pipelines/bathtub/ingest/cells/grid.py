"""A sheet as a spreadsheet shows it: text cells under lettered columns, with no row left out."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import compress, zip_longest
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from bathtub.errors import Refusal
from bathtub.settings.limits import Limits
from bathtub.wording import Message

_PADDING = " \t\r\n\x00\x0b\x0c\x1a\u00a0\u2007\u202f\u200b\u200e\u200f\ufeff"
_BLANKS_ALLOWED = 20_000_000
_SPARSE = 20  # blank cells for each filled one


class Span(NamedTuple):
    """Merged cells. Positions count from 0, and the last ones are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Grid:
    cells: pl.DataFrame  # columns A, B, C…; trimmed text, null if empty; position i is the sheet's row i + 1
    sheet: str | None = None
    merged: tuple[Span, ...] = ()  # their value is repeated down their first column, and not across
    typed: bool = False  # numbers and dates come from typed cells, written with a point and year first
    hidden: bool = False
    separator: str | None = None
    first_widths: tuple[int, ...] = ()  # how many cells the first rows of a delimited text have, empty ones included
    guesses: tuple[Message, ...] = ()


def letter(position: int) -> str:
    """A, B… Z, AA, AB…"""
    return (letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def lettered(cells: pl.DataFrame) -> pl.DataFrame:
    """Text columns as a grid holds them."""
    if not cells.width:
        return cells
    cells = cells.select(pl.nth(position).alias(letter(position)) for position in range(cells.width)).rechunk()
    with ThreadPoolExecutor(pl.thread_pool_size()) as threads:
        padded = list(compress(cells.columns, threads.map(_may_be_padded, cells)))
    trimmed = cells.with_columns(pl.col(padded).str.strip_chars(_PADDING))
    return trimmed.with_columns(pl.when(pl.col(name) != "").then(name) for name in padded)


def _may_be_padded(cells: pl.Series) -> bool:
    """A look at the first and last bytes, which costs far less than trimming."""
    for end in (0, -1):
        edge = cells.cast(pl.Binary).bin.get(end, null_on_oob=True)
        odd = edge.filter((edge <= ord(" ")) | (edge > 127))
        if edge.count() < cells.count() or odd.is_in([character.encode()[end] for character in _PADDING]).any():
            return True
    return False


def grid_of(rows: Sequence[Sequence[str | None]], limits: Limits, merged: Sequence[Span] = (), **about: Any) -> Grid:
    """A grid from rows of any length."""
    width = max(map(len, rows), default=0)
    check_size(limits, rows=len(rows), columns=width)
    check_density(len(rows), width, sum(map(len, rows)))
    columns = zip_longest(*rows) if width else ()
    cells = pl.DataFrame([pl.Series(letter(index), column, pl.String) for index, column in enumerate(columns)])
    return with_merged(Grid(lettered(cells), **about), merged)


def with_merged(grid: Grid, merged: Sequence[Span]) -> Grid:
    """Repeat the value of merged cells down their first column."""
    height, width = grid.cells.shape
    merged = [span for span in merged if 0 <= span.top <= span.bottom and span.top < height and span.left < width]
    tall: dict[int, list[Span]] = defaultdict(list)
    for span in merged:
        if span.bottom > span.top:
            tall[span.left].append(span)
    cells = grid.cells
    for column, spans in tall.items():
        above = np.arange(height)
        for span in spans:
            above[span.top : span.bottom + 1] = span.top
        values = cells.to_series(column)
        cells = cells.with_columns(values.gather(above).fill_null(values))
    return replace(grid, cells=cells, merged=tuple(merged))


def as_clock(days: float) -> str:
    """A time cell's value as [h]:mm:ss shows it, so that 36 hours are not taken for a day in 1900."""
    minutes, seconds = divmod(round(abs(days) * 86_400), 60)
    return f"{'-' * (days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def as_number(value: float) -> str:
    return f"{value:.9f}".rstrip("0").rstrip(".")


def check_density(rows: int, columns: int, filled: int) -> None:
    """Refuse a large sheet that is nearly all blank: each blank takes memory, and one stray value can make it so."""
    if rows * columns > _BLANKS_ALLOWED + _SPARSE * filled:
        raise Refusal(Message("reading.refused.stray_cell", row=rows, column=letter(columns - 1)))


def check_size(limits: Limits, *, size: int = 0, rows: int = 0, columns: int = 0) -> None:
    """Refuse what is past a limit."""
    if size > limits.file_bytes:
        raise Refusal(Message("reading.refused.too_large", limit=limits.file_gb))
    for name, count in (("rows", rows), ("columns", columns), ("cells", rows * columns)):
        if count > (limit := getattr(limits, name)):
            raise Refusal(Message(f"reading.refused.too_many_{name}", limit=limit))
