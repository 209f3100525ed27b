"""Keep what analysts made in the warehouse through each rebuild.

The new warehouse starts as a copy of the published one, less the tables that Bathtub wrote. Whatever else it holds
stays as it is: tables, views, macros, types, sequences, schemas and comments. `_bathtub.objects` says what is whose.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection, StatementType

from bathtub.plant import FORMAT
from bathtub.settings import typed_text
from bathtub.warehouse.connection import identifier, literal
from bathtub.wording import Message

_OURS = "bathtub"
_REGISTER = f"""
    create schema if not exists _bathtub;
    create table if not exists _bathtub.objects (author varchar, kind varchar, schema varchar, name varchar);
    create or replace table _bathtub.format as select {FORMAT} as format;
    comment on table _bathtub.objects is 'One row per object made by Bathtub, or by a file of the sql folder.';
    comment on table _bathtub.format is 'One row: the number of the stored format.';
"""
_RELATIONS = """
    select 'table' as kind, schema_name, table_name as name
    from duckdb_tables() where database_name = current_database()
    union all
    select 'view', schema_name, view_name from duckdb_views() where database_name = current_database() and not internal
"""
_MACROS = """
    select if(function_type = 'macro', 'macro', 'macro table'), schema_name, function_name
    from duckdb_functions() where database_name = current_database() and not internal
    union all
    select 'type', schema_name, type_name from duckdb_types() where database_name = current_database() and not internal
"""


@dataclass(frozen=True)
class Broken:
    name: str
    error: str
    definition: str


def make_room(
    connection: DuckDBPyConnection, names: Iterable[str], kept: Mapping[str, int]
) -> tuple[list[Message], list[str]]:
    """Drop Bathtub's tables, but for so many first rows of those `kept`, and claim these names.

    Gives what had to be renamed, and the indexes to make again.
    """
    connection.execute(_REGISTER)
    ours = {name for (name,) in connection.execute(f"select name {_made_by(_OURS)}").fetchall()}
    indexed = connection.execute("select table_name, sql from duckdb_indexes() where schema_name = 'main'").fetchall()
    present = connection.execute(f"select name, kind from ({_RELATIONS}) where schema_name = 'main'").fetchall()
    names, taken, renamed = list(names), {name.lower() for name, _ in present}, []
    for name, kind in present:
        if name in ours and name in kept:
            first_to_go = f"select rowid from {identifier(name)} limit 1 offset {kept[name]}"
            connection.execute(f"delete from {identifier(name)} where rowid >= ({first_to_go})")
        elif name in ours and kind == "table":
            connection.execute(f"drop table {identifier(name)}")
        elif name.lower() in names:
            free = next(other for n in range(1, len(taken) + 2) if (other := name + "_mine" * n).lower() not in taken)
            _rename(connection, kind, name, free)
            renamed.append(Message("warehouse.renamed", name=name, new_name=free))
    connection.execute(f"delete {_made_by(_OURS)}")
    _register(connection, _OURS, [("table", "main", name) for name in names])
    return renamed, [definition for table, definition in indexed if table in ours]


def restore_indexes(connection: DuckDBPyConnection, definitions: list[str]) -> None:
    for definition in definitions:
        with suppress(duckdb.Error):  # an index holds no data of its own, and its column may be gone
            connection.execute(definition)


def run_scripts(connection: DuckDBPyConnection, scripts: dict[str, Path]) -> list[Broken]:
    """Run the plant's own SQL files, by name. One that needs a later one is tried again after it."""
    authors = connection.execute("select distinct author from _bathtub.objects").fetchall()
    for (author,) in authors:
        if author != _OURS and author not in scripts:
            with suppress(duckdb.Error):
                _drop_made_by(connection, author)
    pending = list(scripts)
    while True:
        broken = [fault for name in pending if (fault := _run_script(connection, name, scripts[name]))]
        if len(broken) in (0, len(pending)):
            return broken
        pending = [fault.name for fault in broken]


def broken_views(connection: DuckDBPyConnection) -> list[Broken]:
    """Views that no longer run. They stay in the warehouse, and work again once their cause is mended."""
    views = "select schema_name, view_name, sql from duckdb_views() where not internal and not temporary order by all"
    broken = []
    for schema, name, definition in connection.execute(views).fetchall():
        try:
            connection.execute(f"from {identifier(schema)}.{identifier(name)} limit 0")
        except duckdb.Error as fault:
            broken.append(Broken(name if schema == "main" else f"{schema}.{name}", first_line(fault), definition))
    return broken


def first_line(fault: Exception) -> str:
    return str(fault).strip().partition("\n")[0]


def _rename(connection: DuckDBPyConnection, kind: str, name: str, new_name: str) -> None:
    try:
        connection.execute(f"alter {kind} {identifier(name)} rename to {identifier(new_name)}")
    except duckdb.DependencyException:  # DuckDB renames no table that has an index
        connection.execute(
            f"create table {identifier(new_name)} as from {identifier(name)}; drop table {identifier(name)}"
        )


def _run_script(connection: DuckDBPyConnection, name: str, path: Path) -> Broken | None:
    """All of a file or none of it: where it fails, what it made last time stays."""
    text = ""
    connection.begin()
    try:
        text = typed_text(path.read_bytes())
        _drop_made_by(connection, name)
        before = _objects(connection)
        _execute(connection, text, path.stem)
        # A table made only "if not exists" is meant to gather rows from night to night.
        gathers = re.search(r"table\s+if\s+not\s+exists", text, re.IGNORECASE)
        made = [made for made in _objects(connection) - before if not (gathers and made[0] in ("table", "type"))]
        _register(connection, name, made)
        connection.commit()
    except (duckdb.Error, OSError, UnicodeError) as fault:
        with suppress(duckdb.TransactionException):
            connection.rollback()
        return Broken(name, first_line(fault), text)
    finally:
        connection.execute("reset search_path")
    return None


def _execute(connection: DuckDBPyConnection, text: str, stem: str) -> None:
    statements = [one for one in connection.extract_statements(text) if one.type != StatementType.TRANSACTION]
    if [statement.type for statement in statements] == [StatementType.SELECT]:
        connection.execute(f"create view {identifier(stem)} as {statements[0].query}")
    else:
        for statement in statements:
            connection.execute(statement)


def _objects(connection: DuckDBPyConnection) -> set[tuple[str, str, str]]:
    return set(connection.execute(f"{_RELATIONS} union all {_MACROS}").fetchall())


def _drop_made_by(connection: DuckDBPyConnection, author: str) -> None:
    made = f"select kind, schema, name {_made_by(author)} order by kind = 'type'"
    for kind, schema, name in connection.execute(made).fetchall():
        connection.execute(f"drop {kind} if exists {identifier(schema)}.{identifier(name)}")
    connection.execute(f"delete {_made_by(author)}")


def _made_by(author: str) -> str:
    return f"from _bathtub.objects where author = {literal(author)}"


def _register(connection: DuckDBPyConnection, author: str, objects: list[tuple[str, str, str]]) -> None:
    if objects:
        rows = ", ".join(f"({', '.join(map(literal, (author, *made)))})" for made in objects)
        connection.execute(f"insert into _bathtub.objects values {rows}")
