"""Write frames into a warehouse file, under the declared types and comments."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import duckdb
import polars as pl

from bathtub.warehouse.connection import connect, frame_of, identifier, literal
from bathtub.warehouse.schema import Table
from bathtub.wording import Words

LONG_ROWS = 20_000

# Trying these on each column of floats costs seconds, and they save nothing here.
_SLOW_COMPRESSION = "alprd,chimp,patas"
_THREADS = 2


def write_tables(
    connection: duckdb.DuckDBPyConnection,
    rows_of: Callable[[str], pl.DataFrame],
    words: Words,
    tables: dict[str, Table],
) -> None:
    """A table that is already there holds its first rows, and gets the others."""
    connection.execute(f"set disabled_compression_methods = '{_SLOW_COMPRESSION}'")
    long = {}
    connection.begin()
    for table in tables.values():
        declare(connection, table, words)
        rows = rows_of(table.name)
        if len(rows) > LONG_ROWS:
            long[table.name] = rows
        elif len(rows):
            insert(connection, table.name, table.as_stored(rows))
    connection.commit()

    def fill(name: str) -> None:
        with connection.cursor() as own:
            held = own.execute(f"select count(*) from {identifier(name)}").fetchall()[0][0]
            insert(own, name, tables[name].as_stored(long[name], skip=held))

    with side_by_side(connection) as threads:
        list(threads.map(fill, sorted(long, key=lambda name: -long[name].estimated_size())))


@contextmanager
def side_by_side(connection: duckdb.DuckDBPyConnection) -> Iterator[ThreadPoolExecutor]:
    """Threads that take a frame each. DuckDB reads a frame on one thread, and its others would spin meanwhile."""
    connection.execute("set threads = 1")
    with ThreadPoolExecutor(_THREADS) as threads:
        yield threads
    connection.execute("reset threads")


def declare(connection: duckdb.DuckDBPyConnection, table: Table, words: Words) -> None:
    name = identifier(table.name)
    statements = [
        f"create table if not exists {name} ({column_list(table)})",
        f"comment on table {name} is {literal(table.grain[words.language])}",
        *(
            f"comment on column {name}.{identifier(column.name)} is {literal(column.comment(words))}"
            for column in table.columns
        ),
    ]
    connection.execute(";".join(statements))


def column_list(table: Table) -> str:
    return ", ".join(f"{identifier(column.name)} {column.type}" for column in table.columns)


def insert(connection: duckdb.DuckDBPyConnection, table: str, rows: pl.DataFrame) -> None:
    if len(rows):
        connection.from_arrow(ArrowStream(rows)).insert_into(table)


def read_table(path: Path, table: str) -> pl.DataFrame:
    with connect(path) as connection:
        return frame_of(connection, f"from {identifier(table)}")


class ArrowStream:
    """A frame seen only through Arrow's C interface. Handed the frame itself, DuckDB would ask for PyArrow."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._frame.__arrow_c_stream__(requested_schema)
