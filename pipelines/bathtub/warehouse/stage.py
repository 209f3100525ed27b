"""Build the next warehouse aside: the analysts' objects, Bathtub's tables, the plant's own SQL, then the checks."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path

import duckdb
import polars as pl

from bathtub import disk
from bathtub.errors import BathtubError
from bathtub.plant import Plant
from bathtub.warehouse.analysts import Broken, broken_views, make_room, restore_indexes, run_scripts
from bathtub.warehouse.checks import Check, Verdict, run_checks
from bathtub.warehouse.connection import connect, literal
from bathtub.warehouse.load import insert, write_tables
from bathtub.warehouse.published import Damaged, Held, is_damage, journal_of, pinned
from bathtub.warehouse.reuse import unchanged_rows
from bathtub.warehouse.schema import Table, declared_tables
from bathtub.wording import Message, Words


@dataclass(frozen=True)
class Staged:
    path: Path
    base: tuple[int, ...] | None  # the fingerprint of the warehouse that it continues; None if a writer held that
    base_damaged: bool
    verdicts: list[Verdict]
    notices: list[str]

    def require_sound(self) -> None:
        for verdict in self.verdicts:
            if verdict.offending_rows and verdict.check.blocking:
                raise BathtubError(_failed("warehouse.check_blocks", verdict))


def stage_warehouse(
    plant: Plant,
    rows_of: Callable[[str], pl.DataFrame],
    words: Words,
    tables: dict[str, Table] | None = None,
    checks: Sequence[Check] | None = None,
) -> Staged:
    """`rows_of` gives each table's rows. The tables and the checks are a plant's, unless others are given."""
    tables = tables or declared_tables()
    path = plant.work / plant.warehouse.name  # the same name, since a view may name its database
    path.parent.mkdir(parents=True, exist_ok=True)
    base: tuple[int, ...] | None = None
    damaged = False
    try:
        base = _copy_published(plant.warehouse, path)
        renamed, indexes = _clear(path, tables, unchanged_rows(path, rows_of, tables))
    except Held:
        _discard(path)
        renamed, indexes = _clear(path, tables)
    except Damaged:
        base, damaged = fingerprint(plant.warehouse), True
        renamed, indexes = _salvage(plant.warehouse, path, tables)
    with connect(path, read_only=False) as connection:
        connection.execute(f"set file_search_path = {literal(str(plant.root))}")
        write_tables(connection, rows_of, words, tables)
        restore_indexes(connection, indexes)
        verdicts = run_checks(connection, checks)
        scripts = {f"sql/{file.relative_to(plant.root / 'sql').as_posix()}": file for file in plant.files_in("sql")}
        broken = run_scripts(
            connection, {name: file for name, file in scripts.items() if name.lower().endswith(".sql")}
        )
        broken += broken_views(connection)
        notices = _record(connection, renamed, verdicts, broken, words)
        connection.execute("checkpoint")  # closing would do it too, but says nothing if the disk is full
    return Staged(path, base, damaged, verdicts, notices)


def fingerprint(path: Path) -> tuple[int, ...]:
    """What changes whenever anyone writes to a warehouse."""
    return disk.stamp(path) + disk.stamp(journal_of(path))


def _copy_published(published: Path, path: Path) -> tuple[int, ...]:
    _discard(path)
    with pinned(published):
        base = fingerprint(published)
        for source, copy in ((published, path), (journal_of(published), journal_of(path))):
            if published.exists() and source.exists():
                shutil.copyfile(source, copy)
    return base


def _salvage(published: Path, path: Path, tables: dict[str, Table]) -> tuple[list[Message], list[str]]:
    """The damage may be in the journal alone."""
    _discard(path)
    shutil.copyfile(published, path)
    try:
        return _clear(path, tables)
    except Damaged:
        _discard(path)
        return _clear(path, tables)


def _clear(
    path: Path, tables: dict[str, Table], kept: Mapping[str, int] | None = None
) -> tuple[list[Message], list[str]]:
    try:
        with connect(path, read_only=False) as connection:
            room = make_room(connection, tables, kept or {})
            connection.execute("checkpoint")  # frees the dropped tables' blocks for the new ones
    except duckdb.Error as fault:
        if is_damage(fault, path):
            raise Damaged from fault
        raise
    return room


def _record(
    connection: duckdb.DuckDBPyConnection,
    renamed: list[Message],
    verdicts: list[Verdict],
    broken: list[Broken],
    words: Words,
) -> list[str]:
    messages = [
        *renamed,
        *(_failed("warehouse.check_fails", verdict) for verdict in verdicts if verdict.offending_rows),
        *(Message("warehouse.broken_view", name=view.name, error=view.error) for view in broken),
    ]
    additions: dict[str, list[tuple[object, ...]]] = {
        "notices": [(message.key.rpartition(".")[2], words.say(message)) for message in messages],
        "checks": [(verdict.check.name, verdict.offending_rows, verdict.example) for verdict in verdicts],
        "broken_views": [astuple(view) for view in broken],
    }
    for name, rows in additions.items():
        insert(connection, name, pl.DataFrame(rows, schema=declared_tables()[name].schema, orient="row"))
    return [words.say(message) for message in messages]


def _failed(key: str, verdict: Verdict) -> Message:
    return Message(key, name=verdict.check.name, n=verdict.offending_rows, example=verdict.example)


def _discard(path: Path) -> None:
    disk.discard(path)
    disk.discard(journal_of(path))
