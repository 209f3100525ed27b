"""Build the warehouse and the site aside, then swap both in."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import polars as pl

from bathtub import disk
from bathtub.errors import BathtubError
from bathtub.flow.build import Build, step
from bathtub.flow.news import baseline, remember, store_news
from bathtub.report.findings import main_findings
from bathtub.warehouse.connection import connect
from bathtub.warehouse.publish import publish_warehouse, seal_site, site_swapped_in, staged_site
from bathtub.warehouse.stage import Staged, stage_warehouse
from bathtub.wording import Message


@dataclass(frozen=True)
class Publication:
    warehouse: Path  # beside the published one, if a writer holds that
    notices: tuple[str, ...]
    site: Path | None
    findings: tuple[str, ...]


@step("outputs")
def warehouse(build: Build) -> Staged:
    """Every table in a new DuckDB file, with the analysts' own objects, checked."""
    _require_usable_input(build)
    build.drop_results()
    store_news(build)
    staged = stage_warehouse(build.plant, build.table, build.words)
    build.release(staged.path)
    return staged


@step("outputs")
def site(build: Build, warehouse: Staged) -> Path | None:
    """The report, built from the new warehouse alone."""
    warehouse.require_sound()
    if not build.with_site:
        return None
    from bathtub.report.site import build_site  # Altair and MkDocs are slow to import

    folder = staged_site(build.plant)
    disk.discard(folder)
    build_site(warehouse.path, folder, build.settings.site)
    seal_site(folder)
    return folder


@step("outputs")
def publish(build: Build, warehouse: Staged, site: Path | None) -> Publication:
    """Put the new site and warehouse in the place of the old."""
    with connect(warehouse.path) as connection:
        findings = tuple(finding.text for finding in main_findings(connection, build.words))
    seen = baseline(build)
    with site_swapped_in(build.plant, site):
        again = partial(_stage_again, build, warehouse)
        published, notices = publish_warehouse(build.plant, warehouse, again, build.words, build.now)
    with suppress(OSError):  # at worst, the next run tells the same news again
        remember(build, seen)
    return Publication(published, notices, build.plant.site if site else None, findings)


def _stage_again(build: Build, staged: Staged) -> Staged:
    """An analyst wrote to the published warehouse meanwhile. The released tables are read from the first attempt."""
    outdated = staged.path.with_name("outdated.duckdb")
    disk.discard(outdated)
    disk.move(staged.path, outdated)
    build.release(outdated)
    return stage_warehouse(build.plant, build.table, build.words)


def _require_usable_input(build: Build) -> None:
    files = build.table("source_files")
    if len(files.filter((pl.col("role") != "history") | (pl.col("rows_kept") > 0), status="loaded")):
        return
    refused = files.filter(status="refused").select("source_file", "message")
    rejected = build.table("rejected_rows").group_by("source_file", maintain_order=True).first()
    causes = [
        *(build.words("run.refused", file=file, cause=cause) for file, cause in refused.rows()),
        *(build.words("run.row_set_aside", **row) for row in rejected.iter_rows(named=True)),
        *build.table("notices")["detail"],
    ]
    if not causes:
        raise BathtubError(Message("run.no_input", path=build.plant.inbox))
    raise BathtubError(Message("run.no_usable_input", causes="".join(f"\n  {cause}" for cause in causes)))
