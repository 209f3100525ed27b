"""How long restorations take, where their time goes, and what better logistics would win."""

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Columns, Lead, Missing, Row, Section, Table, Tile, Tiles
from bathtub.report.pages import Blocks, page, section
from bathtub.report.reading import Report

_IN_ORDER = (
    *("non_detection", "call", "administrative", "logistic", "technical", "preparation"),
    *("waiting", "repair", "restart", "unexplained"),
)
_FAMILIES_ON_A_CHART = 12
_FEWEST_TO_RANK = 5


@page("maintainability", title="maintainability.title", menu="understand", order=12)
def maintainability(report: Report) -> Blocks:
    words, plant = report.words, report.row("select reason, mttr_h, availability_intrinsic from plant_kpis")
    if plant["mttr_h"] is None and plant["reason"]:
        return [Missing(plant["reason"])]
    families = report.frame("from maintainability where level = 'family' order by mttr_h * failures desc nulls last")
    where = [Row([_parts(report, "plant"), _mttr_against_mrt(report, families)])]
    gaps = [_gap_table(report, level) for level in ("line", "asset")]
    curve: Blocks = [
        _curve(report, "plant"),
        Table(families.drop_nulls("mttr_h"), _figures(report), words("maintainability.table")),
    ]
    gap = "none" if plant["availability_intrinsic"] is None else "closed"
    no_parts, no_gap = (plant["reason"] or words(f"maintainability.{key}") for key in ("parts.none", f"gap.{gap}"))
    rivals = families.filter(pl.col("restored") >= _FEWEST_TO_RANK)
    slowest = rivals.filter(pl.len() > 1).top_k(1, by=["mttr_h", "family"]).select("family", slowest_h="mttr_h")
    sections = [
        Section(words("maintainability.parts.section"), "parts", where, no_parts),
        Section(words("maintainability.curve.section"), "curve", curve, plant["reason"]),
    ]
    return [
        Lead(report.each(slowest.with_columns(mttr_h=plant["mttr_h"]), "maintainability.lead")),
        *_gap_findings(report, "plant"),
        _tiles(report, "plant"),
        *(reversed(sections) if gap == "none" else sections),
        Section(words("maintainability.gap.section"), "gap", gaps, no_gap),
    ]


@section("asset", order=25)
def of_the_asset(report: Report) -> Blocks:
    return [_section(report, "asset")]


@section("family", order=25)
def of_the_family(report: Report) -> Blocks:
    return [_section(report, "family")]


def _section(report: Report, level: str) -> Section:
    blocks = [*_gap_findings(report, level), _tiles(report, level), Row([_parts(report, level), _curve(report, level)])]
    return Section(report.words("maintainability.title"), "maintainability", blocks)


def _of_level(report: Report, table: str, level: str, rest: str = "") -> pl.DataFrame:
    return report.frame(f"from {table} where level = ? {rest}", level)


def _tiles(report: Report, level: str) -> Tiles:
    """The MTTR is that of the other pages, which also counts the hours of a stop begun before the window."""
    figures = _of_level(report, "maintainability", level, "and mttr_h is not null")
    if level == "plant":
        figures = figures.update(report.frame("select mttr_h from plant_kpis"))
    elif level == "asset":
        figures = figures.update(report.frame("select asset, mttr_h from asset_kpis"), on="asset")
    own = [
        Tile(name, report.words(f"maintainability.{name}.name"), definition=name)
        for name in ("non_repair_share", "median_h", "p90_h")
    ]
    return Tiles(figures, ["mttr_h", "mrt_h", *own])


def _figures(report: Report) -> Columns:
    own = ("non_repair_share", "median_h", "p90_h", "lognormal_median_h", "lognormal_p90_h")
    return [
        "family",
        "failures",
        "mttr_h",
        "mrt_h",
        *(Column(name, report.words(f"maintainability.{name}.name")) for name in own),
    ]


def _gaps(report: Report, level: str) -> pl.DataFrame:
    gaps = _of_level(report, "availability_gaps", level, "and lever is not null order by gap_h desc")
    return gaps.with_columns(
        report.terms("lever", "maintainability.lever.").alias("advice"), report.terms("lever", "maintainability.part.")
    )


def _gap_findings(report: Report, level: str) -> Blocks:
    if level == "family":
        return []
    priced = "money" if report.plant["downtime_cost_per_hour"] else "hours"
    return [Lead(report.each(_gaps(report, level), f"maintainability.gap.{priced}"))]


def _gap_table(report: Report, level: str) -> Table:
    words = report.words
    own = [
        Column(name, words(f"maintainability.gap.column.{name}"), bar=name == "gap_h_per_year")
        for name in ("gap_h_per_year", "gap_cost_per_year", "lever", "advice")
    ]
    columns: Columns = [level, "availability", "availability_intrinsic", *own]
    return Table(_gaps(report, level), columns, words(f"maintainability.gap.table.{level}"), page_size=10)


