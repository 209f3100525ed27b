"""The list of failure families, and the top and the foot of each family's page."""

import polars as pl

from bathtub.report.blocks import Chart, Lead, Notice, Section, Table, Tile, Tiles
from bathtub.report.findings import vague_names
from bathtub.report.pages import Blocks, details, page, section
from bathtub.report.pareto_charts import MEASURE_COLUMNS
from bathtub.report.reading import Report
from bathtub.report.records import interventions_table
from bathtub.report.trend_charts import failures_by_month
from bathtub.wording.columns import sentence


@details("family", title="columns.family", under="families")
def family_names(report: Report) -> pl.DataFrame:
    return report.frame("select family from family_pareto order by rank")


@page("families", title="families.title", menu="browse", order=20)
def families(report: Report) -> Blocks:
    words = report.words
    rows = report.once(_families).with_columns(
        report.terms("quadrant", "terms.quadrant."),
        *(pl.when(flag).then(True).alias(flag) for flag in ("extrinsic", "derived")),
    )
    pageless = len(rows) > report.options.max_family_pages
    table = Table(
        rows,
        [
            "rank",
            "family",
            *MEASURE_COLUMNS,
            "assets_struck",
            "last_at",
            "abc_class",
            "quadrant",
            "extrinsic",
            "derived",
        ],
        words("families.table"),
        note=words("families.pageless", n=report.options.max_family_pages) if pageless else None,
        page_size=30,
    )
    return [Section(words("families.list"), "list", [table], missing=words("priorities.no_failure"))]


@section("family", order=0)
def family_summary(report: Report) -> Blocks:
    words = report.words
    rows = report.once(_families).with_columns(count=pl.len(), whole=report.terms("ranked_by", "pareto.whole."))
    lead = report.each(rows, "families.lead")
    vague = pl.col("family").str.to_lowercase().is_in(vague_names())
    profile = pl.when(vague).then(pl.lit("vague")).when(pl.col("count") > 1).then("quadrant")
    advice = report.each(rows, "families.advice." + profile)
    unclassified = rows.filter(pl.col("family") == report.placeholders["family"])
    untimed = pl.when(pl.col("n_timed").is_between(0, "n", "none")).then(sentence("families.timed", words))
    tiles: list[str | Tile] = [
        Tile("n", note=untimed),
        "mean_downtime_h",
        "total_downtime_h",
        "total_cost",
        "assets_struck",
    ]
    return [
        Lead(lead),
        Lead(advice.join(unclassified, on="family", how="anti")),
        Notice(report.each(unclassified, "priorities.unnamed.family")),
        Notice(report.each(rows.filter("extrinsic"), "families.extrinsic")),
        Notice(report.each(rows.filter("derived"), "families.derived")),
        Tiles(rows, tiles),
        Section(words("families.months.section"), "months", [_by_month(report)]),
    ]


@section("family", order=90)
def family_interventions(report: Report) -> Blocks:
    return [Section(report.words("records.section"), "interventions", [interventions_table(report, "asset")])]


def _families(report: Report) -> pl.DataFrame:
    return report.frame(
        """
        from family_pareto join (
            select family, count(distinct asset) filter (asset <> 'Unassigned') as assets_struck,
                   max(started_at)::date as last_at
            from interventions where kind = 'failure' and in_window group by family
        ) using (family) order by rank
        """
    )


def _by_month(report: Report) -> Chart:
    months = report.frame(
        """
        with struck as (
            select family, date_trunc('month', started_at)::date as month, count(*) as n,
                   sum(counted_h) as total_downtime_h
            from interventions where kind = 'failure' and in_window group by all
        )
        select family, month, coalesce(n, 0) as n, total_downtime_h
        from (select family from family_pareto where rank <= ?)
        cross join (select month from plant_monthly union select month from struck)
        left join struck using (family, month) order by month
        """,
        report.options.max_family_pages,
    )
    return failures_by_month(report, months, ["month", "n", "total_downtime_h"], "families.months.title", "family")
