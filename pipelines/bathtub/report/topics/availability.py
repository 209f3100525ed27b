"""How much of the time the assets could work, and where the rest went."""

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Columns, Fold, Lead, Missing, Notice, Row, Section, Table, Tile, Tiles
from bathtub.report.control_charts import control_chart
from bathtub.report.pages import Blocks, page, section
from bathtub.report.reading import Report
from bathtub.report.time_tree import charged_stops, waterfall
from bathtub.report.trend_charts import availability_over_time, period_column, plant_by_month

_RATIOS = ("availability_global", "availability_failure", "availability_intrinsic")
_USAGE = ("engagement", "utilisation", "maintenance_unavailability")
_MEANS = ("failures", "mtbf_h", "mtbf_lower_h", "mtbf_upper_h", "mttr_h", "mrt_h")
_LOSSES = ("failure", "preventive", "changeover", "external", "idle")
_WEEKS_ON_A_CHART = 104
_WEEKS_OF_AN_ASSET = 13
_GROUPS_ON_A_CHART = 15


@page("availability", title="availability.title", menu="understand", order=10)
def availability(report: Report) -> Blocks:
    words = report.words
    plant = report.frame("select *, failures as n from plant_kpis where required_h > 0")
    by_asset = report.frame(
        "from asset_kpis join assets using (asset) order by availability nulls last, mtbf_h nulls last, asset"
    )
    tree: Blocks = [Row([waterfall(report, plant), charged_stops(report)]), _usage(plant.drop_nulls("downtime_h"))]
    periods: Blocks = [
        plant_by_month(report),
        _plant_by_week(report),
        *(
            _all_figures(report, report.frame(f"from plant_{name}ly order by 1 desc"), name)
            for name in ("month", "week")
        ),
    ]
    listed = Table(
        by_asset,
        ["asset", "line", "availability", "target", Column("downtime_h", bar=True), *_MEANS],
        words("availability.table" if by_asset["availability"].count() else "availability.table_untimed"),
    )
    return [
        Lead(report.each(plant.drop_nulls(["availability", "mttr_h"]), "findings.availability.timed")),
        Notice(
            report.each(plant.filter(pl.col("timed_share").is_between(0, 0.95, "none")), "availability.partly_timed")
        ),
        Missing(report.frame("select reason as text from plant_kpis where reason is not null")),
        Tiles(plant, ["availability", "availability_global", "mtbf_h", "mttr_h", "downtime_h"]),
        Section(words("availability.tree.section"), "time-tree", tree, words("availability.untimed")),
        Section(words("availability.by_period"), "months", periods, words("availability.untimed")),
        Section(words("availability.by_group"), "groups", _groups(report), words("availability.no_register")),
        Section(
            words("availability.by_asset"),
            "assets",
            [listed, _all_figures(report, by_asset, "asset")],
            words("assets.none"),
        ),
        Section(words("availability.usage.section"), "counters", [_counters(report)], words("availability.usage.none")),
    ]


@section("asset", order=20)
def asset_availability(report: Report) -> Blocks:
    words = report.words
    kpis = report.frame("from asset_kpis")
    months = report.frame(
        "select control_limits.*, target from control_limits join assets using (asset) order by asset, month"
    )
    weeks = report.frame(
        "from availability_weekly where week > (select max(week) from plant_weekly) - ?::integer order by week desc",
        7 * _WEEKS_OF_AN_ASSET,
    )
    charts = {name: control_chart(report, months, name, "asset") for name in ("availability", "mtbf", "mttr")}
    recent = Table(
        weeks,
        [period_column(report, "week"), "required_h", "downtime_h", "availability", "failures", "mttr_h"],
        words("availability.figures.week"),
    )
    blocks: Blocks = [
        Row([charts["availability"], waterfall(report, kpis)]),
        Row([charts["mtbf"], charts["mttr"]]),
        Tiles(kpis.drop_nulls("downtime_h"), [*_RATIOS, "engagement", "utilisation"]),
        _counters(report),
        Fold(words("availability.last_weeks", n=_WEEKS_OF_AN_ASSET), [recent]),
    ]
    return [Section(words("availability.title"), "availability", blocks, report.each(kpis, "availability.untimed"))]


