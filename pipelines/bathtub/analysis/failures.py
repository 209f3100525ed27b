"""Count failures. Timed failure stops of one asset that overlap or touch on the clock are one failure."""

import numpy as np
import polars as pl

from bathtub.analysis.clock import INSTANT, in_hours, ticks
from bathtub.analysis.hours import StopHours
from bathtub.analysis.spans import on_lane, opens_a_run


def with_failure_runs(stops: pl.DataFrame) -> pl.DataFrame:
    """Add `run`, which the records of one failure share: the `row` of the first. Null for other kinds."""
    is_failure = (pl.col("kind") == "failure") & pl.col("assigned")
    merging = is_failure & ~pl.col("laid") & pl.col("length").is_in(["stated", "timestamps", "open"])
    timed = stops.filter(merging).select("row", "lane", "start", "end")
    lanes, rows = ticks(timed["lane"]), ticks(timed["row"])
    reach = np.maximum.accumulate(on_lane(lanes, ticks(timed["end"])))
    opens = opens_a_run(on_lane(lanes, ticks(timed["start"])), reach)
    run = stops.select(run=pl.when(is_failure).then("row")).to_series()
    return stops.with_columns(run.scatter(rows, rows[opens][np.cumsum(opens) - 1]))


def merged_failures(stops: pl.DataFrame, hours: StopHours) -> pl.DataFrame:
    """One row per failure that starts in its asset's window, by asset and time. Its hours are cut at `closes`."""
    failures = _one_row_a_run(stops)
    lanes, first = ticks(failures["lane"]), ticks(failures["position"])
    last = np.clip(ticks(failures["reach"]), first, hours.calendars.position(lanes, ticks(failures["closes"])))
    down = pl.Series(hours.until_position(last)["failure"] - hours.until_position(first)["failure"])
    on_calendar = pl.Series(hours.calendars.requires(lanes, ticks(failures["start"])))
    lost, stopped = pl.when("laid").then("counted").otherwise(down), ~pl.col("length").is_in(["unknown", "no_stop"])
    instantaneous = (pl.col("end") == pl.col("start")) & (pl.col("laid") | on_calendar)
    # Two people who repair at the same time do not make the repair longer than the stop.
    most_repair = pl.max_horizontal("longest_repair_h", in_hours(lost))
    return failures.with_columns(
        failure_id=pl.col("start").rank("ordinal"),  # by time, so that tonight's failures renumber no others
        repair_h=pl.col("repair_h").clip(upper_bound=most_repair),
        started_at=pl.col("start").cast(INSTANT),
        ended_at=pl.when(~pl.col("unclosed")).then("end").cast(INSTANT),
        open=stopped & (pl.col("unclosed") | (pl.col("end") > pl.col("closes"))),
        # A failure that takes no required time says nothing of how long a restoration takes.
        restoration_h=pl.when(stopped & ((lost > 0) | instantaneous)).then(in_hours(lost)),
        timed=pl.col("length") != "unknown",
    )


def _one_row_a_run(stops: pl.DataFrame) -> pl.DataFrame:
    """A failure is its first record, widened by the others. Few have others, so only those are grouped."""
    first = ("asset", "lane", "family", "start", "position", "laid", "length", "date_only", "age_h", "closes")
    records = stops.select(
        *first,
        *("row", "run", "counts", "end", "counted", "repair_h"),
        reach=pl.col("position") + pl.col("lost"),
        longest_repair_h="repair_h",
        unclosed=pl.col("length") == "open",
        records=pl.lit(1, pl.UInt32),
    )
    shared = records.filter(pl.col("run") != pl.col("row"))["run"].unique()
    widened = (
        records.filter(pl.col("run").is_in(shared.implode()))
        .group_by("run")
        .agg(
            pl.col("end", "reach", "longest_repair_h", "unclosed").max(),
            pl.when(pl.col("repair_h").count() > 0).then(pl.col("repair_h").sum()),
            pl.col("records").sum(),
        )
        .sort("run")
    )
    for column in widened.drop("run").get_columns():
        records = records.with_columns(records[column.name].clone().scatter(widened["run"], column))
    failures = records.filter(pl.col("run") == pl.col("row"), "counts")
    return failures.sort("lane", "start", maintain_order=True) if failures["laid"].any() else failures
