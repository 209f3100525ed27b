"""How the plant, or a family, has fared over time."""

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Columns
from bathtub.report.control_charts import target_rule
from bathtub.report.coverage import Coverage
from bathtub.report.reading import Report


def plant_by_month(report: Report, condition: str = "true") -> Chart:
    """Availability over the months that meet the condition; failures where none of them has one."""
    months = report.frame(f"select plant_monthly.*, target from plant_monthly, plant where {condition} order by month")
    if months["availability"].count():
        return availability_over_time(report, months, "month")
    columns: Columns = ["month", Column("n", report.words("columns.failures"), definition="failures"), "mtbf_h"]
    return failures_by_month(report, months.with_columns(n="failures"), columns, "overview.by_month")


def availability_over_time(report: Report, rows: pl.DataFrame, period: str) -> Chart:
    """By month or by week. A single one makes no chart."""
    words, coverage = report.words, Coverage(report, period)
    drawn = rows.filter(coverage.telling).filter(pl.col("availability").count() > 1)
    share = alt.Y(
        "availability:Q", title=words("columns.availability"), scale=alt.Scale(zero=False), axis=look.styled("pct")
    )
    points = look.plot().encode(x=alt.X(f"{period}:T", title=None, scale=alt.Scale(padding=8)), y=share)
    untimed = drawn.filter(pl.col("availability").is_null(), pl.col("failures") > 0)
    how = [words(f"availability.{period}s.how"), *([words("availability.gaps")] if len(untimed) else [])]
    return Chart(
        alt.layer(*target_rule(report), *coverage.line(points)).properties(height=190),
        drawn,
        [period_column(report, period), "availability", "failures", "downtime_h"],
        title=report.each(drawn.sort("availability", period, nulls_last=True).head(1), f"availability.{period}s.title"),
        how=coverage.explained(" ".join(how), rows, drawn=coverage.telling),
    )


def failures_by_month(
    report: Report, months: pl.DataFrame, columns: Columns, title: str, by: str | None = None
) -> Chart:
    """Bars of the column `n`. The sentence `title` is filled from each page's worst month."""
    words, coverage = report.words, Coverage(report)
    counts = alt.Y("n:Q", title=words("pareto.axis.n" if by else "columns.failures"), axis=look.count_axis())
    spec = look.plot().mark_bar().encode(x=look.month_axis(), y=counts, opacity=coverage.where_short(0.45, 1))
    worst = months.sort("n", "month", descending=True)
    return Chart(
        spec.properties(height=180),
        months if months["n"].sum() and months["month"].n_unique() > 1 else months.clear(),
        columns,
        title=report.each(worst.unique(by, keep="first") if by else worst.head(1), title),
        how=coverage.explained(words("families.months.how"), months, by),
    )


def period_column(report: Report, name: str) -> Column:
    return Column(name, report.words("availability.week") if name == "week" else None)