def _usage(plant: pl.DataFrame) -> Tiles:
    return Tiles(plant, ["engagement", "utilisation", Tile("maintenance_unavailability", style="pct2")])


def _plant_by_week(report: Report) -> Chart:
    weeks = report.frame("select plant_weekly.*, target from plant_weekly, plant order by week")
    return availability_over_time(report, weeks.tail(_WEEKS_ON_A_CHART), "week")


def _groups(report: Report) -> Blocks:
    """A group's target is its assets', weighted by their required time."""
    groups = report.frame(
        """
        from group_kpis left join (
            select group_level, group_name,
                   if(count(target) = count(*), sum(target * required_h) / nullif(sum(required_h), 0), null) as target
            from assets unpivot (group_name for group_level in (line, model))
            join asset_kpis using (asset) group by all
        ) using (group_level, group_name)
        order by availability nulls last, group_name
        """
    )
    levels = {level: groups.filter(group_level=level).rename({"group_name": level}) for level in ("line", "model")}
    tables = [
        Table(
            rows,
            [level, "asset_count", "availability", "target", "downtime_h", *_MEANS],
            report.words(f"availability.group.{level}"),
        )
        for level, rows in levels.items()
    ]
    return [Row([_group_chart(report, rows, level) for level, rows in levels.items()]), *tables]


def _group_chart(report: Report, groups: pl.DataFrame, level: str) -> Chart:
    words = report.words
    rows = groups.drop_nulls("availability").head(_GROUPS_ON_A_CHART).with_columns(name=level)
    share = alt.X(
        "availability:Q",
        title=words("columns.availability"),
        scale=alt.Scale(zero=False, padding=24),
        axis=look.styled("pct"),
    )
    dots = look.plot().encode(y=alt.Y("name:N", sort=None, title=None, axis=alt.Axis(grid=True)))
    spec = alt.layer(
        dots.mark_tick(color=look.INK, thickness=2, size=16).encode(x="target:Q"),
        dots.mark_circle(size=110, opacity=1).encode(x=share),
    )
    columns = [level, "availability", "target", "asset_count", "downtime_h"]
    return Chart(
        spec,
        rows,
        columns,
        title=report.each(rows.head(1), "availability.group.title"),
        how=words("availability.group.how"),
    )


def _all_figures(report: Report, rows: pl.DataFrame, grain: str) -> Fold:
    words = report.words
    losses = [Column(f"{kind}_h", words(f"terms.kind.{kind}")) for kind in _LOSSES]
    charged = [
        Column(f"{side}_stop_h", words(f"availability.charged.{side}")) for side in ("maintenance", "production")
    ]
    hours: Columns = [
        "total_h",
        "required_h",
        *losses,
        "operating_h",
        Column("overtime_h", words("availability.overtime")),
    ]
    columns = [
        period_column(report, grain),
        *hours,
        *charged,
        "availability",
        *_RATIOS,
        *_USAGE,
        *_MEANS,
        "timed_share",
    ]
    columns += ["reason"] if grain == "asset" else []
    return Fold(words(f"availability.figures.{grain}"), [Table(rows, columns, words("availability.figures.title"))])


def _counters(report: Report) -> Table:
    words = report.words
    rows = report.frame("select *, first_reading_at::date as since, last_reading_at::date as until from usage_kpis")
    labelled = [Column(name, words(f"availability.usage.{name}")) for name in ("measure", "since", "until", "used")]
    bounds = [Column(name, words(f"columns.{name}_h")) for name in ("mtbf", "mtbf_lower", "mtbf_upper")]
    return Table(
        rows.with_columns(report.terms("measure", "availability.usage.unit.")),
        ["asset", *labelled, "failures", *bounds, Column("replacements", words("availability.usage.replacements"))],
        words("availability.usage.title"),
    )
