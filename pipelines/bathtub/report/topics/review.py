"""The monthly review: the last whole month, laid out for A4."""

import polars as pl

from bathtub.report.actions import actions_card
from bathtub.report.blocks import Column, Columns, Html, Lead, Missing, Row, Section, Table
from bathtub.report.indicators import COMPARED, has_history, headline_tiles, standing
from bathtub.report.pages import Blocks, page
from bathtub.report.pareto_charts import Ranking
from bathtub.report.reading import Report
from bathtub.report.scopes import Scope
from bathtub.report.trend_charts import plant_by_month

_ROWS = 6
_MONTHS = 24


@page("review", title="review.title", menu="today", order=10)
def review(report: Report) -> Blocks:
    words = report.words
    period = "last_month" if report.row("from period_kpis where period = 'last_month' and required_h > 0") else "all"
    kpis = report.frame(f"from ({COMPARED}) where period = ? order by availability nulls last, line", period)
    plant = kpis.filter(pl.col("line").is_null())
    if plant.is_empty() or not has_history(report):
        return [Missing(words("overview.no_history"))]
    month = plant.row(0, named=True)
    rankings = [Ranking(report, report.frame(_ranking(item), period), item, bars=_ROWS) for item in ("family", "asset")]
    return [
        Html("review.html", plant=report.plant["name"], covers=words(f"review.covers.{period}", **month)),
        Scope(plant),
        Lead(standing(words, month)),
        headline_tiles(report, plant),
        actions_card(report),
        Row([ranking.heaviest() for ranking in rankings]),
        rankings[0].against(plant),
        plant_by_month(report, f"date_diff('month', month, date '{month['last_day']}') between 0 and {_MONTHS}"),
        Section(words("review.longest.section"), "longest", [_longest(report, period)]),
        Section(words("review.lines.section"), "lines", [_lines(report, kpis.drop_nulls("line"))]),
    ]


def _ranking(item: str) -> str:
    return f"from period_{item}_pareto where period = ? and line is null order by rank"


def _longest(report: Report, period: str) -> Table:
    words = report.words
    rows = report.frame(
        f"""
        select started_at::date as started_at, asset, family, counted_h, description from interventions, periods
        where period = ? and kind = 'failure' and in_window and counted_h > 0
          and started_at::date between first_day and last_day
        order by counted_h desc, interventions.started_at, asset limit {_ROWS}
        """,
        period,
    )
    columns: Columns = ["started_at", "asset", "family", Column("counted_h", words("records.duration")), "description"]
    return Table(rows, columns, words("review.longest.title"))


def _lines(report: Report, rows: pl.DataFrame) -> Table:
    before = Column("availability_before", report.words("review.lines.before"), "pct")
    columns: Columns = ["line", "availability", before, "target", "failures", "mtbf_h", "mttr_h", "failure_h"]
    return Table(rows, columns, report.words("review.lines.title"), page_size=50)
