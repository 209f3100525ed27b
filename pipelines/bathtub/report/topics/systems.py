"""The list of systems, the page of each line and block diagram, and an asset's place in them."""

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Columns, Lead, Missing, Notice, Section, Table, Tile, Tiles
from bathtub.report.drawings.systems import block_diagrams, written_chance
from bathtub.report.pages import Blocks, details, page, section
from bathtub.report.reading import Report
from bathtub.report.topics.method import defined
from bathtub.wording import Words
from bathtub.wording.columns import sentence

_DEFINED = (
    *("system_availability", "observed_availability", "mission_reliability", "system_mtbf", "penalising_unit"),
    *("top_probability", "cut_set_count", "fussell_vesely", "birnbaum", "achievement_worth"),
)
_STYLES = {
    **dict.fromkeys(("observed_availability", "peer_availability", "reliability", "cautious_reliability"), "pct2"),
    **dict.fromkeys(("probability", "fussell_vesely", "birnbaum", "achievement_worth"), "sci"),
    "points_if_perfect": "sci",
    "points_if_level": "num2",
    "availability": "pct2",
}
_ANCHORS = {
    **dict.fromkeys(("reliability", "cautious_reliability"), "mission_reliability"),
    "availability": "system_availability",
    "mtbf_h": "system_mtbf",
    "share": "cut_set_count",
}
_GAINS = "*, 100 * gain_if_perfect as points_if_perfect, 100 * gain_if_level as points_if_level"


def columns(words: Words, *names: str) -> Columns:
    return [
        Column(name, words(f"system_pages.column.{name}"), _STYLES.get(name), definition=_ANCHORS.get(name))
        for name in names
    ]


@details("system", title="system_pages.column.system", under="systems")
def system_names(report: Report) -> pl.DataFrame:
    return report.frame(
        """
        select system, label as subtitle from systems union all select system, label from fault_trees order by system
        """
    )


@page("systems", title="system_pages.title", menu="understand", order=50)
def systems(report: Report) -> Blocks:
    words, rows = report.words, _summaries(report)
    trees = report.frame("from fault_trees order by probability desc nulls last, system")
    if rows.is_empty() and trees.is_empty():
        return [Missing(words("system_pages.none"))]
    figures = ("availability", "observed_availability", "reliability", "mission_h", "mtbf_h", "penalising_unit")
    diagrams = columns(words, "system", "kind", *figures, "gain_h_per_year")
    of_trees = ("system", "label", "probability", "cut_set_count", "smallest_cut_set", "event_count", "reason")
    best = rows.filter(pl.col("gain_h_per_year") >= 1).sort("gain_h_per_year", descending=True)
    listed = rows.with_columns(report.terms("kind", "system_pages.kind."))
    return [
        Lead(report.each(best, "system_pages.best")),
        Section(
            words("system_pages.diagrams"), "diagrams", [Table(listed, diagrams, words("system_pages.diagrams_table"))]
        ),
        Section(
            words("system_pages.trees"),
            "trees",
            [Table(trees, columns(words, *of_trees), words("system_pages.trees_table"))],
        ),
    ]


@section("system", order=0)
def diagram_page(report: Report) -> Blocks:
    words, rows = report.words, _summaries(report)
    if rows.is_empty():
        return []
    penalised = rows.drop_nulls("penalising_unit")
    advice = (
        pl.when(pl.col("gain_if_level").fill_null(0) < 5e-5)
        .then(pl.lit("level"))
        .when(pl.col("gain_per_year").is_not_null())
        .then(pl.lit("money"))
        .when(pl.col("gain_h_per_year").is_not_null())
        .then(pl.lit("hours"))
        .otherwise(pl.lit("share"))
    )
    title = pl.when(pl.col("penalising_unit").is_null()).then(pl.lit("plain")).otherwise(pl.lit("penalised"))
    blocks = report.frame("from system_results order by system, depth").with_columns(
        report.terms("kind", "system_pages.kind."), pl.when(pl.col("members").list.len() > 0).then("members")
    )
    of_blocks = ("block", "kind", "availability", "observed_availability", "reliability", "cautious_reliability")
    parts = Table(blocks, columns(words, *of_blocks, "mtbf_h", "weakest", "members"), words("system_pages.parts_table"))
    units = report.frame(f"select {_GAINS} from system_units where rank is not null order by system, rank")
    units = units.with_columns(address=report.links("asset", "systems"))
    unit = Column("block", words("system_pages.column.unit"), href="address")
    gains = Table(units, [*columns(words, "rank"), unit, *_gain_columns(words)], words("system_pages.gains_table"))
    return [
        Lead(report.each(penalised, "system_pages.advice." + advice)),
        Notice(rows.select("system", text="reason")),
        *_tiles(rows, words),
        Section(
            words("system_pages.diagram"),
            "diagram",
            block_diagrams(report, report.each(rows, "system_pages.heading." + title)),
        ),
        Section(words("system_pages.gains"), "gains", [gains]),
        Section(words("system_pages.months.section"), "months", [_by_month(report)]),
        Section(words("system_pages.parts"), "parts", [parts]),
    ]


