"""What wears out, what fails early, what drifts and what fails at random."""

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Findings, Lead, Row, Section, Table
from bathtub.report.findings import Finding, vague_names
from bathtub.report.life_charts import LifeCharts, compared_curves, life_columns
from bathtub.report.life_comparisons import among_twins, comparisons_of_family
from bathtub.report.links import page_address
from bathtub.report.pages import Blocks, page, section
from bathtub.report.reading import Report
from bathtub.report.topics.method import defined

_TONES = {"wear_out": "bad", "trending": "warn", "early_failures": "warn"}
_FOUND = {"worsening": "bad", "wear_out": "bad", "early_failures": "warn", "improving": "good"}

_TELLING = "verdict in ('wear_out', 'early_failures', 'trending')"
_WORST_FIRST = "['worsening', 'wear_out', 'early_failures', 'improving', 'random', 'unknown']"
_JUDGED = f"""
    select count(*) as judged, count_if({_TELLING})::int as telling
    from life_fits where level = 'asset_family' and verdict <> 'unknown' having judged > 0
"""
_FAMILIES_DRAWN = 20
_PARTS_DRAWN = 5
_DEFINED = ("lifetime", "trend", "beta", "eta", "b10", "verdict", "kaplan_meier", "log_rank", "bathtub_curve")


@page("reliability", title="reliability.title", menu="understand", order=30)
def reliability(report: Report) -> Blocks:
    words = report.words
    counts, findings = report.frame(_JUDGED).rename({"judged": "n"}), _findings(report)
    telling = _fits(report, f"level = 'asset_family' and {_TELLING}", "asset", "family")
    nothing = words("reliability.nothing")
    return [
        Lead(report.each(counts, "reliability.lead")),
        Findings(words("reliability.found.title"), findings, definition="verdict") if findings else None,
        Section(
            words("reliability.level.family"),
            "family",
            [_shapes(report), _fits(report, "level = 'family'", "family")],
            missing=nothing,
        ),
        Section(
            words("reliability.level.asset_family"),
            "asset_family",
            [telling],
            missing=words("reliability.nothing_telling") if len(counts) else nothing,
        ),
        Section(
            words("reliability.level.asset"), "asset", [_fits(report, "level = 'asset'", "asset")], missing=nothing
        ),
    ]


@section("asset", order=30)
def asset_reliability(report: Report) -> Blocks:
    charts = LifeCharts(report, "asset")
    return [_life(charts, "family", [Row([charts.modes(), among_twins(report)])])]


@section("family", order=30)
def family_reliability(report: Report) -> Blocks:
    return [_life(LifeCharts(report, "family"), "asset", [comparisons_of_family(report)])]


@section("method", order=30)
def reliability_method(report: Report) -> Blocks:
    """Worked out on one law, for choice that of a part which wears out."""
    words, subject = report.words, "asset || coalesce(' (' || nullif(family, 'Unclassified') || ')', '')"
    law = report.row(
        f"""
        select *, {subject} as subject from life_fits
        where level in ('asset', 'asset_family') and fit_id in (select fit_id from life_curves)
        order by verdict <> 'wear_out', failures desc, fit_id limit 1
        """
    )
    examples = [
        _JUDGED,
        f"""
        select {subject} as drifting, power_beta as drift_beta, power_beta_lower as drift_lower,
               power_beta_upper as drift_upper
        from life_fits where verdict = 'trending' and asset is not null order by failures desc, fit_id
        """,
        f"""
        select age, survival, reliability from life_curves where fit_id = {law.get("fit_id", 0)}
        order by abs(survival - 0.5), age
        """,
        "from life_comparisons where family is null and factor <> 'batch' order by expected - observed, member",
        "select 1000 * weighted_avg(failure_rate, operating_h) as mature_rate "
        "from bathtub_curve where phase = 'maturity'",
    ]
    values = law | {name: value for query in examples for name, value in report.row(f"{query} limit 1").items()}
    definitions = [defined(words, anchor, values, "reliability.method") for anchor in _DEFINED]
    return [Section(words("reliability.title"), "reliability", definitions)]


def _findings(report: Report) -> list[Finding]:
    """How many families on assets have each verdict, and of those that can be acted on, the one that fails most."""
    cases = report.frame(
        f"""
        select if(verdict = 'trending', trend, verdict) as found, count(*) over (partition by found) as n, asset, family
        from life_fits left join (select asset, family, in_service from maintenance_plan) using (asset, family)
        where level = 'asset_family' and {_TELLING}
        qualify row_number() over (
            partition by found order by in_service desc, list_contains(?, lower(family)), failures desc, fit_id
        ) = 1
        order by list_position({_WORST_FIRST}, found)
        """,
        vague_names(),
    )
    return [
        Finding(
            report.words(f"reliability.found.{case['found']}", **case),
            report.link("asset", case["asset"], "reliability") or page_address("reliability", "asset_family"),
            _FOUND[case["found"]],
        )
        for case in cases.rows(named=True)
    ]


def _life(charts: LifeCharts, other: str, more: Blocks) -> Section:
    report, words = charts.report, charts.report.words
    blocks: Blocks = [
        Lead(report.each(with_verdict_words(report, charts.fits), f"reliability.verdict_of.{charts.level}")),
        Row([charts.trend(), charts.survival(), _telling_parts(report, charts.level, other)]),
        _fits(report, "level = 'asset_family' and verdict <> 'unknown'", other),
        *more,
        charts.evidence(),
    ]
    return Section(words("reliability.title"), "reliability", blocks, missing=words("reliability.nothing"))


