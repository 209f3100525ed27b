"""Take from each plant what the comparison needs: how its last run ended, and its last published figures."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import duckdb
import polars as pl

from bathtub.analysis.plants import HOURS
from bathtub.errors import BathtubError
from bathtub.flow.faults import explained
from bathtub.flow.group.outcome import PlantOutcome
from bathtub.flow.journal import read_journal
from bathtub.flow.lock import is_locked
from bathtub.plant import Plant
from bathtub.warehouse.connection import frame_of
from bathtub.warehouse.query import Reader
from bathtub.warehouse.schema import declared_tables
from bathtub.wording import Words

_FIGURES = (*HOURS, "downtime_h", "failures", "timed_share", "mttr_h")
_WANTED = {
    "plant_kpis": ("asset_count", *_FIGURES),
    "plant_monthly": ("month", "asset_count", *_FIGURES),
    "group_monthly": ("group_level", "group_name", "month", "asset_count", *_FIGURES),
    "asset_kpis": ("asset", *_FIGURES),
    "assets": ("asset", "model", "window_start", "window_end"),
    "asset_family_pareto": ("asset", "family", "n", "total_downtime_h"),
}
_FACTS = """
    select name, timezone, currency, target, window_start, as_of, simulated, built_at, last_record_at, stale_at,
           (select sum(total_cost) from family_pareto) as failure_cost,
           (select arg_min(family, rank) from family_pareto where family <> 'Unclassified') as main_family,
           exists (from interventions) as has_history
    from plant, freshness
"""


@dataclass(frozen=True)
class Gathered:
    facts: dict[str, Any]  # its row of the table `plants`
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)


def gather(name: str, plant: Plant, outcome: PlantOutcome | None, words: Words, now: datetime) -> Gathered:
    """`outcome` is that of a run just ended, which may have failed too early to reach the plant's journal."""
    facts: dict[str, Any] = {"plant": name, "compared": False, "stale": False, "has_site": False}
    try:
        facts |= {"status": outcome.status, "message": outcome.message} if outcome else _last_run(plant)
        facts["has_site"] = (plant.site / "index.html").is_file()
        return _with_figures(facts, plant, now) if plant.warehouse.exists() else Gathered(facts)
    except (BathtubError, duckdb.Error, OSError) as fault:
        if facts.get("status") == "failed":
            return Gathered(facts)
        return Gathered(facts | {"status": "unreadable", "message": str(explained(fault, plant, words.language))})


def stacked(plants: list[Gathered], table: str) -> pl.DataFrame:
    """One of the plants' tables for them all, with a column `plant`."""
    nothing = declared_tables()[table].schema.to_frame().select(*_WANTED[table], plant=pl.lit(None, pl.String))
    parts = (one.tables[table].with_columns(plant=pl.lit(one.facts["plant"])) for one in plants if one.tables)
    return pl.concat([nothing, *parts], how="vertical_relaxed")


def _last_run(plant: Plant) -> dict[str, Any]:
    runs = read_journal(plant)
    if runs and runs[-1].duration_s is None and is_locked(plant.lock):  # still going
        runs.pop()
    return {"status": runs[-1].status, "message": runs[-1].message} if runs else {"status": "never_run"}


def _with_figures(facts: dict[str, Any], plant: Plant, now: datetime) -> Gathered:
    """While a writer holds a plant's warehouse, the newest figures lie beside it."""
    with Reader(plant).opened() as connection:
        published = frame_of(connection, _FACTS).row(0, named=True)
        tables = {
            name: frame_of(connection, f"select {', '.join(wanted)} from {name}") for name, wanted in _WANTED.items()
        }
    on_its_clock = now.astimezone(ZoneInfo(published["timezone"])).replace(tzinfo=None)
    stale = published["stale_at"] is not None and on_its_clock > published["stale_at"]
    # A register alone has hours too, and would pass for a plant that never fails.
    compared = published.pop("has_history") and bool(tables["plant_kpis"]["total_h"].sum())
    return Gathered(facts | published | {"compared": compared, "stale": stale}, tables)