@section("asset", order=60)
def asset_systems(report: Report) -> Blocks:
    words = report.words
    units = report.frame(f"select {_GAINS} from system_units where asset is not null order by rank, system")
    events = report.frame("from importance where asset is not null order by rank, system")
    penalising = report.frame(
        """
        select asset, system from systems join system_units using (system)
        where block = penalising_unit and asset is not null order by system
        """
    )
    blocks: Blocks = [
        Lead(report.each(penalising, "system_pages.asset.penalises")),
        Table(units, [*columns(words, "system", "rank"), *_gain_columns(words)], words("system_pages.asset.diagrams")),
        Table(
            events,
            [*columns(words, "system", "rank", "fussell_vesely", "alone")],
            words("system_pages.asset.trees"),
        ),
    ]
    return [Section(words("system_pages.title"), "systems", blocks)] if len(units) or len(events) else []


@section("method", order=60)
def system_definitions(report: Report) -> Blocks:
    words = report.words
    lines = _summaries(report).sort(pl.col("observed_availability").is_null(), maintain_order=True)
    tree = report.row(
        """
        select system as tree, t.probability, smallest_cut_set, event, fussell_vesely, birnbaum, achievement_worth
        from fault_trees t join importance using (system)
        where rank = 1 and t.probability is not null order by t.probability desc, system
        """
    )
    values = next(lines.iter_rows(named=True), {}) | tree
    if tree:
        values["chance"], values["sensitivity"] = (
            written_chance(tree[name], words) for name in ("probability", "birnbaum")
        )
    definitions = [defined(words, anchor, values, "system_method") for anchor in _DEFINED]
    return [Section(words("system_pages.title"), "systems", definitions)]


def _summaries(report: Report) -> pl.DataFrame:
    return report.frame(
        """
        select s.*, u.availability as unit_availability, peer_availability, gain_if_level, gain_h_per_year,
               gain_per_year, s.availability + gain_if_level as if_level, s.availability + gain_if_perfect as if_perfect
        from systems s left join system_units u on u.system = s.system and block = penalising_unit
        order by s.availability nulls last, s.system
        """
    )


def _gain_columns(words: Words) -> Columns:
    gains = ("points_if_perfect", "points_if_level", "gain_h_per_year", "gain_per_year")
    return columns(words, "availability", "peer_availability", *gains)


def _tiles(rows: pl.DataFrame, words: Words) -> Blocks:
    def tile(name: str, style: str, note: pl.Expr) -> Tile:
        return Tile(name, words(f"system_pages.column.{name}"), style, note, definition=_ANCHORS.get(name, name))

    def note(column: str, key: str) -> pl.Expr:
        return pl.when(pl.col(column).is_not_null()).then(sentence(f"system_pages.note.{key}", words))

    mission = pl.coalesce(note("cautious_reliability", "cautious_reliability"), note("mission_h", "mission"))
    tiles = [
        tile("availability", "pct2", note("observed_availability", "observed")),
        tile("reliability", "pct", mission),
        tile("mtbf_h", "h", note("cautious_mtbf_h", "cautious_mtbf")),
        tile("penalising_unit", "text", note("unit_availability", "unit")),
    ]
    return [Tiles(rows, tiles)]


def _by_month(report: Report) -> Chart:
    words = report.words
    months = report.frame(
        """
        select m.* from system_monthly m join systems s on s.system = m.system and block = top
        qualify count(m.availability) over (partition by m.system) > 0 order by m.system, month
        """
    )
    names = {name: words(f"system_pages.months.{name}") for name in ("availability", "observed_availability")}
    series = months.unpivot(list(names), index=["system", "month"], variable_name="source").filter(
        pl.col("value").count().over("system", "source") > 0
    )
    share = alt.Y("value:Q", title=words("columns.availability"), scale=alt.Scale(zero=False), axis=look.styled("pct"))
    colour = alt.Color(
        "source:N", title=None, sort=list(names.values()), scale=alt.Scale(range=[look.BLUE, look.ORANGE])
    )
    lowest = months.sort("availability", "month", nulls_last=True).unique("system", keep="first")
    return Chart(
        look.plot().mark_line(point=True).encode(x=alt.X("month:T", title=None), y=share, color=colour),
        series.with_columns(pl.col("source").replace(names)),
        [
            "month",
            Column("source", words("system_pages.column.source")),
            Column("value", words("columns.availability"), "pct2"),
        ],
        title=report.each(lowest, "system_pages.months.title"),
        how=words("system_pages.months.how"),
    )
