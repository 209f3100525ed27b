from polars.testing import assert_frame_equal

from bathtub.warehouse import load
from bathtub.warehouse.schema import declared_tables


def test_long_tables_loaded_side_by_side_keep_every_row_in_their_declared_order(built, monkeypatch):
    rows = "".join(f"M{day % 3},2025-03-{day:02} 08:00,{day}\n" for day in range(1, 20))
    monkeypatch.setattr(load, "LONG_ROWS", 2)
    build = built({"inbox/log.csv": "asset,started_at,downtime_h\n" + rows}, "warehouse")
    stored = {name: load.read_table(build.result("warehouse").path, name) for name in declared_tables()}
    assert stored["interventions"]["downtime_h"].to_list() == list(range(1, 20))
    assert_frame_equal(stored["availability_weekly"], build.table("availability_weekly").sort("week", "asset"))
    assert_frame_equal(stored["asset_pareto"], build.table("asset_pareto"))
