"""A measure month by month, inside the band that chance explains."""

from dataclasses import dataclass

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column
from bathtub.report.coverage import Coverage
from bathtub.report.reading import Report
from bathtub.wording.columns import formatted_column


@dataclass(frozen=True)
class _Measure:
    value: str
    low: str
    high: str
    usual: str
    style: str


_MEASURES = {
    "availability": _Measure("availability", "availability_low", "availability_high", "availability_usual", "pct"),
    "mtbf": _Measure("mtbf_h", "mtbf_low_h", "mtbf_high_h", "mtbf_usual_h", "h"),
    "mttr": _Measure("mean_restoration_h", "mttr_low_h", "mttr_high_h", "mttr_usual_h", "h"),
}


def control_chart(report: Report, months: pl.DataFrame, name: str, owner: str) -> Chart:
    """`months` are rows of control limits with a `target`, in order of time for each value of `owner`."""
    words, measure, coverage = report.words, _MEASURES[name], Coverage(report)
    value = pl.col(measure.value)
    under, over = value < pl.col(measure.low), value > pl.col(measure.high)
    # One very long stop lifts a month's limits with its mean. Above the earlier level, it is still no improvement.
    worse, better = (over, under & (value < pl.col(measure.usual))) if name == "mttr" else (under, over)
    months = months.select(
        owner, "month", "failures", "target", measure.value, measure.usual, measure.low, measure.high
    )
    months = months.with_columns(signal=pl.when(worse).then(-1).when(better).then(1).otherwise(0))
    # A month with no failure has no mean, and the line passes over it. One with no known availability breaks it.
    months = months.filter(value.count().over(owner) > 0 if name == "availability" else value > 0)
    shown = coverage.telling | (pl.col("signal") < 0)
    drawn = months.filter(shown)
    label = words(f"drift.chart.measure.{name}")
    limits = {measure.usual: "usual", measure.low: "low", measure.high: "high"}
    return Chart(
        _spec(report, coverage, name, label),
        drawn.filter(value.count().over(owner) > 1),
        [
            "month",
            Column(measure.value, label, measure.style),
            *(Column(column, words(f"drift.chart.{key}"), measure.style) for column, key in limits.items()),
            "failures",
        ],
        title=_title(report, drawn.drop_nulls(measure.value), name, owner),
        how=coverage.explained(words(f"drift.chart.how.{name}"), months, owner, shown),
    )


def _title(report: Report, months: pl.DataFrame, name: str, owner: str) -> pl.DataFrame:
    """The months worse than chance explains; else the better ones; else the worst, which may have had no limit."""
    measure, signal = _MEASURES[name], pl.col("signal")
    value = pl.col(measure.value)
    worst = value.arg_max() if name == "mttr" else value.arg_min()
    found = months.group_by(owner).agg(
        worse=(signal < 0).sum(),
        better=(signal > 0).sum(),
        last_worse=pl.col("month").filter(signal < 0).max(),
        last_better=pl.col("month").filter(signal > 0).max(),
        worst=pl.col("month").get(worst),
        value=value.get(worst),
        limit=pl.col(measure.high if name == "mttr" else measure.low).get(worst),
    )
    found = found.with_columns(
        n=pl.when(pl.col("worse") > 0).then("worse").otherwise("better"),
        month=pl.coalesce("last_worse", "last_better", "worst"),
        value=formatted_column(pl.col("value"), measure.style, report.words),
        measure=pl.lit(report.words(f"drift.chart.measure.{name}")),
    )
    findings = {"worse": "worse", "better": "better", "limit": "inside"}
    key = pl.coalesce(
        *(pl.when(pl.col(count) > 0).then(pl.lit(key)) for count, key in findings.items()), pl.lit("unjudged")
    )
    return report.each(found, "drift.chart." + key)


def _spec(report: Report, coverage: Coverage, name: str, label: str) -> alt.LayerChart | alt.FacetChart:
    """The scale follows the months. A limit that is far off, or absent, leaves the band open on that side."""
    measure, is_share = _MEASURES[name], name == "availability"
    scale = alt.Scale(zero=False, nice=False) if is_share else alt.Scale(type="log", nice=False)
    axis = alt.Axis(**look.styled("pct")) if is_share else look.log_axis()
    floor, ceiling = ("max(0, 1 - 1.5 * (1 - datum.least))", "1") if is_share else ("datum.least / 2", "datum.most * 2")
    judged = f"isValid(datum.{measure.low}) || isValid(datum.{measure.high})"
    months = look.plot().encode(x=alt.X("month:T", title=None))
    band = (
        months.transform_joinaggregate(least=f"min({measure.value})", most=f"max({measure.value})")
        .transform_calculate(days="[-15, 15]")
        .transform_flatten(["days"])
        .transform_calculate(
            month="timeOffset('date', datum.month, datum.days)",
            bottom=f"{judged} ? max(datum.{measure.low} || 0, {floor}) : null",
            top=f"{judged} ? min(datum.{measure.high} || 1e99, {ceiling}) : null",
        )
        .mark_area(color=look.SKY, opacity=0.2, interpolate="step", tooltip=None)
        .encode(y=alt.Y("bottom:Q", scale=scale, axis=axis, title=label if is_share else f"{label} (h)"), y2="top:Q")
    )
    points = months.encode(y=f"{measure.value}:Q")
    signals = [
        points.transform_filter(f"datum.signal == {signal}").mark_point(
            shape=shape, size=130, filled=True, color=colour, opacity=1
        )
        for signal, shape, colour in [(-1, "diamond", look.RED), (1, "circle", look.GREEN)]
    ]
    layers = [band, *coverage.line(points), *signals, *(target_rule(report) if is_share else [_margins(measure)])]
    return alt.layer(*layers).properties(height=200)


def _margins(measure: _Measure) -> alt.Chart:
    """An unseen layer that stretches a log scale, so that it has two round ticks however steady the months are."""
    return (
        look.plot()
        .transform_aggregate(least=f"min({measure.value})", most=f"max({measure.value})")
        .transform_calculate(bottom="datum.least / 1.35", top="datum.most * 1.35")
        .mark_rule(strokeWidth=0, x=0)
        .encode(y="bottom:Q", y2="top:Q")
    )


def target_rule(report: Report) -> list[alt.Chart]:
    """The layers that draw the rows' `target` across a chart of availability."""
    target = look.plot().transform_sample(1).encode(y="target:Q")
    return [
        target.mark_rule(strokeDash=[5, 3]),
        target.mark_text(text=report.words("columns.target"), x="width", align="left", dx=4, color=look.MUTED),
    ]
