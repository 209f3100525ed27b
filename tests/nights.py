"""A plant folder that lives through several runs, for the tests of archiving and publishing."""

import shutil
import sys
from datetime import date, timedelta
from pathlib import Path
from unittest.mock import patch

import duckdb

from bathtub.flow.build import Build, upstream_of
from bathtub.flow.session import Request, Session
from bathtub.plant import Plant
from bathtub.settings import load_settings
from bathtub.warehouse import load
from bathtub.warehouse.connection import connect, identifier
from tests.conftest import TODAY, lay

COMMAND = [sys.executable, "-m", "bathtub"]
WITH_IDS = "id,asset,started_at,downtime_h\n"
NO_IDS = "asset,started_at,downtime_h\n"


def days(numbers, hours=1, asset="M1"):
    """One stop on each of these days, counted from 1 January 2024."""
    return "".join(f"{asset},{date(2024, 1, 1) + timedelta(number)} 08:00,{hours}\n" for number in numbers)


def small_site(warehouse, destination, options):
    """Stands in for the report where only its publishing is tested: two pages that must always agree."""
    with connect(warehouse) as connection:
        records = connection.execute("select count(*) from interventions").fetchone()[0]
    lay(destination, {"index.html": str(records), "assets/page.html": str(records)})


def declare_bare(connection, table, words):
    """Commenting every column is a third of a small run."""
    connection.execute(f"create table if not exists {identifier(table.name)} ({load.column_list(table)})")


class Nights:
    def __init__(self, root: Path, comments=False):
        self.root, self.plant = root, Plant(root)
        self._declare = load.declare if comments else declare_bare

    def copy(self, root: Path):
        return Nights(shutil.copytree(self.root, root))

    def read(self, inbox=None, files=(), now=TODAY):
        """Put files in the inbox, and go as far as the rows that count."""
        self.lay({f"inbox/{name}": content for name, content in (inbox or {}).items()})
        build = Build(self.plant, load_settings(self.plant.settings_file), tuple(files), now=now)
        build.result("current_rows")
        return build

    def hours(self, inbox=None, **options):
        return sorted(self.read(inbox, **options).result("current_rows")["stated_h"])

    def run(self, files=None, site=False, watcher=None, analyses=("paretos", "availability"), **options):
        """A run without Dagster, and with no more analyses than the data checks compare."""
        self.lay(files or {})
        few = patch(
            "bathtub.flow.build.upstream_of", lambda name: analyses if name == "warehouse" else upstream_of(name)
        )
        bare = patch.object(load, "declare", self._declare)
        with few, bare, Session(Request(self.plant, with_site=site, **options), watcher) as session:
            session.perform("publish")
        return session.result

    def lay(self, files):
        lay(self.root, files)

    def sql(self, query):
        with duckdb.connect(self.plant.warehouse, read_only=True) as connection:
            return connection.execute(query).fetchall()

    def as_analyst(self, statements):
        with duckdb.connect(self.plant.warehouse) as connection:
            connection.execute(statements)

    def pages(self):
        return [(self.plant.site / page).read_text() for page in ("index.html", "assets/page.html")]
