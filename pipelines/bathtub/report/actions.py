"""The three actions that would win back most, one for each failure family.

The plan states its own gains. Every other action is credited with half of what it addresses, and its sentence says so:
that makes the actions comparable without promising what no record can tell.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from bathtub.report.blocks import Findings
from bathtub.report.findings import PLACEHOLDER_NAMES, Finding, is_vague
from bathtub.report.links import page_address
from bathtub.report.pareto_charts import WEIGHTS
from bathtub.report.reading import Report

_ACTIONS = 3
_CANDIDATES = 20
_DAYS_A_YEAR = 365.25

Row = dict[str, Any]


@dataclass(frozen=True)
class _Action:
    advice: str
    promise: str  # a key of the catalogue
    gain: float  # in the unit of the ranking, over the basis
    link: str
    money: float | None = None


@dataclass(frozen=True)
class _Basis:
    """The period that the gains come from."""

    period: str
    days: int
    item: str  # family; asset where no failure has a family
    rows: list[Row]

    @property
    def years(self) -> float:
        return 1 if self.period == "last_12_months" else self.days / _DAYS_A_YEAR


def actions_card(report: Report) -> Findings:
    words, basis = report.words, _basis(report)
    note = words(f"actions.basis.{basis.period}") if basis.rows else None
    return Findings(words("overview.actions"), best_actions(report), numbered=True, definition="actions", note=note)


def best_actions(report: Report) -> list[Finding]:
    basis = _basis(report)
    if not basis.rows:
        return [Finding(report.words("actions.none"), page_address("quality"))]
    rate = report.plant["downtime_cost_per_hour"] if basis.rows[0]["ranked_by"] == "downtime" else None
    actions = [_best_for(report, basis, row) for row in basis.rows]
    actions.sort(key=lambda action: -((action.money or action.gain * rate) if rate else action.gain))
    return [
        Finding(action.advice, action.link, outcome=_promise(report, basis, action, rate))
        for action in actions[:_ACTIONS]
    ]


def _basis(report: Report) -> _Basis:
    """The last twelve months if they have enough to choose from; else the whole window."""
    query = """
        select pareto.*, last_day - first_day + 1 as days from period_{0}_pareto as pareto join periods using (period)
        where period = ? and whole and line is null and {0} <> '{1}' and share > 0 order by rank limit {2}
    """
    for item in ("family", "asset"):
        ranking = query.format(item, PLACEHOLDER_NAMES[item], _CANDIDATES)
        recent, whole = (report.frame(ranking, period).rows(named=True) for period in ("last_12_months", "all"))
        if rows := recent if len(recent) >= min(_ACTIONS, len(whole)) else whole:
            return _Basis(rows[0]["period"], rows[0]["days"], item, rows)
    return _Basis("all", 0, "family", [])


def _best_for(report: Report, basis: _Basis, row: Row) -> _Action:
    """An action that the evidence singles out wins, unless it leaves most of the loss untouched."""
    name, loss = row[basis.item], row[WEIGHTS[row["ranked_by"]]]
    link = report.link(basis.item, name) or page_address("priorities")
    profile = row["quadrant"] or ("chronic" if row["n"] > row["chronic_above_n"] else "neither")
    lever = "vague" if is_vague(name) else "misuse" if row.get("extrinsic") else profile
    usual = _Action(report.words(f"actions.lever.{lever}", name=name), "halved", loss / 2, link)
    if basis.item != "family" or lever == "vague":
        return usual
    pointed = [*_shorter_wait(report, row, loss), *_planned(report, basis, row, loss)]
    return max((action for action in pointed if action.gain >= usual.gain / 2), key=lambda a: a.gain, default=usual)


def _shorter_wait(report: Report, row: Row, loss: float) -> Iterator[_Action]:
    wait = next(report.once(_longest_waits).filter(family=row["family"]).iter_rows(named=True), None)
    if wait and row["ranked_by"] == "downtime":
        lever = report.words(f"maintainability.lever.{wait['part']}")
        advice = report.words("actions.wait", name=row["family"], lever=lever, share=wait["share"])
        link = report.link("family", row["family"], "maintainability") or page_address("maintainability")
        yield _Action(advice, "halved", loss * wait["share"] / 2, link)


def _longest_waits(report: Report) -> pl.DataFrame:
    return report.frame(
        """
        from (select family, part, sum(hours) / sum(sum(hours)) over (partition by family) as share
              from downtime_parts group by family, part)
        where part not in ('repair', 'unexplained')
        qualify row_number() over (partition by family order by share desc, part) = 1
        """
    )


def _planned(report: Report, basis: _Basis, row: Row, loss: float) -> Iterator[_Action]:
    policies = report.once(_policies).filter(family=row["family"]).drop("family")
    timed, each = row["ranked_by"] == "downtime", loss / row["n"]
    link = report.link("family", row["family"], "plan") or page_address("plan", "actions")
    for plan in policies.rows(named=True):
        advice = report.words(f"actions.policy.{plan['policy']}", name=row["family"], **plan)
        if plan["failures"]:
            yearly = (plan["hours"] or 0) if timed else plan["failures"] * each
            yield _Action(
                advice, "planned", yearly * basis.years, link, plan["saving"] and plan["saving"] * basis.years
            )
        else:
            recent = (plan["recent_h"] or 0) if timed else (plan["recent_failures"] or 0) * each
            yield _Action(advice, "halved", min(loss, recent * max(basis.years, 1)) / 2, link)


def _policies(report: Report) -> pl.DataFrame:
    return report.frame(
        """
        select family, policy, count(*) as n, arg_max(asset, (recent_downtime_h, recent_failures, asset)) as asset,
               sum(saving_per_year) as saving, sum(downtime_avoided_h) as hours, sum(failures_avoided) as failures,
               sum(recent_downtime_h) as recent_h, sum(recent_failures)::bigint as recent_failures
        from maintenance_plan where policy <> 'corrective' and in_service group by family, policy order by policy
        """
    )


def _promise(report: Report, basis: _Basis, action: _Action, rate: float | None) -> str:
    """Gains are yearly, unless the record is shorter than a year."""
    words, ranked_by, years = report.words, basis.rows[0]["ranked_by"], max(basis.years, 1)
    gain, money = action.gain / years, (action.money or action.gain * (rate or 0)) / years
    amount = words(f"actions.amount.{ranked_by}", n=_two_digits(gain))
    if money and ranked_by != "cost":
        amount = words("actions.amount.priced", amount=amount, money=_two_digits(money))
    per = words("actions.per.year") if basis.days >= 365 else words("actions.per.days", n=basis.days)
    return words(f"actions.promise.{action.promise}", amount=amount, per=per)


def _two_digits(estimate: float) -> float:
    return float(f"{estimate:.2g}")