def with_verdict_words(report: Report, fits: pl.DataFrame) -> pl.DataFrame:
    """A trend is named by its direction, and "random" is kept for a rate that is shown to be constant."""
    trending, verdict = pl.col("verdict") == "trending", pl.col("verdict")
    improving = pl.col("trend").eq_missing("improving")
    return fits.with_columns(
        verdict=pl.when(trending)
        .then(report.terms("trend", "life.trend."))
        .when(verdict == "random", pl.col("reason_code") != "constant_rate")
        .then(pl.lit(report.words("life.verdict.unproven")))
        .otherwise(report.terms("verdict", "life.verdict.")),
        tone=pl.when(improving).then(pl.lit("good")).otherwise(verdict.replace_strict(_TONES, default="plain")),
    )


def _fits(report: Report, condition: str, *names: str) -> Table:
    """A law is not shown where a trend or the lack of failures would make it mislead.

    Nor are the ages of a pool of unequal assets, which hold only for those that fail most.
    """
    fits = report.frame(
        f"""
        select asset, family, verdict, trend, failures, beta, eta, reason_code, reason,
               if(unequal, null, mean_life) as mean_life, if(unequal, null, b10) as b10
        from life_fits where {condition}
        order by list_position({_WORST_FIRST}, if(verdict = 'trending', trend, verdict)), failures desc, fit_id
        """
    )
    law = ["beta", "eta", "mean_life", "b10"]
    fits = fits.with_columns(pl.when(~pl.col("verdict").is_in(["trending", "unknown"])).then(pl.col(law)))
    fitted = Column("failures", report.words("reliability.column.fitted"), definition="lifetime")
    return Table(
        with_verdict_words(report, fits),
        [*names, Column("verdict", tone="tone"), fitted, *life_columns(report, *law), "reason"],
        report.words(f"reliability.table.{'_'.join(names)}"),
        note=report.words("reliability.note"),
        page_size=10,
    )


def _shapes(report: Report) -> Chart:
    words = report.words
    fits = report.frame(
        f"""
        from (
            from life_fits where level = 'family' and verdict in ('wear_out', 'early_failures', 'random')
            order by verdict <> 'wear_out', not {_TELLING}, failures desc, fit_id limit {_FAMILIES_DRAWN}
        ) order by beta desc
        """
    )
    verdict = pl.col("verdict")
    margin = pl.when(verdict == "wear_out").then("beta_lower").otherwise(1 / pl.col("beta_upper"))
    plainest = fits.sort(verdict != "wear_out", verdict == "random", -margin, maintain_order=True).head(1)
    labels = {code: words(f"life.verdict.{code}") for code in ("wear_out", "early_failures")}
    labels["random"] = words("reliability.shapes.neither")
    key = look.colours("shown", dict(zip(labels.values(), (look.RED, look.BLUE, look.GREY), strict=True)))
    families = look.plot().encode(y=alt.Y("family:N", title=None, sort=None), color=key)
    scale = alt.Scale(type="log", nice=False, padding=16)
    one = look.plot().transform_sample(1)
    spec = alt.layer(
        one.mark_rule(strokeDash=[5, 3]).encode(x=alt.datum(1, type="quantitative")),
        *(one.mark_rule(opacity=0).encode(x=alt.datum(edge, type="quantitative")) for edge in (0.5, 2)),  # in sight
        families.mark_rule(strokeWidth=2).encode(x="beta_lower:Q", x2="beta_upper:Q"),
        families.mark_circle(size=70, opacity=1).encode(
            x=alt.X("beta:Q", title=words("reliability.axis.beta"), scale=scale, axis=look.log_axis())
        ),
    )
    return Chart(
        spec,
        with_verdict_words(report, fits.with_columns(shown=verdict.replace(labels))),
        ["family", "verdict", *life_columns(report, "failures", "beta", "beta_lower", "beta_upper")],
        title=report.each(plainest, "reliability.shapes." + verdict),
        how=words("reliability.shapes.how"),
        link="family",
    )


def _telling_parts(report: Report, level: str, other: str) -> Chart:
    """On an asset's page, its families that wear out or fail early; on a family's, the assets where it does."""
    drawn = f"""
        select fit_id, asset, family, verdict, b10,
               row_number() over (partition by {level} order by verdict <> 'wear_out', failures desc, fit_id) as place
        from life_fits where level = 'asset_family' and verdict in ('wear_out', 'early_failures')
        qualify place <= {_PARTS_DRAWN}
    """
    first = report.frame(f"from ({drawn}) where place = 1")
    rows = report.frame(
        f"""
        select asset, family, age, survival, reliability from life_curves semi join ({drawn}) using (fit_id)
        order by fit_id, age
        """
    )
    age = alt.X("age:Q", title=report.words("reliability.axis.age"))
    return Chart(
        compared_curves(age, report, other),
        rows,
        [other, *life_columns(report, "age", "survival", "reliability")],
        title=report.each(first, "reliability.parts." + pl.col("verdict") + f".{level}"),
        how=report.words("reliability.parts.how"),
    )
