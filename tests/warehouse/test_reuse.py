"""A warehouse that keeps last night's rows must be the one that a fresh start gives."""

import shutil

import pytest
from polars.testing import assert_frame_equal

from bathtub.warehouse import load, stage
from bathtub.warehouse.reuse import unchanged_rows
from bathtub.warehouse.schema import declared_tables
from tests.nights import Nights

ORDERED = [name for name, table in declared_tables().items() if table.order]
ANALYSES = ("paretos", "drift")
HEADING = "id,asset,started_at,downtime_h,repair_h\n"


def orders(numbers, hours=2):
    """Three work orders a month from January 2023, on three assets in turn."""
    return "".join(
        f"{n},M{n % 3},{2023 + n // 36}-{n // 3 % 12 + 1:02}-{n % 3 * 9 + 2:02} 08:00,{hours},{(n % 7 + 1) / 7:.3f}\n"
        for n in numbers
    )


@pytest.fixture(scope="module")
def last_night(tmp_path_factory):
    nights = Nights(tmp_path_factory.mktemp("reuse") / "plant")
    nights.run({"inbox/log.csv": HEADING + orders(range(60))}, analyses=ANALYSES)
    return nights


@pytest.fixture
def nights(last_night, tmp_path):
    return last_night.copy(tmp_path / "plant")


@pytest.fixture
def tonight(nights, monkeypatch):
    """Run again, require what a run with no warehouse and no cache gives, and tell how many rows were kept."""
    monkeypatch.setattr(load, "LONG_ROWS", 2)

    def run(files):
        kept = {}
        with monkeypatch.context() as watching:
            watching.setattr(stage, "unchanged_rows", lambda *given: kept.update(unchanged_rows(*given)) or kept)
            assert nights.run(files, analyses=ANALYSES).notices == ()
        fresh = nights.copy(nights.root.with_name("fresh"))
        fresh.plant.warehouse.unlink()
        shutil.rmtree(fresh.plant.cache)
        fresh.run(analyses=ANALYSES)
        for name in ORDERED:
            reused, afresh = (load.read_table(plant.plant.warehouse, name) for plant in (nights, fresh))
            assert_frame_equal(reused, afresh, check_exact=True)
        return kept

    return run


@pytest.mark.parametrize(
    "export", [{"inbox/more.csv": HEADING + orders([60, 61])}, {"inbox/log.csv": HEADING + orders(range(62))}]
)
def test_new_work_orders_leave_all_but_the_last_period_in_place(tonight, export):
    assert tonight(export) == {
        "interventions": 60,
        "failures": 60,
        "availability_monthly": 19 * 3,
        "control_limits": 19 * 3,
        "availability_weekly": 85 * 3,
    }


def test_a_corrected_work_order_is_written_again_with_all_that_follow(tonight, nights):
    assert tonight({"inbox/mended.csv": HEADING + orders([50], hours=9)})["interventions"] == 50
    assert nights.sql("select intervention_id from interventions where downtime_h = 9") == [("50",)]


def test_rows_that_no_longer_count_leave_the_end_of_the_table(tonight):
    keep = '[[source]]\nfiles = "log.csv"\nkeep = "id::int < 55"\n'
    assert tonight({"bathtub.toml": keep})["interventions"] == 55


@pytest.mark.parametrize(
    ("statement", "kept"),
    [
        ("update interventions set cost = 1 where intervention_id = '40'", 40),
        ("delete from interventions where intervention_id = '45'", 45),
        ("insert into interventions (asset) values ('M9')", 60),
        ("alter table interventions add column remark text", None),
        ("alter table interventions alter asset set default 'M9'", None),
        ("create index by_asset on interventions (asset)", None),
    ],
)
def test_what_an_analyst_did_to_one_of_bathtubs_tables_does_not_stay(tonight, nights, statement, kept):
    nights.as_analyst(statement)
    assert tonight({}).get("interventions") == kept


def test_a_table_with_a_damaged_block_is_written_again_and_the_analysts_own_stays(tonight, nights):
    nights.as_analyst("create table notes as select 'belt' as part")
    [(block,)] = nights.sql("select max(block_id) from pragma_storage_info('interventions')")
    with nights.plant.warehouse.open("r+b") as file:
        file.seek(3 * 4096 + block * 262_144 + 100)
        file.write(b"damage")
    assert tonight({}) == {}
    assert nights.sql("from notes") == [("belt",)]
