"""The group's home page: the plants side by side, over the months that they share and over their own windows."""

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import (
    Chart,
    Column,
    Columns,
    Findings,
    Lead,
    Missing,
    Notice,
    Paragraph,
    Row,
    Section,
    Table,
    Tile,
    Tiles,
)
from bathtub.report.group.models import model_findings
from bathtub.report.group.reading import named, own_column, plant_column
from bathtub.report.links import page_address
from bathtub.report.pages import Blocks, page
from bathtub.report.reading import Report

_FIGURES: Columns = ["availability", "mtbf_h", "mttr_h", "failures", Column("downtime_h", bar=True), "asset_count"]
_MONTHS = 36


@page("index", title="group_pages.overview.title", menu="today", order=10)
def overview(report: Report) -> Blocks:
    words, group = report.words, report.plant
    cautions = report.frame("select detail from notices where notice <> 'not_plants'")["detail"]
    notices = [Notice(caution, page_address("runs")) for caution in cautions]
    if not report.row("from plant_kpis"):
        return [*notices, Missing(words("group_pages.overview.nothing"), page_address("runs"))]
    span = "common" if group["common_first_month"] else "all"
    plants, findings = _plants(report, span), model_findings(report)
    overall = report.frame("from overall_kpis where span = ?", span)
    untimed = plants.filter(pl.col("downtime_h").is_null())["label"].to_list()
    shared = Table(plants, [plant_column(report), *_FIGURES], words("group_pages.overview.common_table", **group))
    return [
        *notices,
        Lead(_lead(report, plants)),
        Paragraph(words(f"group_pages.overview.span.{span}", **group)),
        Tiles(
            overall,
            [
                Tile("plant_count", words("group_pages.column.plant_count")),
                "availability",
                "mtbf_h",
                "mttr_h",
                "failures",
            ],
        ),
        Notice(words("group_pages.overview.untimed", n=len(untimed), names=untimed)) if untimed else None,
        Findings(words("group_pages.models.findings"), findings[:5], definition="standing") if findings else None,
        Section(
            words("group_pages.overview.plants"),
            "plants",
            [
                Row([_ranking(report, plants, "availability"), _ranking(report, plants, "mttr_h")]),
                shared if span == "common" else None,
                _own_windows(report),
            ],
        ),
        Section(words("group_pages.overview.months"), "months", [_by_month(report)]),
        Section(words("group_pages.overview.costs"), "costs", [_costs(report)]),
    ]


def _plants(report: Report, span: str) -> pl.DataFrame:
    """The least available first."""
    query = "from plant_kpis join plants using (plant) where span = ? order by availability nulls last, plant"
    return named(report, report.frame(query, span))


def _lead(report: Report, plants: pl.DataFrame) -> str:
    timed = plants.drop_nulls("availability")
    if len(timed) < 2:
        return report.words("group_pages.overview.too_few")
    (low, high), (worst, best) = (timed[column].gather([0, -1]) for column in ("availability", "label"))
    if report.words.format(low, "pct") == report.words.format(high, "pct"):
        return report.words("group_pages.overview.level", availability=low)
    return report.words("group_pages.overview.lead", worst=worst, low=low, best=best, high=high)


def _ranking(report: Report, plants: pl.DataFrame, measure: str) -> Chart | None:
    """The worst first. Availabilities lie close under 100%, so what is drawn is what they lack."""
    lacking = measure == "availability"
    rows = plants.drop_nulls(measure).with_columns(length=1 - pl.col(measure) if lacking else pl.col(measure))
    if rows.is_empty():
        return None
    rows, key = rows.sort("length", descending=True, maintain_order=True), f"group_pages.overview.{measure}"
    length = alt.X(
        "length:Q",
        title=report.words(f"{key}.axis"),
        axis=alt.Axis(tickCount=5, **look.styled("pct" if lacking else "num")),
    )
    spec = look.plot().mark_bar().encode(x=length, y=alt.Y("label:N", title=None, sort=None))
    return Chart(
        spec.properties(height=alt.Step(26)),
        rows,
        [plant_column(report), measure, "failures"],
        title=report.words(f"{key}.title", **rows.row(0, named=True)),
        how=report.words(f"{key}.how"),
        definition=measure,
    )


def _own_windows(report: Report) -> Table:
    rows = _plants(report, "all").with_columns(
        first_day=pl.col("window_start").dt.date(), last_day=(pl.col("as_of") - pl.duration(milliseconds=1)).dt.date()
    )
    window = [own_column(report, "first_day"), own_column(report, "last_day")]
    return Table(
        rows,
        [plant_column(report), *_FIGURES[:4], "target", *window, own_column(report, "main_family")],
        report.words("group_pages.overview.own_table"),
        note=report.words("group_pages.overview.own_note"),
    )


def _by_month(report: Report) -> Chart | None:
    """Each plant against its own level, which is fair whatever its machines. A month barely begun is left out."""
    words = report.words
    rows = report.frame(
        f"""
        with months as (
            from plant_monthly qualify required_h >= median(required_h) over (partition by plant) / 4
                and month > max(month) over (partition by plant) - interval {_MONTHS} month
        )
        select plant, month, months.availability, months.failures, months.downtime_h,
               (1 - months.availability) / (1 - whole.availability) as against_usual
        from months join plant_kpis as whole using (plant)
        where span = 'all' and months.availability is not null and whole.availability < 1
        order by whole.availability, plant, month
        """
    )
    if rows.is_empty():
        return None
    limits = {"low": 0.75, "usual": 1.25, "high": 2.0}
    labels = [words(f"group_pages.overview.heat.{level}") for level in (*limits, "double")]
    level = pl.sum_horizontal(pl.col("against_usual") > limit for limit in limits.values())
    rows = named(report, rows).with_columns(level=level.replace_strict(dict(enumerate(labels)), return_dtype=pl.String))
    shades = dict(zip(labels, (look.HEAT[shade] for shade in (0, 1, 3, 5)), strict=True))
    cells = look.plot().mark_rect(stroke=look.PAPER, strokeWidth=0.5)
    spec = cells.encode(
        x=look.month_axis(), y=alt.Y("label:N", title=None, sort=None), color=look.colours("level", shades)
    )
    worst = rows.sort("against_usual", descending=True, maintain_order=True).row(0, named=True)
    return Chart(
        spec.properties(height=alt.Step(26)),
        rows,
        [plant_column(report), "month", "availability", "downtime_h", "failures"],
        title=words("group_pages.overview.heat.title", **worst),
        how=words("group_pages.overview.heat.how", months=_MONTHS),
        definition="availability",
    )


def _costs(report: Report) -> Table:
    query = "from plants where failure_cost is not null order by currency, failure_cost desc"
    totals = [
        f"{report.words.format(cost, 'int')} {code}"
        for code, cost in report.frame("select currency, failure_cost from currency_costs").rows()
    ]
    return Table(
        named(report, report.frame(query)),
        [plant_column(report), own_column(report, "failure_cost", "int"), own_column(report, "currency")],
        report.words("group_pages.overview.cost_table", totals=" · ".join(totals)),
        note=report.words("group_pages.overview.cost_note"),
    )
