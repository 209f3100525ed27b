"""How long restorations take, where their time goes, and what better logistics would win."""

from datetime import timedelta

import polars as pl

from bathtub.analysis.availability_gaps import availability_gaps
from bathtub.analysis.downtime_parts import STOP_INPUTS, downtime_parts, split_stops, stamps_disagree
from bathtub.analysis.maintainability import repair_figures, restoration_laws
from bathtub.analysis.pareto import failure_records
from bathtub.analysis.timeline import Timeline
from bathtub.flow.accounts import record_doubts
from bathtub.flow.build import Build, step
from bathtub.ingest.records import ORIGIN

_LEVELS = {"plant": pl.lit(""), "family": pl.col("family"), "asset": pl.col("asset")}


@step("analyses")
def maintainability(build: Build, timeline: Timeline, availability: None) -> None:
    """The parts of each stop, M(t), and the gap between operational and intrinsic availability."""
    records = failure_records(timeline.interventions, "counts", *ORIGIN, *STOP_INPUTS).filter("counts")
    split = split_stops(records, timeline.hours.stops.calendars)
    build.store(downtime_parts=downtime_parts(split), availability_gaps=_gaps(build, timeline, split))
    record_doubts(build, records.filter(stamps_disagree()).with_columns(code=pl.lit("timeline.doubt.stamps_disagree")))
    for level, by in _LEVELS.items():
        laws, curves = restoration_laws(timeline.failures, by)
        figures = repair_figures(timeline.failures, split, by).join(laws, on="name", how="left").sort("name")
        build.store(maintainability=_named(figures, level), maintainability_curves=_named(curves, level))


def _named(frame: pl.DataFrame, level: str) -> pl.DataFrame:
    names = {key: pl.col("name") if key == level else pl.lit(None) for key in ("asset", "family", "line")}
    return frame.with_columns(**names, level=pl.lit(level))


def _gaps(build: Build, timeline: Timeline, split: pl.DataFrame) -> pl.DataFrame:
    window_h = (timeline.as_of - timeline.window_start) / timedelta(hours=1)
    split = split.join(timeline.assets["asset", "line"], on="asset")
    lines = build.table("group_kpis").filter(group_level="line")
    levels = {
        "plant": build.table("plant_kpis").with_columns(name=_LEVELS["plant"]),
        "line": lines.with_columns(name="group_name"),
        "asset": build.table("asset_kpis").with_columns(name="asset"),
    }
    cost = build.settings.plant.downtime_cost_per_hour
    gaps = [
        _named(availability_gaps(kpis, split, _LEVELS.get(level, pl.col("line")), window_h, cost), level)
        for level, kpis in levels.items()
    ]
    return pl.concat(gaps, how="diagonal_relaxed")
