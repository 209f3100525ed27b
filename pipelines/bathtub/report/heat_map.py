"""Where and when the plant failed: assets down the side, months across."""

from itertools import pairwise

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column
from bathtub.report.coverage import Coverage
from bathtub.report.reading import Report
from bathtub.report.scopes import scoped

_ASSETS = 30
_MONTHS = 36
_STEPS = [step * 10.0**power for power in range(-1, 6) for step in (1, 2, 5)]


def heat_map(report: Report) -> Chart:
    """For a scoped page. A cell holds the hours lost to failures, or their number where none is timed."""
    words = report.words
    timed = bool(report.row("from plant_kpis where failure_h > 0"))
    measure = "failure_h" if timed else "failures"
    cells = _cells(report, measure)
    limits = _limits(cells[measure], whole=not timed)
    style = "h" if timed else "int"
    labels = [
        words.format(0, style),
        *(f"≤ {words.format(limit, style)}" for limit in limits),
        *(f"> {words.format(limit, style)}" for limit in limits[-1:]),
    ]
    level = pl.sum_horizontal(pl.col(measure) > limit for limit in [0, *limits])
    shades = [look.HEAT[0], *look.HEAT[len(look.HEAT) - len(labels) + 1 :]]
    legend = dict(zip(labels, shades, strict=True))
    unknown = (pl.col("failures") > 0) & (pl.col("failure_h") == 0) & (pl.col("timed_share") == 0) & timed
    cells = cells.with_columns(
        level=pl.when(unknown)
        .then(pl.lit(words("assets.heat.untimed")))
        .otherwise(level.replace_strict(dict(enumerate(labels)), return_dtype=pl.String)),
        failure_h=pl.when(~unknown).then("failure_h"),
    )
    if timed and cells["failure_h"].has_nulls():
        legend[words("assets.heat.untimed")] = look.GREY
    spec = (
        look.plot()
        .mark_rect(stroke=look.PAPER, strokeWidth=1)
        .encode(
            x=look.month_axis(),
            y=alt.Y("asset:N", title=None, sort=None),
            color=look.colours("level", legend),
        )
        .properties(height=alt.Step(18))
    )
    worst = cells.sort(measure, descending=True, nulls_last=True, maintain_order=True).unique("scope", keep="first")
    return Chart(
        spec,
        cells,
        ["asset", "month", "failures", *([Column("failure_h")] if timed else []), "availability"],
        title=report.each(worst.with_columns(n="failures"), f"assets.heat.{measure}"),
        how=Coverage(report).explained(words("assets.heat.how", assets=_ASSETS, months=_MONTHS), cells, "scope"),
        link="asset",
    )


def _cells(report: Report, measure: str) -> pl.DataFrame:
    """For each scope, the last months of its heaviest assets. Thirty days are not made of calendar months."""
    return scoped(
        report,
        f"""
        with months as (
            select period, month from periods join plant_monthly
            on month between date_trunc('month', first_day) and last_day and month > last_day - interval {_MONTHS} month
            where period <> 'last_30_days'
        ), totals as (
            select period, asset, round(sum({measure}), 6) as total from availability_monthly join months using (month)
            group by all having total > 0
        ), heaviest as (
            from (select totals.*, null as line from totals union all select totals.*, line from totals
                  join assets using (asset) where line is not null)
            qualify row_number() over (partition by period, line order by total desc, asset) <= {_ASSETS}
        )
        select period, line, asset, month, failures, failure_h, timed_share, availability
        from heaviest join months using (period) join availability_monthly using (asset, month)
        order by total desc, asset, month
        """,
    )


def _limits(values: pl.Series, whole: bool) -> list[float]:
    """Up to four round limits that spread the months with failures over the shades."""
    struck = values.filter(values > 0)
    steps = [step for step in _STEPS if step >= 1 or not whole]
    quantiles = [struck.quantile(share) or 0 for share in (0.25, 0.55, 0.8, 0.95)]
    nearest = {next((low for low, high in pairwise(steps) if value**2 <= low * high), steps[-1]) for value in quantiles}
    return sorted(nearest)
