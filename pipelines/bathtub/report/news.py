"""What is down and what is new: the few things that the morning meeting must hear, the most pressing first."""

from collections.abc import Iterator
from itertools import chain, islice

from bathtub.report.findings import Finding
from bathtub.report.links import page_address
from bathtub.report.reading import Report

LAST_WEEK = "started_at >= (select as_of - interval 7 day from plant)"
_MOST_LINES = 5
_MOST_NAMED = 3


def news(report: Report) -> list[Finding]:
    sources = (_down, _drifting, _changed, _due, _first_seen, _last_week, _overdue_actions)
    return list(islice(chain.from_iterable(source(report) for source in sources), _MOST_LINES))


def _down(report: Report) -> Iterator[Finding]:
    words = report.words
    down = report.frame("from failures where open order by started_at, asset").unique(
        "asset", keep="first", maintain_order=True
    )
    if len(down) == 1:
        failure = down.row(0, named=True)
        link = report.link("asset", failure["asset"], "interventions") or page_address("index", "down")
        yield Finding(words("overview.down", **failure), link, "bad")
    elif len(down):
        first, *others = down["asset"].head(_MOST_NAMED).to_list() + ["…"] * (len(down) > _MOST_NAMED)
        text = words("overview.several_down", n=len(down), first=first, others=others, started_at=down["started_at"][0])
        yield Finding(text.replace("….", "…"), page_address("index", "down"), "bad")
    elif report.row("from failures where timed limit 1"):
        yield Finding(words("overview.none_down", day=report.last_day), page_address("assets"), "good")


def _drifting(report: Report) -> Iterator[Finding]:
    alert = report.row(
        """
        select asset, detail, count(distinct asset) over () - 1 as n from alerts
        where direction = 'worse' and month >= (select date_trunc('month', as_of - interval 30 day) from plant)
        order by month desc, failures - expected_failures desc, asset, measure
        """
    )
    if alert:
        others = f" {report.words('overview.drifting', **alert)}" if alert["n"] else ""
        yield Finding(alert["detail"] + others, page_address("drift"), "warn")


def _changed(report: Report) -> Iterator[Finding]:
    """Since the previous run."""
    new = report.row(
        "select sum(n)::bigint as n, any_value(previous_run_at) as since "
        "from changes, freshness where change = 'new_failures'"
    )
    if new["n"]:
        yield Finding(report.words("overview.new_failures", **new), page_address("index", "changes"))
    if change := report.row("from changes where change <> 'new_failures'"):
        yield Finding(change["detail"], page_address("index", "changes"), "warn")


def _due(report: Report) -> Iterator[Finding]:
    due = report.row("select count(*) as n from maintenance_plan, plant where next_due < as_of + interval 7 day")
    if due["n"]:
        yield Finding(report.words("overview.due", **due), page_address("due"))


def _first_seen(report: Report) -> Iterator[Finding]:
    """A family is new when the record before it is long enough to have shown it."""
    new = report.row(
        """
        with seen as (
            select family, min(started_at) as started_at, count(*) as n from interventions
            where kind = 'failure' and started_at < (select as_of from plant) group by family
        )
        select seen.* from seen, plant
        where started_at >= as_of - interval 30 day and window_start <= as_of - interval 180 day
          and family <> 'Unclassified'
        order by n desc, family
        """
    )
    if new:
        link = report.link("family", new["family"]) or page_address("families")
        yield Finding(report.words("overview.new_family", **new), link, "warn")


def _last_week(report: Report) -> Iterator[Finding]:
    week = report.row(
        f"select *, count(*) over () as n from failures where {LAST_WEEK} "
        "order by restoration_h desc nulls last, failure_id"
    )
    if not week:
        yield Finding(report.words("overview.quiet_week"), page_address("assets"), "good")
    else:
        key = "untimed" if week["restoration_h"] is None else "open" if week["open"] else "timed"
        yield Finding(report.words(f"overview.week.{key}", **week), page_address("index", "last-week"))


def _overdue_actions(report: Report) -> Iterator[Finding]:
    late = report.row("select count(*) as n from amdec where action_state = 'overdue'")
    if late["n"]:
        yield Finding(report.words("overview.amdec_overdue", **late), page_address("amdec", "actions"))
