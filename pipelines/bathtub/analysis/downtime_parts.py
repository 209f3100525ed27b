"""Where each stop's time goes: not yet noticed, waiting, under repair, restarting, or unexplained."""

import polars as pl

from bathtub.analysis.calendars import Calendars
from bathtub.analysis.clock import in_hours
from bathtub.analysis.lengths import on_calendar

WAITS = ("call", "administrative", "logistic", "technical", "preparation")
PARTS = ("non_detection", *WAITS, "waiting", "repair", "restart", "unexplained")
_STAMPS = ("reported_at", "repair_started_at", "repair_ended_at")
STOP_INPUTS = ("lane", "repair_h", "started_at", "ended_at", "date_only", *_STAMPS, *(f"{wait}_h" for wait in WAITS))
_SLACK = pl.duration(minutes=1)


def stamps_disagree() -> pl.Expr:
    """The report and repair times of a record are out of order, or its repair lies outside its stop."""
    reported, began, finished = (pl.col(name) for name in _STAMPS)
    start, end = (pl.when(~pl.col("date_only")).then(name) for name in ("started_at", "ended_at"))
    pairs = [(reported, began), (began, finished), (reported, finished), (start, finished), (began, end)]
    return pl.any_horizontal((earlier > later + _SLACK).fill_null(False) for earlier, later in pairs)


def split_stops(failures: pl.DataFrame, calendars: Calendars) -> pl.DataFrame:
    """Failure records of known length, with a column of hours for each part. The parts add up to `counted_h`."""
    hours = pl.col("counted_h")
    timed = failures.select(
        *("asset", "family", "lane", "counted_h", "repair_h", "started_at", "ended_at", "date_only", *_STAMPS),
        *(pl.col(f"{wait}_h").fill_null(0).alias(wait) for wait in WAITS),
    ).filter(hours > 0)
    reported, began, finished = (pl.col(name) for name in _STAMPS)
    marks = timed.with_columns(_hours_into_stop(name, timed, calendars).alias(name) for name in _STAMPS)
    stamped = marks.with_columns(
        non_detection=reported.fill_null(0),
        waiting=(began - reported.fill_null(0)).clip(0).fill_null(0),
        restart=(hours - finished).fill_null(0),
    )
    room = (hours - pl.sum_horizontal("non_detection", "waiting", "restart")).clip(0)
    repaired = stamped.with_columns(repair=pl.min_horizontal(pl.coalesce("repair_h", finished - began, 0), room))
    return _with_waits(repaired.with_columns(unexplained=room - pl.col("repair"))).select("asset", "family", *PARTS)


def _hours_into_stop(stamp: str, stops: pl.DataFrame, calendars: Calendars) -> pl.Expr:
    """With no time of day for the start, a stop is taken to begin with the first time that its row gives."""
    if stops[stamp].null_count() == len(stops):
        return pl.lit(None, pl.Float64)
    start = pl.when("date_only").then(pl.min_horizontal(_STAMPS)).otherwise("started_at")
    then, first = (on_calendar(calendars.position, moment.dt.epoch("ms")) for moment in (pl.col(stamp), start))
    return pl.when(~stamps_disagree()).then(in_hours(then - first).clip(0, pl.col("counted_h")))


def _with_waits(stops: pl.DataFrame) -> pl.DataFrame:
    """Stated waits come out of the waiting time, then out of the unexplained; they shrink together to fit."""
    stated = pl.sum_horizontal(WAITS)
    fitted = pl.min_horizontal(stated, pl.col("waiting") + pl.col("unexplained"))
    return stops.with_columns(
        *(pl.when(stated > 0).then(pl.col(wait) * fitted / stated).otherwise(0).alias(wait) for wait in WAITS),
        waiting=(pl.col("waiting") - fitted).clip(0),
        unexplained=(pl.col("unexplained") - (fitted - pl.col("waiting")).clip(0)).clip(0),
    )


def downtime_parts(split: pl.DataFrame) -> pl.DataFrame:
    """One row per asset, family and part that takes some time."""
    totals = split.group_by("asset", "family").agg(pl.col(PARTS).sum().round(9))
    parts = totals.unpivot(PARTS, index=["asset", "family"], variable_name="part", value_name="hours")
    return parts.filter(pl.col("hours") > 0).sort("asset", "family", maintain_order=True)
