"""The list of assets with its heat map, and the top and the foot of each asset's page."""

import polars as pl

from bathtub.report.blocks import Column, Columns, Lead, Notice, Section, Table, Tile, Tiles
from bathtub.report.heat_map import heat_map
from bathtub.report.indicators import COMPARED, has_history, headline_tiles, partly_timed, why_unknown
from bathtub.report.pages import Blocks, details, page, section
from bathtub.report.pareto_charts import heaviest_lead
from bathtub.report.reading import Report
from bathtub.report.records import interventions_table, timeline_of_stops
from bathtub.report.scopes import scoped
from bathtub.wording.columns import sentence


@details("asset", title="columns.asset", under="assets")
def asset_names(report: Report) -> pl.DataFrame:
    return report.frame(
        """
        select asset, concat_ws(' · ', name, model, line) as subtitle
        from assets full join asset_pareto using (asset) left join asset_kpis using (asset)
        order by coalesce(downtime_h, total_downtime_h) desc nulls last, rank nulls last, asset
        """
    )


@page("assets", title="assets.title", menu="browse", order=10, scoped=True)
def assets(report: Report) -> Blocks:
    words = report.words
    rows = scoped(
        report,
        """
        select period, unnest(list_distinct([kpis.line, ''])).nullif('') as line, kpis.line as own_line, asset, name,
               model, target, availability, downtime_h, failures, mtbf_h, mttr_h
        from period_asset_kpis as kpis join assets using (asset)
        order by downtime_h desc nulls last, failures desc, asset
        """,
    )
    figures: Columns = ["availability", Column("downtime_h", bar=True), "target", "failures", "mtbf_h", "mttr_h"]
    pageless = len(report.names("asset")) > len(report.pages("asset"))
    listed = Table(
        rows,
        ["asset", *figures, "name", Column("own_line", words("columns.line")), "model"],
        words("assets.table" if rows["downtime_h"].count() else "assets.table_untimed"),
        note=words("assets.pageless", n=report.options.max_asset_pages) if pageless else None,
        page_size=25,
    )
    return [
        headline_tiles(report, scoped(report, COMPARED)),
        Section(words("assets.heat_map"), "heat-map", [heat_map(report)]),
        Section(words("assets.list"), "list", [listed], missing=words("assets.none")),
    ]


@section("asset", order=0)
def asset_summary(report: Report) -> Blocks:
    words = report.words
    kpis = report.frame("select asset_kpis.*, target from asset_kpis join assets using (asset)")
    kpis = kpis if has_history(report) else kpis.clear()
    worst = report.frame(
        "from asset_family_pareto where family <> 'Unclassified' qualify rank = min(rank) over (partition by asset)"
    )
    down = report.frame("select asset, family, started_at from failures where open order by started_at")
    silent = report.frame("from assets where start_inferred or end_inferred")
    bounds = pl.when(pl.col("failures") > 0).then(sentence("assets.mtbf_bounds", words))
    short = pl.col("availability") < pl.col("target")
    tiles: list[str | Tile] = [
        Tile(
            "availability",
            note=pl.when(pl.col("target").is_not_null()).then(
                pl.when(short)
                .then(sentence("assets.under_target", words))
                .otherwise(sentence("indicators.target", words))
            ),
            tone=pl.when(short).then(pl.lit("bad")),
            aside=pl.coalesce(why_unknown("availability", words), partly_timed(words)),
        ),
        "failures",
        Tile("mtbf_h", note=bounds.when(pl.col("mtbf_lower_h") > 0).then(sentence("assets.mtbf_floor", words))),
        Tile("mttr_h", aside=why_unknown("mttr_h", words)),
        Tile("downtime_h", aside=why_unknown("downtime_h", words)),
    ]
    return [
        Notice(report.each(down, "assets.down")),
        Notice(report.each(silent, "assets.silent")),
        Notice(report.each(report.frame("from asset_pareto where asset = 'Unassigned'"), "assets.unassigned")),
        heaviest_lead(report, worst, "family"),
        Lead(report.each(kpis.filter(pl.col("failures") == 0), "findings.availability.no_failure")),
        Tiles(kpis.with_columns(confidence=report.plant["confidence"]), tiles),
        Section(words("assets.stops.section"), "stops", [timeline_of_stops(report)]),
    ]


@section("asset", order=90)
def asset_interventions(report: Report) -> Blocks:
    words = report.words
    table = interventions_table(report, "family")
    return [Section(words("records.section"), "interventions", [table], missing=words("records.none"))]
