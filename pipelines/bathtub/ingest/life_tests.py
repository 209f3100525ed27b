"""Read a life test: a row for each unit, or for each `count` of units, with its time and whether it failed."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import polars as pl

from bathtub.errors import Refusal
from bathtub.ingest import parsing
from bathtub.ingest.extract import Extract
from bathtub.ingest.life_states import failed_from
from bathtub.ingest.profile import Profile
from bathtub.ingest.records import Reading
from bathtub.ingest.spelling import folded, plain
from bathtub.ingest.tables import Field, TableSpec, extract_of
from bathtub.settings import Settings
from bathtub.settings.life_tests import LifeTest
from bathtub.wording import Message


def _holds_states(profile: Profile) -> bool:
    return failed_from(pl.Series(profile.sample, dtype=pl.String)).count() > 0.8 * len(profile.sample)


def _holds_counts(profile: Profile) -> bool:
    """“N°” and “Unit” name a unit, where “n” and “Units” count them, unless they run 1, 2, 3."""
    numbers = [int(text) for text in profile.sample if text.isascii() and text.isdigit()]
    serial = len(numbers) > 3 and all(later > earlier for earlier, later in pairwise(numbers))
    return bool(numbers) and not serial and not re.search(r"(?i)[°º#]|\b(?:no|num\w*ro|nr|unit)\b", profile.heading)


LIFE = TableSpec(
    "life",
    (
        Field("time", "number", required=True),
        Field("failed", plausible=_holds_states),
        Field("suspended"),
        Field("group_size", "number"),
        Field("count", "number", plausible=_holds_counts),
        Field("entry", "number"),
        Field("mode"),
        Field("group"),
        Field("unit"),
    ),
)
_MOST_UNITS = 10**9
_OUTLASTED = r"^(?:>=?|≥)\s*|\s*\+$"


def read_life_test(path: Path, stated: LifeTest, settings: Settings) -> Reading:
    """Rows of `time`, `failed`, `count`, `entry`, `mode`, `batch`, `survivors` and `unit`. Raises `Refusal`.

    `survivors` are the other units of a sudden-death group, where the file gives no row for them.
    """
    with extract_of(path, LIFE, settings) as extract:
        return _read(extract, stated)


def _read(extract: Extract, stated: LifeTest) -> Reading:
    outlasted = _without_marks(extract)
    failed = _states(extract, outlasted.any()) & ~outlasted
    rows = pl.DataFrame({"failed": failed, "batch": extract.text("group"), "mode": extract.text("mode")})
    rows = rows.with_columns(
        pl.col(name).first().over(folded(pl.col(name))) for name in ("batch", "mode")
    )  # one spelling
    time = _times(extract, rows)
    entry = _numbers(extract, "entry").fill_null(0)
    extract.set_aside((entry < 0) | (entry > time), "life_entry", "entry")
    rows = rows.with_columns(
        time=time,
        entry=entry,
        count=_whole_numbers(extract, "count").fill_null(1),
        mode=pl.when("failed").then("mode"),
        unit=pl.lit(stated.unit or _unit(extract), pl.String),
    )
    reading = extract.reading(_with_survivors(extract, rows, stated))
    if reading.rows.filter(pl.col("count") > 0, pl.col("time") > pl.col("entry")).is_empty():
        raise Refusal(Message("life_tests.no_life", column=extract.places["time"].label), extract.language)
    own = pl.col("code").str.replace(r"^reading\.(rejected\.life_)", "life_tests.$1")
    return replace(reading, rejects=reading.rejects.with_columns(own))


def _without_marks(extract: Extract) -> pl.Series:
    """Which times are written as 3000+ or >3000, the usual marks of a suspension. The marks are taken off."""
    times = extract.text("time")
    extract.cells = extract.cells.with_columns(times.str.replace(_OUTLASTED, ""))
    return times.str.contains(_OUTLASTED).fill_null(False)


def _states(extract: Extract, marked: bool) -> pl.Series:
    """Whether each life failed: by its state, else by its having a mode. With neither, the test is complete."""
    name = next((name for name in ("failed", "suspended") if extract.filled(name)), None)
    if name is None:
        return _states_from_modes(extract, marked)
    cells = extract.text(name)
    failed = failed_from(cells, ticks_mean_failed=name == "failed")
    extract.set_aside(cells.is_not_null() & failed.is_null(), "life_state", name)
    if cells.null_count() and failed.drop_nulls().n_unique() == 1:
        blank = not failed.drop_nulls()[0]
        _guess(extract, "blank_failed" if blank else "blank_suspended", name)
        return failed.fill_null(blank)
    extract.set_aside(cells.is_null(), "blank", name)
    return failed


def _states_from_modes(extract: Extract, marked: bool) -> pl.Series:
    modes = extract.text("mode")
    if not extract.filled("mode"):
        _guess(extract, "marked" if marked else "complete", "time")
        return modes.is_null()
    _guess(extract, "modes", "mode")
    named = modes.str.len_chars() > 1  # C and S may well be the names of modes
    return modes.is_not_null() & ~(named & failed_from(modes).not_().fill_null(False)) & modes.ne_missing("0")


def _times(extract: Extract, rows: pl.DataFrame) -> pl.Series:
    """A survivor with no time of its own stopped with its group, at the group's one failure."""
    time, failed = pl.col("time"), pl.col("failed")
    stopped = pl.when(pl.col("batch").is_not_null(), ~failed, failed.sum().over("batch") == 1)
    times = rows.with_columns(time=_numbers(extract, "time")).select(
        time.fill_null(stopped.then(time.filter(failed).first().over("batch")))
    )["time"]
    extract.set_aside(times.is_null(), "blank", "time")
    extract.set_aside(times < 0, "life_negative", "time")
    extract.set_aside((times == 0) & rows["failed"], "life_zero", "time")
    return times


