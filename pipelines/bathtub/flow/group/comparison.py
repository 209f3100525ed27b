"""Build the group's warehouse and site aside from what the plants have published, then swap both in as a plant does."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import polars as pl

from bathtub.flow.group.gathering import Gathered, gather
from bathtub.flow.group.outcome import Comparison, PlantOutcome
from bathtub.flow.group.tables import compared
from bathtub.flow.lock import locked
from bathtub.group import Group
from bathtub.settings import load_group_settings
from bathtub.settings.site import SiteSettings
from bathtub.warehouse.checks import unique_keys
from bathtub.warehouse.publish import publish_warehouse, require_own_site, seal_site, site_swapped_in, staged_site, tidy
from bathtub.warehouse.schema import group_tables
from bathtub.warehouse.stage import stage_warehouse
from bathtub.wording import Words

_READERS = 4  # most of the time goes to opening each plant's warehouse


def publish_comparison(
    group: Group, outcomes: Mapping[str, PlantOutcome], with_site: bool, wait_s: float
) -> Comparison:
    """A plant whose run failed keeps its last published figures, and is marked so."""
    home, words, tables = group.home, Words(group.language()), group_tables()
    name = load_group_settings(group.settings_file).group.name or group.root.name
    with locked(home.lock, max(wait_s, 60), lambda _: None):
        tidy(home)
        try:
            now = datetime.now(UTC)
            rows = compared(_gathered(group, outcomes, words, now), name, words.language, now)
            notices = _notices(group, rows["plants"], words)
            rows["notices"] = pl.DataFrame(notices, schema=tables["notices"].schema, orient="row")

            def rows_of(table: str) -> pl.DataFrame:
                return tables[table].conform(rows.get(table, tables[table].schema.to_frame()), "UTC")

            stage = partial(stage_warehouse, home, rows_of, words, tables, [unique_keys(tables)])
            staged = stage()
            with site_swapped_in(home, _site(group, staged.path) if with_site else None):
                warehouse, said = publish_warehouse(home, staged, stage, words, now)
        finally:
            with suppress(OSError):
                tidy(home)
    site = home.site if with_site else None
    return Comparison(warehouse, site, warehouse != home.warehouse, (*(text for _, text in notices), *said))


def _gathered(group: Group, outcomes: Mapping[str, PlantOutcome], words: Words, now: datetime) -> list[Gathered]:
    plants = group.plants()
    with ThreadPoolExecutor(_READERS) as threads:
        return list(threads.map(lambda name: gather(name, plants[name], outcomes.get(name), words, now), plants))


def _site(group: Group, warehouse: Path) -> Path:
    from bathtub.report.group.reading import GroupReport  # Altair and MkDocs are slow to import
    from bathtub.report.site import build_site

    require_own_site(group.home)
    folder = staged_site(group.home)
    build_site(warehouse, folder, SiteSettings(), kind=GroupReport)
    seal_site(folder)
    return folder


def _notices(group: Group, plants: pl.DataFrame, words: Words) -> list[tuple[str, str]]:
    """What a reader must know before comparing, as a code and a sentence."""
    went_wrong = pl.col("status").is_in(["failed", "interrupted"])
    named = {
        "out_of_date": plants.filter(went_wrong, "compared")["plant"].to_list(),
        "left_out": plants.filter(~pl.col("compared"))["plant"].to_list(),
        "stale": plants.filter("stale")["plant"].to_list(),
        "not_plants": group.other_folders(),
        "misnamed": group.misnamed_folders(),
    }
    return [(code, words(f"group.notice.{code}", n=len(names), names=names)) for code, names in named.items() if names]
