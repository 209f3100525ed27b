"""What to take on first: the Paretos by family and by asset, for each period and line."""

import polars as pl

from bathtub.report.blocks import Missing, Row, Section
from bathtub.report.indicators import COMPARED, headline_tiles
from bathtub.report.pages import Blocks, page, section
from bathtub.report.pareto_charts import Ranking, heaviest_lead
from bathtub.report.reading import Report
from bathtub.report.scopes import scoped


@page("priorities", title="priorities.title", menu="decide", order=10, scoped=True)
def priorities(report: Report) -> Blocks:
    kpis = scoped(report, COMPARED)
    return [headline_tiles(report, kpis), _ranked(report, "family", kpis), _ranked(report, "asset", kpis)]


@section("asset", order=10)
def families_of_the_asset(report: Report) -> Blocks:
    rows = report.frame("from asset_family_pareto order by asset, rank")
    ranking = Ranking(report, rows, "family", by="asset", bars=10)
    blocks = [
        *ranking.paretos(),
        ranking.against(report.frame("select asset, failures, failure_h from asset_kpis")),
        Row([ranking.abc_curve(), ranking.jack_knife()]),
        ranking.table(),
    ]
    return [Section(report.words("priorities.of_asset"), "families", blocks)]


@section("family", order=10)
def assets_of_the_family(report: Report) -> Blocks:
    ranking = Ranking(report, report.frame("from family_asset_pareto order by family, rank"), "asset", by="family")
    return [Section(report.words("priorities.of_family"), "assets", [*ranking.paretos(), ranking.table()])]


def _ranked(report: Report, item: str, kpis: pl.DataFrame) -> Section:
    rows = scoped(report, f"from period_{item}_pareto order by period, line, rank")
    ranking = Ranking(report, rows, item, by="scope")
    named = rows.filter(pl.col(item) != report.placeholders[item]).unique("scope", keep="first")
    leaders = rows.filter(pl.col("rank") == 1)
    unnamed = leaders.filter(pl.col(item) == report.placeholders[item])
    untimed = leaders.filter(pl.col("ranked_by") != "downtime")
    return Section(
        report.words(f"priorities.by.{item}"),
        f"by-{item}",
        [
            heaviest_lead(report, named, item),
            Missing(report.each(unnamed, f"priorities.unnamed.{item}")),
            Missing(report.each(untimed, "priorities.untimed")) if item == "family" else None,
            *ranking.paretos(),
            ranking.against(kpis) if item == "family" else None,
            Row([ranking.abc_curve(), ranking.jack_knife()]),
            ranking.table(),
        ],
        missing=report.words("priorities.no_failure"),
    )
