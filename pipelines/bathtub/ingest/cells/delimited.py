"""Cut a delimited text into cells: find its separator, mend its stray quotes, and let Polars do the rest."""

import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import polars as pl

from bathtub.errors import Refusal
from bathtub.ingest.cells.grid import Grid, check_density, check_size, letter, lettered
from bathtub.settings.limits import Limits
from bathtub.wording import Message

_SEPARATORS = (b"\t", b";", b"|", b",")
_SAMPLE_BYTES = 1 << 17
_BLOCK_BYTES = 1 << 18
_QUOTED = re.compile(rb'(?<![^\t;|,\n]) ?"(?:[^"]++|"")*+"(?![^\t;|,\r\n])')
_DATE = re.compile(rb"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}")


def delimited_grid(text: bytes, limits: Limits) -> Grid:
    """The cells of a text in UTF-8."""
    if b"\r" in text[:_SAMPLE_BYTES] and text.count(b"\r", 0, _SAMPLE_BYTES) > 2 * text.count(b"\n", 0, _SAMPLE_BYTES):
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not text or text.isspace():
        return Grid(pl.DataFrame())
    lines = [line for line in _first_lines(text) if line.strip()]
    declared = re.match(rb'"?sep=([\t;|,:^~!])"?\r?\n', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(lines)
    if separator is None:
        separator, text = b"\t", re.sub(rb"(?m)^ +| +(?=\r?$)", b"", text)
        text = re.sub(rb"  +", b"\t", text)
    if declared:
        text = text[declared.end() :]  # a spreadsheet does not show this line
    quoted = b'"' in text
    if quoted and not _is_well_quoted(text, separator):
        text = b"".join(_well_quoted(text, separator, _usual([line.count(separator) for line in lines])))
    widths = tuple(line.count(separator) + 1 for line in _first_lines(text))
    cells = _cells(text, separator, max(widths, default=1), quoted, limits)
    if quoted and b'=""' in text[:_SAMPLE_BYTES]:  # ="007" keeps a spreadsheet from dropping the zeros
        cells = cells.select(pl.all().str.replace(r'^="([^"]*)"$', "$1"))
    return Grid(lettered(cells), separator=separator.decode(), first_widths=widths)


def spread(grid: Grid, limits: Limits) -> Grid:
    """A delimited text that a spreadsheet opened with the wrong separator has each of its rows in one cell."""
    if grid.cells.width != 1 or grid.cells["A"].count() < 2:
        return grid
    lines = grid.cells["A"].str.replace_all(r"[\r\n]", " ")
    cut = lines.drop_nulls().head(100).str.contains(r"[;,\t|]")
    if int(cut.sum()) < max(0.9 * len(cut), 2) or not cut[0]:
        return grid
    again = delimited_grid(lines.fill_null("").str.join("\n").item().encode(), limits)
    return replace(again, sheet=grid.sheet, hidden=grid.hidden, guesses=grid.guesses)


def _first_lines(text: bytes) -> list[bytes]:
    """The first rows, with their quoted cells emptied."""
    lines = _QUOTED.sub(b"q", text[:_SAMPLE_BYTES]).split(b"\n")
    return lines[:-1] if len(text) > _SAMPLE_BYTES and len(lines) > 1 else lines


def _separator(lines: list[bytes]) -> bytes | None:
    """The mark that cuts the most lines into the same number of cells. One that no header could hold comes last."""
    headers = [line for line in lines[:50] if not _DATE.search(line)]

    def merit(mark: bytes) -> tuple[bool, float]:
        counts = [line.count(mark) for line in lines]
        usual = _usual(counts)
        in_a_header = any(line.count(mark) >= usual * 0.6 for line in headers)
        agreement = sum(min(count, usual) - min(abs(count - usual), usual) / 2 for count in counts if count)
        return usual > 0 and in_a_header and agreement > 0, agreement * (0.6 if mark == b"," else 1)

    best = max(_SEPARATORS, key=merit)
    if 3 * sum(best in line for line in lines) >= len(lines):
        return best
    return None if 2 * sum(b"  " in line.strip() for line in lines) > len(lines) else best


def _usual(counts: list[int]) -> int:
    tally = Counter(count for count in counts if count)
    return max(tally, key=lambda count: (tally[count], count), default=0)


def _is_well_quoted(text: bytes, separator: bytes) -> bool:
    """Whether every pair of quotes wraps a cell, on one line. Most files pass, and skip the mending."""
    edges = np.zeros(256, bool)
    edges[list(b'"\r\n' + separator)] = True
    cuts = [0]
    while cuts[-1] < len(text):
        cuts.append(text.find(b"\n", cuts[-1] + _BLOCK_BYTES) + 1 or len(text))

    def is_sound(start: int, end: int) -> bool:
        block = np.frombuffer(b"\n" + text[start:end] + b"\n", np.uint8)
        quotes, breaks = np.flatnonzero(block == ord('"')), np.flatnonzero(block == ord("\n"))
        if (np.searchsorted(quotes, breaks) & 1).any():
            return False
        return bool(edges[block[quotes[::2] - 1]].all() and edges[block[quotes[1::2] + 1]].all())

    with ThreadPoolExecutor(2) as threads:
        return all(threads.map(is_sound, cuts, cuts[1:]))


def _well_quoted(text: bytes, separator: bytes, usual_count: int) -> Iterator[bytes]:
    """The text in pieces, where each quote that opens or closes no cell has become a character of its cell."""
    mark = re.escape(separator)
    end = rb"(?=" + mark + rb"|\r?\n|\r?\Z)"
    sound = re.compile(rb'(?:[^"]++|(?<![^' + mark + rb'\n])"[^"\n]*+(?:""[^"\n]*+)*+"' + end + rb")*+")
    whole = re.compile(rb' *"((?:[^"]++|""){0,2000}+)" *' + end)
    loose = re.compile(rb' *"((?:(?!' + mark + rb'")[^\n]){0,4000}?)(?<!\\)" *' + end)
    bare = re.compile(rb"[^" + mark + rb"\n]*?" + end)
    position = 0
    while (quote := _end_of(sound, text, position)) < len(text):
        start = max(text.rfind(separator, position, quote), text.rfind(b"\n", position, quote), position - 1) + 1
        yield text[position:start]
        if (cell := whole.match(text, start)) and not _swallows_rows(text, cell, separator, usual_count):
            inside, position = cell[1], cell.end()
        elif (cell := loose.match(text, start)) and cell[1].count(separator) < max(usual_count, 1):
            inside, position = re.sub(rb'\\"|""?', b'""', cell[1]), cell.end()
        else:
            position = _end_of(bare, text, start)
            inside = text[start:position].replace(b'"', b'""')
        yield b'"' + inside + b'"'
    yield text[position:]


def _end_of(pattern: re.Pattern[bytes], text: bytes, position: int) -> int:
    found = pattern.match(text, position)
    return found.end() if found else len(text)


def _swallows_rows(text: bytes, cell: re.Match[bytes], separator: bytes, usual_count: int) -> bool:
    """Two stray quotes look like one cell of several lines, but each of those lines is a whole dated row."""
    if b"\n" not in cell[1]:
        return False
    last = text.find(b"\n", cell.end())
    lines = text[text.rfind(b"\n", 0, cell.start()) + 1 : last if last >= 0 else len(text)].split(b"\n")
    return all(line.count(separator) >= usual_count and _DATE.search(line) for line in (lines[0], lines[-1]))


def _cells(text: bytes, separator: bytes, width: int, quoted: bool, limits: Limits) -> pl.DataFrame:
    codes = np.frombuffer(text, np.uint8)
    blocks = (codes[start : start + _BLOCK_BYTES] for start in range(0, len(text), _BLOCK_BYTES))
    rows = sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)

    def read(width: int) -> pl.DataFrame:
        check_size(limits, rows=rows, columns=width)
        check_density(rows, width, len(text) // 4)
        return pl.read_csv(
            text,
            has_header=False,
            separator=separator.decode(),
            quote_char='"' if quoted else None,
            schema={letter(position): pl.String for position in range(width)},
            missing_columns="insert",
            raise_if_empty=False,
        )

    try:
        try:
            return read(width)
        except (pl.exceptions.ComputeError, pl.exceptions.SchemaError):
            unquoted = re.sub(rb'"[^"]*+"', b"", text) if quoted else text
            others = bytes(set(range(256)) - {separator[0], ord("\n")})
            return read(max(map(len, set(unquoted.translate(None, others).split(b"\n")))) + 1)
    except pl.exceptions.PolarsError:
        raise Refusal(Message("reading.refused.damaged")) from None
