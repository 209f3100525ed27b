"""Hours and ratios for each asset, line and model and for the plant; and whether they drift."""

from datetime import timedelta

import polars as pl

from bathtub.analysis.clock import day_of
from bathtub.analysis.counters import meters_beyond_records, usage_in_windows, usage_kpis
from bathtub.analysis.drift import alerts, control_limits, monthly_risk, restoration_sums
from bathtub.analysis.periods import hours_by_asset, hours_by_period
from bathtub.analysis.ratios import by_group, summed, why_null, with_ratios
from bathtub.analysis.timeline import Timeline
from bathtub.flow.accounts import record_doubts, record_notice
from bathtub.flow.build import Build, step
from bathtub.flow.steps.register import Readings
from bathtub.wording import Message
from bathtub.wording.columns import sentences


@step("analyses")
def availability(build: Build, timeline: Timeline, readings: Readings) -> None:
    """MTBF, MTTR, availability and the other ratios of NF X 60-500, over the window, by month and by week."""
    confidence = build.settings.plant.confidence
    levels = [
        (hours_by_asset(timeline), [], ("asset_kpis", "group_kpis", "plant_kpis")),
        (hours_by_period(timeline, "month"), ["month"], ("availability_monthly", "group_monthly", "plant_monthly")),
        (hours_by_period(timeline, "week"), ["week"], ("availability_weekly", "group_weekly", "plant_weekly")),
    ]
    for hours, period, tables in levels:
        rollups = (hours, by_group(hours, timeline.assets, period), summed(hours, period))
        for table, rows in zip(tables, rollups, strict=True):
            kpis = with_ratios(rows, confidence)
            build.store(**{table: kpis if period else _explained(build, kpis)})
    _notice_empty_calendars(build)
    usage = usage_in_windows(readings.stretches, timeline)
    build.store(usage_kpis=usage_kpis(usage, confidence))
    record_doubts(build, meters_beyond_records(usage).with_columns(code=pl.lit("meters.meter_exceeds")))


def _explained(build: Build, kpis: pl.DataFrame) -> pl.DataFrame:
    reason = sentences(kpis.select(code=why_null()), "code", "availability.reason.", build.words)
    return kpis.with_columns(reason=reason)


def _notice_empty_calendars(build: Build) -> None:
    unwanted = build.table("asset_kpis").filter(pl.col("total_h") > 0, pl.col("required_h") == 0)["asset"]
    if len(unwanted):
        record_notice(build, Message("timeline.never_required", n=len(unwanted), examples=unwanted.head(3).to_list()))


@step("analyses")
def drift(build: Build, timeline: Timeline, availability: None) -> None:
    """Each month against the same asset's earlier level: control limits and alerts."""
    failures = timeline.failures.select(
        "asset", "restoration_h", "open", month=day_of(pl.col("started_at"), timeline.timezone).dt.truncate("1mo")
    )
    risk = monthly_risk(len(timeline.assets))
    limits = control_limits(build.table("availability_monthly"), restoration_sums(failures), risk)
    whole = pl.lit("").alias("asset")
    overall = control_limits(
        build.table("plant_monthly").with_columns(whole),
        restoration_sums(failures.with_columns(whole)),
        monthly_risk(1),
    )
    # A lull in a month's first days may be no more than records that are yet to be entered.
    week_ago = day_of(pl.lit(timeline.as_of - timedelta(days=7)), timeline.timezone)
    signals = alerts(limits).filter((pl.col("direction") == "worse") | (pl.col("month") <= week_ago))
    zero = (pl.col("measure") == "mtbf") & (pl.col("failures") * pl.col("expected_failures") == 0)
    signals = signals.with_columns(
        code=pl.format("{}_{}_{}", "measure", "direction", pl.when(zero).then(pl.lit("none")).otherwise("months")),
        n="failures",
        expected="expected_failures",
    )
    detail = sentences(signals, "code", "drift.alert.", build.words)
    build.store(control_limits=limits, plant_control_limits=overall, alerts=signals.with_columns(detail=detail))