def _parts(report: Report, level: str) -> Chart:
    """Nothing is drawn where all the time is unexplained."""
    words, owner = report.words, "'' as plant" if level == "plant" else level
    rows = report.frame(
        f"""
        with parts as (select {owner}, part, sum(hours) as hours from downtime_parts group by all)
        select *, hours / sum(hours) over (partition by {level}) as share from parts
        qualify bool_or(part <> 'unexplained') over (partition by {level})
        order by list_position(?, part)
        """,
        list(_IN_ORDER),
    )
    nature = pl.when(pl.col("part").is_in(["repair", "unexplained"])).then("part").otherwise(pl.lit("delay"))
    rows = rows.with_columns(nature=nature).with_columns(
        report.terms(name, "maintainability.part.") for name in ("part", "nature")
    )
    colours = {"repair": look.BLUE, "delay": look.ORANGE, "unexplained": look.GREY}
    colours = {words(f"maintainability.part.{name}"): colour for name, colour in colours.items()}
    bars = look.plot().encode(
        y=alt.Y("part:N", sort=None, title=None), x=alt.X("hours:Q", title=words("availability.hours"))
    )
    spec = alt.layer(
        bars.mark_bar(cornerRadiusEnd=2).encode(color=look.colours("nature", colours)),
        bars.mark_text(align="left", dx=4).encode(text=alt.Text("share:Q", **look.styled("pct0"))),
    )
    return Chart(
        spec,
        rows,
        [
            Column("part", words("maintainability.parts.column")),
            Column("hours", words("availability.hours"), "h"),
            "share",
        ],
        title=report.each(
            rows.sort("hours", descending=True).unique(level, keep="first"), "maintainability.parts.title"
        ),
        how=words("maintainability.parts.how"),
    )


def _mttr_against_mrt(report: Report, families: pl.DataFrame) -> Chart:
    words = report.words
    rows = families.drop_nulls(["mttr_h", "mrt_h"]).head(_FAMILIES_ON_A_CHART).sort("mttr_h", descending=True)
    colours = {words("columns.mttr_h"): look.ORANGE, words("columns.mrt_h"): look.BLUE}
    bars = look.plot().encode(y=alt.Y("family:N", sort=None, title=None), color=look.colours("mean", colours))
    layers = [
        bars.transform_calculate(mean=repr(label))
        .mark_bar(height={"band": band})
        .encode(x=alt.X(f"{name}:Q", title=words("availability.hours")))
        for label, name, band in zip(colours, ("mttr_h", "mrt_h"), (0.9, 0.45), strict=True)
    ]
    widest = rows.sort(pl.col("mttr_h") - pl.col("mrt_h"), descending=True).head(1)
    return Chart(
        alt.layer(*layers),
        rows,
        ["family", "failures", "mttr_h", "mrt_h"],
        title=report.each(widest, "maintainability.means.title"),
        how=words("maintainability.means.how"),
        link="family",
    )


def _curve(report: Report, level: str) -> Chart:
    words = report.words
    figures = _of_level(report, "maintainability", level, "and lognormal_mu is not null")
    rows = _of_level(
        report, "maintainability_curves", level, "and lognormal_share is not null and within_h > 0 order by within_h"
    )
    x = alt.X(
        "within_h:Q",
        title=words("maintainability.curve.within"),
        scale=alt.Scale(type="log", nice=False),
        axis=look.log_axis(),
    )
    y = alt.Y(
        "restored_share:Q",
        title=words("maintainability.curve.restored"),
        scale=alt.Scale(domain=[0, 1]),
        axis=look.styled("pct0"),
    )
    guide = look.plot().transform_sample(1).mark_rule(color=look.MUTED, strokeDash=[1, 3])
    spec = alt.layer(
        *(guide.encode(y=alt.datum(share)) for share in (0.5, 0.9)),
        look.plot()
        .mark_line(color=look.ORANGE, strokeDash=[5, 3], interpolate="monotone")
        .encode(x=x, y="lognormal_share:Q"),
        look.plot().mark_line(point=True).encode(x=x, y=y),
    )
    columns = [
        Column(name, words(f"maintainability.curve.{label}"))
        for name, label in (("within_h", "within"), ("restored_share", "restored"), ("lognormal_share", "law"))
    ]
    p90 = pl.col("p90_h")
    finding = pl.when(p90 < 2).then(pl.lit("minutes")).when(p90 >= 2).then(pl.lit("title")).fill_null("unfinished")
    minutes = figures.with_columns(median_min=(60 * pl.col("median_h")).round(1), p90_min=(60 * p90).round(1))
    title = report.each(minutes, "maintainability.curve." + finding)
    return Chart(spec.properties(height=220), rows, columns, title=title, how=words("maintainability.curve.how"))
