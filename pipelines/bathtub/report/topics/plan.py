"""What to do about each failure family on each asset, what it saves, and what is not worth doing."""

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Columns, Lead, Missing, Section, Table, Tile, Tiles
from bathtub.report.pages import Blocks, page, section
from bathtub.report.reading import Report
from bathtub.report.topics.method import defined
from bathtub.wording.columns import sentence

_TONES = {"condition_based": "good", "systematic": "good", "find_cause": "warn", "overhaul": "bad"}
_ACTS = (pl.col("policy") != "corrective") & pl.col("in_service")
_TIMED = pl.col("interval_h").is_not_null()
_BORROWS_A_CAUSE = _ACTS & (pl.col("policy") == "find_cause") & pl.col("borrowed")
_SHARES_A_CAUSE = _BORROWS_A_CAUSE & (_BORROWS_A_CAUSE.sum().over("family") > 1)
_NEARLY_AS_CHEAP = 1.05
_CURVES_SHOWN = 3
_MOST_LISTED = 6000
_STAKES = ("recent_failures", "recent_downtime_h", "stake_per_year")
_DEFINED = ("interval_h", "saving_per_year")


@page("plan", title="plan.title", menu="decide", order=20)
def plan(report: Report) -> Blocks:
    words, rows = report.words, report.once(_rows)
    if rows.is_empty():
        return [Missing(words("plan.none"))]
    acting, others = rows.filter(_ACTS), rows.filter(~_ACTS)
    best = acting.filter(rule="cheapest").unique("family", keep="first", maintain_order=True).head(_CURVES_SHOWN)
    curves = report.once(_curves)
    return [
        *_summary(report, rows),
        Section(
            words("plan.section.actions"),
            "actions",
            [
                *_scheduled(report, acting, ["asset", "family"]),
                _to_investigate(report, acting.filter(~_SHARES_A_CAUSE), ["asset", "family"]),
                _shared_causes(report, acting.filter(_SHARES_A_CAUSE)),
            ],
            missing=words("plan.nothing_to_do"),
        ),
        Section(
            words("plan.section.costs"),
            "costs",
            [
                _cost_curve(report, curves.filter(asset=asset, family=family))
                for asset, family in best["asset", "family"].rows()
            ],
            missing=words("plan.no_curve"),
        ),
        Section(
            words("plan.section.review"), "review", [_review(report, ["asset", "family"])], words("plan.review.none")
        ),
        Section(words("plan.section.others"), "others", [_others(report, others, ["asset", "family"])]),
    ]


@section("asset", order=12)
def asset_plan(report: Report) -> Blocks:
    return [_of_each(report, "asset", "family")]


@section("family", order=12)
def family_plan(report: Report) -> Blocks:
    return [_of_each(report, "family", "asset")]


@section("method", order=40)
def plan_method(report: Report) -> Blocks:
    words = report.words
    example = report.row("from maintenance_plan where rule = 'cheapest' and in_service order by saving_per_year desc")
    return [Section(words("plan.title"), "plan", [defined(words, name, example, "plan.method") for name in _DEFINED])]


def _rows(report: Report) -> pl.DataFrame:
    rows = report.frame(
        """
        select * exclude (beta, beta_lower, beta_upper, eta, reason)
                 replace (if(in_service, policy, 'out_of_service') as policy),
               concat_ws(' ', if(in_service, reason, null), caution) as reason,
               next_due::date as due_day, replacement_due::date as replacement_day
        from maintenance_plan
        order by not in_service, saving_per_year desc, failures_avoided desc, stake_per_year desc,
                 recent_downtime_h desc, recent_failures desc, asset, family
        """
    )
    return rows.with_columns(
        policy_name=report.terms("policy", "plan.policy."),
        tone=pl.col("policy").replace_strict(_TONES, default="plain"),
        next_task=report.terms("next_task", "plan.task."),
    )


def _summary(report: Report, rows: pl.DataFrame) -> Blocks:
    words = report.words
    totals = rows.select(
        *map(_known_sum, ("saving_per_year", "saving_lower", "saving_upper", "failures_avoided")),
        _known_sum("replacements_per_year"),
        n=(_ACTS & _TIMED).sum(),
        late=pl.col("overdue_h").count(),
        investigate=(_ACTS & ~_TIMED & ~_SHARES_A_CAUSE).sum() + pl.col("family").filter(_SHARES_A_CAUSE).n_unique(),
    )
    total = totals.row(0, named=True)
    priced = "priced" if rows["saving_per_year"].count() == total["n"] else "partly_priced"
    if not total["n"]:
        return [
            Lead(words("plan.lead.causes" if total["investigate"] else "plan.lead.untimed", n=total["investigate"]))
        ]
    if total["saving_per_year"] is not None:
        lead = priced if total["saving_per_year"] > 0 else "may_not_pay"
    else:
        lead = "unpriced"
    roughly = totals.with_columns(pl.col("saving_per_year", "failures_avoided").round_sig_figs(2))
    tiles = [
        Tile("saving_per_year", words("plan.column.saving_per_year"), note=sentence("plan.tile.range", words)),
        Tile("failures_avoided", words("plan.column.failures_avoided"), "num"),
        Tile("late", words("plan.tile.late"), "int"),
        Tile("investigate", words("plan.tile.investigate"), "int"),
    ]
    return [
        Lead(report.each(roughly, f"plan.lead.{lead}")),
        Tiles(totals, [tile for tile in tiles if total[tile.column] is not None]),
    ]


def _known_sum(name: str) -> pl.Expr:
    return pl.when(pl.col(name).count() > 0).then(pl.col(name).sum())


