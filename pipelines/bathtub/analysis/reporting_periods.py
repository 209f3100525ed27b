"""The indicators and the Paretos again, for each period that a reader can choose, and for each line."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from bathtub.analysis.clock import INSTANT, day_of, instant_of
from bathtub.analysis.pareto import failure_records, pareto
from bathtub.analysis.ratios import summed
from bathtub.analysis.timeline import Timeline


def reporting_periods(timeline: Timeline) -> pl.DataFrame:
    """Each period's `start` and `end` within the window. One that the window does not touch has no row."""
    zone = timeline.timezone
    opens, closes = (pl.lit(moment.astimezone(UTC)).cast(INSTANT) for moment in (timeline.window_start, timeline.as_of))
    spans = _spans(timeline).with_columns(instant_of(pl.col(edge), zone).alias(edge) for edge in ("start", "end"))
    everything = pl.select(period=pl.lit("all"), start=opens, end=closes, before=pl.lit(None, pl.String))
    periods = (
        pl.concat([everything, spans])
        .with_columns(
            whole=(pl.col("start") >= opens) & (pl.col("end") <= closes),
            start=pl.max_horizontal("start", opens),
            end=pl.min_horizontal("end", closes),
        )
        .filter(pl.col("start") < pl.col("end"))
    )
    comparable = pl.col("whole") & pl.col("before").is_in(pl.col("period").filter("whole").implode())
    return periods.with_columns(
        compared_with=pl.when(comparable).then("before"),
        first_day=day_of(pl.col("start"), zone),
        last_day=day_of(pl.col("end") - timedelta(milliseconds=1), zone),
    )


def hours_by_period_and_asset(timeline: Timeline, periods: pl.DataFrame) -> pl.DataFrame:
    touched = pl.min_horizontal("end", "window_end") > pl.max_horizontal("start", "window_start")
    assets = timeline.assets["asset", "line", "window_start", "window_end"]
    pairs = periods["period", "start", "end"].join(assets, how="cross", maintain_order="left_right")
    return timeline.hours_between(pairs.filter(touched))


def hours_by_period_and_line(by_asset: pl.DataFrame) -> pl.DataFrame:
    """With a row for the whole plant, whose line is null."""
    by_line = summed(by_asset.drop_nulls("line"), ["period", "line"])
    return pl.concat([summed(by_asset, ["period"]), by_line], how="diagonal")


def paretos_by_period_and_line(timeline: Timeline, periods: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """By family and by asset. A record belongs, with all its hours, to the periods in which it starts."""
    failures = failure_records(timeline.interventions, "started_at")
    failures = failures.join(timeline.assets["asset", "line"], on="asset", how="left", maintain_order="left")
    has_lines = timeline.assets["line"].count() > 0
    ranked: dict[str, list[pl.DataFrame]] = {"family": [], "asset": []}
    for period, start, end in periods["period", "start", "end"].rows() or [(None, timeline.as_of, timeline.as_of)]:
        inside = failures if period == "all" else failures.filter(pl.col("started_at").is_between(start, end, "left"))
        for item, rankings in ranked.items():
            both = [pareto(inside, item).with_columns(line=pl.lit(None, pl.String))]
            if has_lines:
                both.append(pareto(inside.drop_nulls("line"), item, ["line"]))
            rankings.append(pl.concat(both, how="diagonal").with_columns(period=pl.lit(period, pl.String)))
    return pl.concat(ranked["family"]), pl.concat(ranked["asset"])


def _spans(timeline: Timeline) -> pl.DataFrame:
    """Each period's edges on the plant's clock, and the period before it."""
    zone = ZoneInfo(timeline.timezone)
    first, now = (moment.astimezone(zone).replace(tzinfo=None) for moment in (timeline.window_start, timeline.as_of))
    spans = []
    for name, end, length, unit in [
        ("30_days", now, 30, "d"),
        ("12_months", now, 12, "mo"),
        ("month", datetime(now.year, now.month, 1), 1, "mo"),
    ]:
        start, earlier = (pl.Series([end]).dt.offset_by(f"-{times * length}{unit}").item() for times in (1, 2))
        spans += [(f"last_{name}", start, end, f"previous_{name}"), (f"previous_{name}", earlier, start, None)]
    for year in range(now.year, first.year - 1, -1):
        spans.append((str(year), datetime(year, 1, 1), datetime(year + 1, 1, 1), str(year - 1)))
    return pl.DataFrame(spans, schema=["period", "start", "end", "before"], orient="row")
