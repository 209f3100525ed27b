"""Show log-rank comparisons: between the assets of a model, between models, and between lines."""

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Columns, Table
from bathtub.report.life_charts import compared_curves, life_columns
from bathtub.report.reading import Report

_MEMBERS_DRAWN = 15
_EFFECT = ("hazard_ratio", "hazard_ratio_lower", "hazard_ratio_upper", "reference")
_TEST = ("observed", "expected", "ratio", "differs", "logrank_p")


def ratios(report: Report, factor: str) -> Chart:
    """Models or lines, on all failures."""
    rows = report.frame(
        "from life_comparisons where factor = ? and family is null order by ratio desc, member limit ?",
        factor,
        _MEMBERS_DRAWN,
    )
    ratio = alt.X("ratio:Q", title=report.words("reliability.column.ratio"))
    spec = alt.layer(
        look.plot().mark_bar().encode(x=ratio, y=alt.Y("member:N", title=None, sort=None)),
        look.plot().transform_sample(1).mark_rule(strokeDash=[5, 3]).encode(x=alt.datum(1)),
    )
    finding = (
        pl.when("differs")
        .then(pl.lit("reliability.compared.worst"))
        .otherwise(pl.lit(f"reliability.compared.{factor}"))
    )
    columns = [Column("member", report.words(f"reliability.factor.{factor}")), *life_columns(report, *_TEST[:3])]
    return Chart(spec, rows, columns, report.each(rows, finding), report.words("reliability.compared.how"))


def models_and_lines(report: Report, condition: str, *first: str) -> Table:
    rows = report.frame(
        f"""
        from life_comparisons where factor in ('model', 'line') and {condition}
        order by not differs, family nulls first, comparison_id, ratio desc
        """
    ).with_columns(report.terms("factor", "reliability.factor."), written_p(report))
    if first:
        rows = rows.with_columns(pl.col("family").fill_null(report.words("reliability.compared.all")))
    columns: Columns = [*first, *life_columns(report, "factor", "member", *_TEST, *_EFFECT)]
    return Table(
        rows, columns, report.words("reliability.compared.table"), report.words("reliability.compared.note"), 10
    )


def comparisons_of_family(report: Report) -> Table:
    return models_and_lines(report, "family is not null")


def twins(report: Report) -> Table:
    rows = report.frame(
        """
        select *, member as asset from life_comparisons where factor = 'asset'
        order by not differs, expected - observed, member
        """
    ).with_columns(written_p(report))
    columns: Columns = ["asset", *life_columns(report, "among", *_TEST)]
    return Table(rows, columns, report.words("reliability.twins.table"), report.words("reliability.twins.note"), 10)


def written_p(report: Report) -> pl.Expr:
    """Under one in a thousand, the digits of a p-value say nothing more."""
    p, mark = pl.col("logrank_p"), report.words.format(0.5, "num")[1]
    text = pl.when(p < 0.001).then(pl.lit("<\u00a00.001")).otherwise(p.round(3).cast(pl.String))
    return text.str.replace(".", mark, literal=True).alias("logrank_p")


def among_twins(report: Report) -> Chart:
    """For each asset of a model whose assets differ, the curves of them all."""
    own = report.frame(
        """
        select comparison_id, member as asset, among, ratio from life_comparisons
        where factor = 'asset' and differs and among is not null
        """
    )
    curves = report.frame("from comparison_curves order by comparison_id, member, age")
    return Chart(
        compared_curves(alt.X("age:Q", title=report.words("reliability.axis.age")), report),
        curves.join(own, on="comparison_id", maintain_order="left"),
        [Column("member", report.words("columns.asset")), *life_columns(report, "age", "survival")],
        title=report.each(own, "reliability.twins.title"),
        how=report.words("reliability.twins.how"),
    )
