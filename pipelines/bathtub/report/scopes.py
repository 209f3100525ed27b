"""The choice of period and line. Each choice is a page of its own, so it can be bookmarked, printed and sent on."""

from dataclasses import dataclass

import polars as pl

from bathtub.report.batch import Batch, Stamp, stacked
from bathtub.report.links import page_address, slug
from bathtub.report.markup import render
from bathtub.report.reading import Report

WHOLE = "all"  # the scope of the whole window and the whole plant
_LINES_IN_SIGHT = 8


def scopes(report: Report) -> pl.DataFrame:
    """Every choice: `scope`, `period`, `line` (null for the plant), `label`, `first_day`, `last_day`."""
    return report.once(_scopes)


def _scopes(report: Report) -> pl.DataFrame:
    choices = report.frame(
        """
        with lines as (
            select line from period_kpis where period = 'all' and line is not null
            order by failure_h desc, failures desc, line limit ?
        ), offered as (
            select period, first_day, last_day, whole from periods
            where period = 'all' or (period in ('last_30_days', 'last_12_months') and whole)
               or (period similar to '[0-9]+' and (select year(min(first_day)) < year(max(last_day)) from periods))
            union all select 'all', null, null, true where not exists (from periods)
        )
        from offered, (from lines union all select null)
        order by period <> 'all', period not like 'last%', period desc, line nulls first
        """,
        report.options.max_lines,
    )
    named = choices.select("period", "line").rows()
    return choices.with_columns(
        scope=pl.Series([scope_of(period, line) for period, line in named]),
        label=pl.Series([period if period.isdigit() else report.words(f"site.period.{period}") for period, _ in named]),
    )


def scope_of(period: str, line: str | None = None) -> str:
    return period.replace("_", "-") + (f"-{slug(line)}" if line else "")


def scope_address(page: str, scope: str, anchor: str = "") -> str:
    return page_address(page if scope == WHOLE else f"{page}/{scope}", anchor)


def scoped(report: Report, query: str) -> pl.DataFrame:
    """A query's rows, whose `period` and `line` gain the `scope` that a scoped page is split by."""
    keys = scopes(report).select("scope", "period", "line")
    return report.frame(query).join(keys, on=["period", "line"], nulls_equal=True, maintain_order="left")


def scoped_pages(report: Report, page: str) -> pl.DataFrame:
    choices = scopes(report)
    return choices.select(
        page="scope",
        address=pl.Series([scope_address(page, scope) for scope in choices["scope"]]),
        subtitle=pl.when(pl.col("scope") != WHOLE).then(
            pl.concat_str("label", "line", separator=" · ", ignore_nulls=True)
        ),
        first_day="first_day",
        last_day="last_day",
    )


class Chooser:
    """Links to the same page for each other period and line. A scoped page opens with it."""

    def html(self, batch: Batch) -> pl.DataFrame:
        choices = scopes(batch.report).rows(named=True)
        for choice in choices:
            choice["address"] = scope_address(batch.kind.name, choice["scope"])
        html = [
            render(
                "blocks/chooser.html",
                batch.report.words,
                chosen=chosen,
                periods=[choice for choice in choices if choice["line"] == chosen["line"]],
                lines=[choice for choice in choices if choice["period"] == chosen["period"]],
                lines_in_sight=_LINES_IN_SIGHT,
            )
            for chosen in choices
        ]
        links = pl.DataFrame({"page": [choice["scope"] for choice in choices], "html": map(str, html)})
        return stacked([links, Scope(scopes(batch.report).filter(pl.col("scope") != WHOLE)).html(batch)])


@dataclass
class Scope:
    """Tells the scripts what a page's figures cover, so that its links can lead to the very work orders behind them."""

    rows: pl.DataFrame  # period and line, for each page

    def html(self, batch: Batch) -> pl.DataFrame:
        edges = batch.report.frame(
            """
            select period, least(last_day + interval 1 day, as_of) as until,
                   case period when 'last_30_days' then as_of - interval 30 day
                               when 'last_12_months' then as_of - interval 12 month else first_day end as since
            from periods, plant
            """
        )
        stamp = Stamp(batch, batch.split(self.rows.join(edges, on="period")))
        since, until = (stamp.text(pl.col(edge).dt.strftime("%Y-%m-%dT%H:%M")) for edge in ("since", "until"))
        return stamp.html("blocks/scope.html", since=since, until=until, line=stamp.text(pl.col("line")))
