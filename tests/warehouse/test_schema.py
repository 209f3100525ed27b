from datetime import UTC, datetime

import polars as pl
import pytest

from bathtub.warehouse.connection import connect
from bathtub.warehouse.load import write_tables
from bathtub.warehouse.schema import Column, Table, declared_tables
from bathtub.wording import LANGUAGES, Words

GRAIN_OPENINGS = {"en": "One row", "fr": "Une "}


def test_every_table_states_its_grain_first_and_holds_its_key():
    for table in declared_tables().values():
        assert all(table.grain[language].startswith(GRAIN_OPENINGS[language]) for language in LANGUAGES), table.name
        assert set(table.key) <= set(table.schema), table.name
        assert table.order in (None, *table.schema), table.name


@pytest.mark.parametrize("language", LANGUAGES)
def test_an_empty_warehouse_holds_every_table_with_every_column_commented(tmp_path, language):
    tables, words = declared_tables(), Words(language)
    with connect(tmp_path / "w.duckdb", read_only=False) as warehouse:
        write_tables(warehouse, lambda name: tables[name].schema.to_frame(), words, tables)
        query = "select table_name, column_name, data_type, comment from duckdb_columns() where not internal"
        found = set(warehouse.sql(query).fetchall())
    declared = {(t.name, c.name, c.type, c.comment(words)) for t in tables.values() for c in t.columns}
    assert found >= declared
    assert all(comment for *_, comment in declared)


def test_a_comment_ends_with_the_unit():
    column = Column("repair_h", "DOUBLE", "h", {"en": "Repair", "fr": "Réparation"})
    assert column.comment(Words("fr")) == "Réparation [heures]"


def test_a_frame_is_stored_on_the_plants_clock_with_null_for_what_is_no_number():
    table = Table("t", "trial", {}, (), (Column("at", "TIMESTAMP", "", {}), Column("hours", "DOUBLE", "", {})))
    instants = [datetime(2025, month, 1, 12, tzinfo=UTC) for month in (1, 7, 12)]
    frame = pl.DataFrame({"scratch": 1, "hours": [1.5, float("nan"), float("inf")], "at": instants})
    assert table.conform(frame, "Europe/Paris").rows() == [
        (datetime(2025, 1, 1, 13), 1.5),
        (datetime(2025, 7, 1, 14), None),
        (datetime(2025, 12, 1, 13), None),
    ]