def _numbers(extract: Extract, name: str) -> pl.Series:
    """A row with a number that cannot be read is set aside: any stand-in would bend the law."""
    values = parsing.numbers(extract, name)
    extract.set_aside(
        extract.text(name).is_not_null() & ~values.is_finite().fill_null(False), "unreadable_number", name
    )
    return values


def _whole_numbers(extract: Extract, name: str) -> pl.Series:
    values = _numbers(extract, name)
    extract.set_aside(~values.is_between(0, _MOST_UNITS) | (values != values.round()), "life_count", name)
    return values


def _with_survivors(extract: Extract, rows: pl.DataFrame, stated: LifeTest) -> pl.DataFrame:
    """Sudden death may be written as one row a group: its first failure, and its size."""
    size, count, failed = _whole_numbers(extract, "group_size"), pl.col("count"), pl.col("failed")
    if stated.group_size:
        size = size.fill_null(stated.group_size)
    one_row_a_group = rows["batch"].is_unique().all() and len(rows) > 1 and not rows["batch"].null_count()
    if not size.count() and one_row_a_group and rows["failed"].all() and (rows["count"] > 1).all():
        _guess(extract, "sudden_death", "count")
        size, rows = rows["count"], rows.with_columns(count=1.0)
    groups = rows.with_row_index("row").with_columns(
        size=size,
        alone=pl.when(pl.col("batch").is_null()).then("row"),
        order=pl.struct(~failed, "time").rank("ordinal"),
    )
    first = pl.col("order") == pl.col("order").min().over("batch", "alone")
    unlisted = (pl.col("size").max() - count.sum()).over("batch", "alone").clip(0).fill_null(0)
    return rows.hstack(groups.select(survivors=unlisted * first))


def _unit(extract: Extract) -> str | None:
    """From a column of its own, else from the heading of the times."""
    symbols = {word: symbol for symbol, words in LIFE.words["units"].items() for word in words}
    written = {symbols[word] for cell in extract.text("unit").drop_nulls().unique() if (word := plain(cell)) in symbols}
    if len(written) > 1:
        raise Refusal(Message("life_tests.several_units", units=sorted(written)), extract.language)
    heading = extract.places["time"].label
    if bracketed := re.search(r"[(\[]\s*(?:(?:en|in)\s+)?([^)\]]+?)\s*[)\]]", heading):
        return symbols.get(plain(bracketed[1]), bracketed[1])
    if scaled := re.search(r"(?i)\b(?:milli|thousand|kilo ?cycle).*", heading):
        return scaled[0].lower()
    return next(iter([*written, *(symbols[word] for word in plain(heading).split() if word in symbols)]), None)


def _guess(extract: Extract, code: str, name: str) -> None:
    extract.guesses.append(Message(f"life_tests.guess.{code}", column=extract.places[name].label))
