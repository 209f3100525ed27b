"""A whole run with its site on a simulated fleet: against the floor, against a tenth of it, and the next night.

A shared machine's speed drifts. So each ratio is between neighbours in time, and is the median of several rounds.
"""

import shutil
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.benchmarks._fleet import BATHTUB, DAYS, cost_of, history, write_plant

ROWS, ASSETS, NEW_ROWS = 1_000_000, 2_000, 300
ROUNDS = 3
FLOOR = """
import sys, duckdb, polars as pl
rows = pl.read_csv(sys.argv[1], try_parse_dates=True).sort("asset", "started_at")
class Stream:
    __arrow_c_stream__ = rows.__arrow_c_stream__
with duckdb.connect(sys.argv[2]) as warehouse:
    warehouse.from_arrow(Stream()).create("interventions")
"""


def floor_s(file):
    target = file.parent.with_name("floor.duckdb")
    seconds = cost_of(sys.executable, "-c", FLOOR, file, target).seconds
    target.unlink()
    return seconds


def run(plant):
    return cost_of(BATHTUB, "run", "--plant", plant)


def one_round(scratch):
    """The next night's rows come in a file of their own, or at the end of the whole history exported again."""
    file = write_plant(scratch / "whole", ROWS, ASSETS)
    write_plant(scratch / "tenth", ROWS // 10, ASSETS // 10)
    tenth, floor, first = run(scratch / "tenth"), median(floor_s(file) for _ in range(3)), run(scratch / "whole")
    history(NEW_ROWS, ASSETS, DAYS, 1, ROWS + 1).write_csv(file.with_name("next-night.csv"))
    night = run(scratch / "whole")
    with file.open("ab") as grown:
        history(NEW_ROWS, ASSETS, DAYS + 1, 1, ROWS + NEW_ROWS + 1).write_csv(grown, include_header=False)
    again = run(scratch / "whole")
    return {
        "floor, s": floor,
        "tenth, s": tenth.seconds,
        "tenth, GB": tenth.gigabytes,
        "first run, s": first.seconds,
        "first run, GB": first.gigabytes,
        "first run against the floor": first.seconds / floor,
        "first run against a tenth": first.seconds / tenth.seconds,
        "next night against the first run": night.seconds / first.seconds,
        "the same, all exported again": again.seconds / first.seconds,
        "later nights, GB": max(night.gigabytes, again.gigabytes),
        "disk, GB": sum(path.stat().st_size for path in (scratch / "whole").rglob("*") if path.is_file()) / 1e9,
        "bathtub sql against importing DuckDB": query_ratio(scratch / "whole"),
    }


def query_ratio(plant):
    query, importing = (BATHTUB, "sql", "select 1", "--plant", plant), (sys.executable, "-c", "import duckdb")
    return median(cost_of(*query).seconds / cost_of(*importing).seconds for _ in range(7))


def main(scratch):
    write_plant(scratch / "warm", 100, 2)
    run(scratch / "warm")  # bundles the charts' script
    rounds = []
    for _ in range(ROUNDS):
        rounds.append(one_round(scratch / "round"))
        shutil.rmtree(scratch / "round")
    for name in rounds[0]:
        figures = [each[name] for each in rounds]
        print(f"{name:38}{median(figures):6.2f}   from {min(figures):.2f} to {max(figures):.2f}")


if __name__ == "__main__":
    with TemporaryDirectory(prefix="bathtub-bench-") as folder:
        main(Path(folder))
