"""What the home page says of a plant that has no history: the findings of its life tests, sheets, systems and wear."""

from collections.abc import Iterator

from bathtub.report.drawings.systems import written_chance
from bathtub.report.findings import Finding, life_tests
from bathtub.report.links import detail_address, page_address
from bathtub.report.reading import Report

_MOST_OF_A_KIND = 4


def study_findings(report: Report) -> list[Finding]:
    kinds = [
        life_tests(report.connection, report.words),
        *(kind(report) for kind in (_sheets, _systems, _trees, _wear)),
    ]
    return [finding for findings in kinds for finding in list(findings)[:_MOST_OF_A_KIND]]


def _sheets(report: Report) -> Iterator[Finding]:
    worst = report.frame(
        """
        select amdec_sheet, criticality, concat_ws(' – ', element, failure_mode) as mode from amdec
        qualify row_number() over (partition by amdec_sheet order by criticality desc nulls last, source_row) = 1
        order by criticality desc nulls last, amdec_sheet
        """
    )
    for row in worst.rows(named=True):
        text = report.words("overview.study.sheet" if row["criticality"] else "overview.study.unscored", **row)
        yield Finding(text, detail_address("amdec_sheet", row["amdec_sheet"]))


def _systems(report: Report) -> Iterator[Finding]:
    for row in report.frame("from systems order by availability nulls last, reliability, system").rows(named=True):
        figure = next((name for name in ("availability", "reliability") if row[name] is not None), "reason")
        yield Finding(report.words(f"overview.study.{figure}", **row), detail_address("system", row["system"]))


def _trees(report: Report) -> Iterator[Finding]:
    for row in report.frame("from fault_trees order by probability desc nulls last, system").rows(named=True):
        key = "reason" if row["probability"] is None else "tree"
        text = report.words(f"overview.study.{key}", chance=written_chance(row["probability"], report.words), **row)
        yield Finding(text, detail_address("system", row["system"]))


def _wear(report: Report) -> Iterator[Finding]:
    for row in report.frame("from wear_forecasts order by limit_at nulls last, asset, measure").rows(named=True):
        yield Finding(report.words("overview.study.wear", **row), page_address("wear"))