def _of_each(report: Report, kind: str, other: str) -> Section:
    words, rows = report.words, report.once(_rows)
    acting = rows.filter(_ACTS)
    best = acting.filter(rule="cheapest").unique(kind, keep="first")
    curves = report.once(_curves).join(best, on=["asset", "family"], how="semi", maintain_order="left")
    blocks: Blocks = [
        *_scheduled(report, acting, [other]),
        _to_investigate(report, acting, [other]),
        _cost_curve(report, curves),
        _review(report, [other]),
        _others(report, rows.filter(~_ACTS), [other], kind),
    ]
    return Section(words("plan.title"), "plan", blocks)


def _columns(report: Report, *names: str) -> list[Column]:
    return [Column(name, report.words(f"plan.column.{name}")) for name in names]


def _policy(report: Report) -> Column:
    return Column("policy_name", report.words("plan.column.policy"), tone="tone")


def _scheduled(report: Report, acting: pl.DataFrame, names: list[str]) -> Blocks:
    words, rows = report.words, acting.filter(_TIMED)
    when = _columns(report, "due_day", "next_task", "overdue_h")
    priced = rows["saving_per_year"].count() > 0
    gains = (
        ("saving_per_year", "saving_lower", "saving_upper") if priced else ("failures_avoided", "replacements_per_year")
    )
    detail = _columns(report, "age_h", "replacement_day", "failures_avoided")
    return [
        Table(
            rows,
            [*names, *when, _policy(report), *_columns(report, "interval_h", *gains)],
            words("plan.table.scheduled"),
            words("plan.table.scheduled_note" if priced else "plan.table.unpriced_note"),
        ),
        Table(rows, [*names, "reason", *detail], words("plan.table.reasons"), page_size=8),
    ]


def _to_investigate(report: Report, acting: pl.DataFrame, names: list[str]) -> Table:
    columns: Columns = [*names, _policy(report), *_columns(report, *_STAKES), "reason"]
    return Table(acting.filter(~_TIMED), columns, report.words("plan.table.investigate"), page_size=8)


def _shared_causes(report: Report, borrowing: pl.DataFrame) -> Table:
    """Assets that borrow a family's early failures call for one search between them."""
    families = borrowing.group_by("family").agg(*map(_known_sum, _STAKES), assets=pl.len())
    return Table(
        families.sort(*reversed(_STAKES), "family", descending=[True, True, True, False], nulls_last=True),
        ["family", Column("assets", report.words("plan.column.assets"), "int"), *_columns(report, *_STAKES)],
        report.words("plan.table.shared_causes"),
        report.words("plan.table.shared_causes_note"),
        page_size=8,
    )


def _others(report: Report, rows: pl.DataFrame, names: list[str], kind: str | None = None) -> Table:
    """On a fleet, most of these rows say the same, so each page keeps its weightiest."""
    words, owner = report.words, pl.col(kind) if kind else pl.lit(0)
    rows = rows.with_columns(owner=owner)
    most = max(_MOST_LISTED // max(rows["owner"].n_unique(), 1), 5)
    place = pl.int_range(pl.len()).over("owner")
    note = report.each(rows.filter(place == most), "plan.table.first_only")
    columns: Columns = [*names, _policy(report), *_columns(report, "recent_failures"), "reason"]
    return Table(rows.filter(place < most), columns, words("plan.table.others"), note, page_size=5)


def _review(report: Report, names: list[str]) -> Table:
    words = report.words
    rows = report.frame("from preventive_review order by cost_per_year desc, replacements desc, asset, family")
    columns: Columns = [
        *names,
        *_columns(report, "replacements", "every_h", "cost_per_year", "downtime_per_year_h"),
        "reason",
    ]
    return Table(rows, columns, words("plan.review.table"), words("plan.review.note"), page_size=8)


def _curves(report: Report) -> pl.DataFrame:
    return report.frame(
        """
        select *, arg_min(age_h, cost_per_year) over part as best_h, min(cost_per_year) over part as least
        from cost_curves window part as (partition by asset, family) order by asset, family, age_h
        """
    )


def _cost_curve(report: Report, curves: pl.DataFrame) -> Chart:
    words = report.words
    cheap = pl.col("age_h").filter(pl.col("cost_per_year") <= _NEARLY_AS_CHEAP * pl.col("least"))
    best = curves.group_by("asset", "family").agg(
        pl.col("best_h", "least", "corrective_cost").first(), from_h=cheap.min(), to_h=cheap.max()
    )
    curve = look.plot().encode(
        x=alt.X(
            "age_h:Q", title=words("plan.curve.age"), axis=look.styled("num"), scale=alt.Scale(zero=False, nice=False)
        )
    )
    cost = alt.Y("cost_per_year:Q", title=words("plan.column.cost_per_year"), axis=look.styled("money"))
    corrective = look.plot("best").encode(y="corrective_cost:Q")
    spec = alt.layer(
        curve.mark_area(opacity=0.15, color=look.BLUE).encode(y="cost_lower:Q", y2="cost_upper:Q"),
        corrective.mark_rule(strokeDash=[5, 3], color=look.RED),
        corrective.mark_text(text=words("plan.curve.corrective"), dy=-8, color=look.MUTED),
        curve.mark_line(color=look.BLUE).encode(y=cost),
        look.plot("best")
        .mark_point(filled=True, size=90, opacity=1, color=look.ORANGE)
        .encode(x="best_h:Q", y="least:Q"),
    )
    return Chart(
        spec,
        curves,
        [
            Column("age_h", words("plan.column.replace_at_h")),
            *_columns(report, "cost_per_year", "cost_lower", "cost_upper"),
        ],
        title=report.each(best, "plan.curve.title"),
        how=report.each(best, "plan.curve.how"),
        others={"best": best},
        definition="saving_per_year",
    )
