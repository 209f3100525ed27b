"""Find how much of last night's long tables can stay.

Tonight's rows are worked out in full, and compared with the stored ones value for value. The first rows that are equal
stay, since comparing costs a fifth of writing. So a table is the same as one written afresh, whatever was done to it.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import duckdb
import polars as pl

from bathtub.warehouse import load
from bathtub.warehouse.connection import connect, identifier, literal
from bathtub.warehouse.schema import Table


def unchanged_rows(path: Path, rows_of: Callable[[str], pl.DataFrame], tables: dict[str, Table]) -> dict[str, int]:
    """How many of its first rows each table can keep. A file that cannot be read keeps none."""
    ordered = {name: rows_of(name) for name, table in tables.items() if table.order}
    long = {name: rows for name, rows in ordered.items() if len(rows) > load.LONG_ROWS}
    if long and path.exists():
        with suppress(duckdb.Error), connect(path) as connection, load.side_by_side(connection) as threads:
            counts = threads.map(lambda name: _equal_rows(connection, tables[name], long[name]), long)
            return {name: count for name, count in zip(long, counts, strict=True) if count > len(long[name]) / 2}
    return {}


def _equal_rows(shared: duckdb.DuckDBPyConnection, table: Table, rows: pl.DataFrame) -> int:
    with shared.cursor() as connection:
        if not _is_as_declared(connection, table):
            return 0
        connection.register("_tonight", load.ArrowStream(table.as_stored(rows).with_row_index("_row")))
        names = map(identifier, table.schema)
        differs = " or ".join(f"stored.{name} is distinct from _tonight.{name}" for name in names)
        first = connection.execute(
            f"select min(_row) from {identifier(table.name)} as stored positional join _tonight "
            f"where stored.rowid is null or {differs}"
        ).fetchall()[0][0]
    return len(rows) if first is None else int(first)


def _is_as_declared(connection: duckdb.DuckDBPyConnection, table: Table) -> bool:
    """No column, type, default, constraint or index differs from those of a new table."""
    connection.execute(f"create temporary table _declared ({load.column_list(table)})")
    definitions = connection.execute(
        "select sql[instr(sql, '('):] from duckdb_tables() "
        f"where schema_name = 'main' and index_count = 0 and table_name in ('_declared', {literal(table.name)})"
    ).fetchall()
    return len(definitions) == 2 and definitions[0] == definitions[1]
