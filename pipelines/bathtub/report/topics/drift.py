"""Which assets have left their own earlier level, beyond what chance explains."""

import polars as pl

from bathtub.report.blocks import Column, Lead, Missing, Notice, Row, Section, Table
from bathtub.report.control_charts import control_chart
from bathtub.report.indicators import has_history
from bathtub.report.pages import Blocks, page, section
from bathtub.report.reading import Report

_RECENT = "month >= (select max(month) from plant_monthly) - interval 2 month"


@page("drift", title="drift.title", menu="understand", order=15)
def drift(report: Report) -> Blocks:
    words = report.words
    if not has_history(report):
        return [Missing(words("overview.no_history"))]
    recent = report.row(
        "select count(distinct asset) as n, first(asset order by failures - expected_failures desc, asset) as asset "
        f"from alerts where direction = 'worse' and {_RECENT}"
    )
    judged = report.row("select count(mtbf_low_h) > 0 as judged from control_limits")["judged"]
    finding = "some" if recent["n"] else "none" if judged else "early"
    months = report.frame("select plant_control_limits.*, target, name from plant_control_limits, plant order by month")
    charts = [control_chart(report, months, name, "name") for name in ("availability", "mtbf", "mttr")]
    return [
        Lead(words(f"drift.lead.{finding}", **recent), report.link("asset", recent["asset"], "availability")),
        Section(words("drift.alerts"), "alerts", [_alerts(report, "asset")]),
        Section(words("drift.plant"), "plant", [charts[0], Row(charts[1:])], words("drift.lead.early")),
    ]


@section("asset", order=-1)
def recent_alert(report: Report) -> Blocks:
    query = f"select asset, detail as text from alerts where direction = 'worse' and {_RECENT} order by month desc"
    return [Notice(report.frame(query))]


@section("asset", order=22)
def asset_alerts(report: Report) -> Blocks:
    return [Section(report.words("drift.alerts"), "alerts", [_alerts(report)])]


def _alerts(report: Report, *first: str) -> Table:
    words = report.words
    rows = report.frame("from alerts order by month desc, direction desc, asset").with_columns(
        report.terms("measure", "drift.measure."),
        report.terms("direction", "drift.direction."),
        tone=pl.when(pl.col("direction") == "worse").then(pl.lit("bad")).otherwise(pl.lit("good")),
    )
    signal = [
        Column("measure", words("drift.column.measure")),
        Column("direction", words("drift.column.direction"), tone="tone"),
    ]
    return Table(rows, ["month", *first, *signal, "detail"], words("drift.table"), note=words("drift.note"))
