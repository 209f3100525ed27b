"""What a group costs: a night of middling plants on this machine, and the comparison of a thousand."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks._fleet import BATHTUB, cost_of, write_plant

ROWS, ASSETS, MODELS = 20_000, 100, 20
RUN, COMPARED = 4, 1_000
COMPARE = """
import sys
from bathtub.flow.group.comparison import publish_comparison
from bathtub.group import Group
publish_comparison(Group.find(sys.argv[1]), {}, with_site=True, wait_s=0)
"""


def write_group(folder):
    register = "asset,model\n" + "".join(f"M-{number:04},Model {number % MODELS}\n" for number in range(ASSETS))
    for number in range(RUN):
        write_plant(folder / f"plant-{number}", ROWS + number, ASSETS)
        (folder / f"plant-{number}" / "assets.csv").write_text(register)


def multiplied(group, folder):
    """A group whose plants hold the published warehouses of a few, in turn."""
    for number in range(COMPARED):
        plant = folder / f"plant-{number:04}"
        (plant / "inbox").mkdir(parents=True)
        (plant / "warehouse.duckdb").hardlink_to(group / f"plant-{number % RUN}" / "warehouse.duckdb")
    return folder


def main(scratch):
    costs = {}
    for jobs in (1, 2):
        write_group(group := scratch / f"{jobs}-at-once")
        costs[jobs] = cost_of(BATHTUB, "run", "--plants", group, "--jobs", str(jobs))
        print(f"{RUN} plants of {ROWS:,} rows, {jobs} at once, compared: {costs[jobs].seconds / RUN:.1f} s a plant")
    megabytes = sum(path.stat().st_size for path in (group / "plant-0").rglob("*") if path.is_file()) / 1e6
    print(f"  {costs[1].seconds / costs[2].seconds:.2f} times as fast with 2")
    print(f"  each in {costs[1].gigabytes:.2f} GB of memory and {megabytes:.0f} MB of disk")
    many = cost_of(sys.executable, "-c", COMPARE, multiplied(group, scratch / "many"))
    print(f"comparing {COMPARED:,} such plants: {many.seconds:.0f} s in {many.gigabytes:.2f} GB")
    print(f"  as long as running {many.seconds / costs[1].seconds * RUN:.1f} of them")


if __name__ == "__main__":
    with TemporaryDirectory(prefix="bathtub-bench-") as folder:
        main(Path(folder))
