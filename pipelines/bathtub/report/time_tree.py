"""The time tree of NF X 60-500 as a waterfall, and who each stop is charged to."""

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column
from bathtub.report.coverage import Coverage
from bathtub.report.reading import Report

# From the top down: each level of the tree, after the losses that lead to it.
_TREE = {
    "total": [],
    "required": ["not_required"],
    "available": ["failure", "preventive", "changeover", "external"],
    "operating": ["idle"],
}
_CHARGED = ("failure", "preventive", "changeover", "external")


def waterfall(report: Report, kpis: pl.DataFrame) -> Chart:
    """`kpis` has a row of hours for each page."""
    words = report.words
    kpis = kpis.filter(pl.col("required_h") > 0).drop_nulls("downtime_h")
    steps, left = [], pl.col("total_h")
    for level, losses in _TREE.items():
        for kind in losses:
            steps.append(_step(kpis, words(f"terms.kind.{kind}"), left - pl.col(f"{kind}_h"), left))
            left = left - pl.col(f"{kind}_h")
        steps.append(_step(kpis, words(f"availability.tree.{level}"), pl.lit(0.0), left))
    colours = {words(f"availability.tree.{level}"): look.MUTED for level in _TREE}
    colours |= {words(f"terms.kind.{kind}"): colour for kind, colour in look.KIND_COLOURS.items()}
    bars = look.plot().encode(y=alt.Y("step:N", sort=None, title=None))
    spec = alt.layer(
        bars.mark_bar(stroke=None).encode(
            x=alt.X("low:Q", title=words("availability.hours")), x2="high:Q", color=look.colours("step", colours, False)
        ),
        bars.mark_text(align="left", dx=4).encode(x="high:Q", text=alt.Text("hours:Q", **look.styled("h"))),
    )
    columns = [
        Column("step", words("columns.kind")),
        Column("hours", words("availability.hours"), "h"),
        Column("share", words("availability.tree.share"), "pct"),
    ]
    ran = kpis.with_columns(share=pl.col("operating_h") / pl.col("required_h"))
    title = report.each(ran, "availability.tree.title")
    return Chart(spec, pl.concat(steps), columns, title=title, how=words("availability.tree.how"))


def _step(kpis: pl.DataFrame, label: str, low: pl.Expr, high: pl.Expr) -> pl.DataFrame:
    return kpis.select(
        pl.col("^asset$"),
        step=pl.lit(label),
        low=low,
        high=high,
        hours=high - low,
        share=(high - low) / pl.col("total_h"),
    )


def charged_stops(report: Report) -> Chart:
    """Month by month, maintenance's stops above the axis and production's below."""
    words, coverage = report.words, Coverage(report)
    months = report.frame("from plant_monthly where downtime_h is not null and required_h > 0 order by month")
    months = months.filter(pl.len() > 1)
    labels = {kind: words(f"availability.charged.{kind}") for kind in _CHARGED}
    rows = pl.concat(
        months.select("month", kind=pl.lit(label), hours=f"{kind}_h", side=1 if place < 2 else -1, place=place)
        for place, (kind, label) in enumerate(labels.items())
    )
    axis = alt.Axis(labelExpr="replace(datum.label, /^[-−]/, '')")
    spec = (
        look.plot()
        .transform_calculate(height="datum.hours * datum.side")
        .mark_bar()
        .encode(
            x=look.month_axis(),
            y=alt.Y("height:Q", title=words("availability.hours"), axis=axis),
            color=look.colours("kind", {label: look.KIND_COLOURS[kind] for kind, label in labels.items()}),
            order="place:Q",
            opacity=coverage.where_short(0.45, 1),
        )
    )
    untimed = report.row("from plant_monthly where downtime_h is null and failures > 0 limit 1")
    how = [words("availability.charged.how"), *([words("availability.charged.gaps")] if untimed else [])]
    sides = pl.when(pl.col("production_stop_h") > 0).then(pl.lit("title")).otherwise(pl.lit("one_sided"))
    return Chart(
        spec,
        rows,
        ["month", "kind", Column("hours", words("availability.hours"), "h")],
        title=report.each(report.frame("from plant_kpis"), "availability.charged." + sides),
        how=coverage.explained(" ".join(how), months),
    )
