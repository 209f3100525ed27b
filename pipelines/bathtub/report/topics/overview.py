"""The home page. Its first screen says how the plant is doing, what is down or new, and what to do."""

from typing import Any

from bathtub.report.actions import actions_card
from bathtub.report.blocks import Column, Columns, Findings, Lead, Missing, Notice, Row, Section, Table
from bathtub.report.findings import main_findings
from bathtub.report.indicators import COMPARED, has_history, headline_tiles, standing
from bathtub.report.links import page_address
from bathtub.report.news import LAST_WEEK, news
from bathtub.report.pages import Blocks, page, section
from bathtub.report.pareto_charts import Ranking
from bathtub.report.reading import Report
from bathtub.report.records import start_column
from bathtub.report.scopes import scope_address, scope_of
from bathtub.report.studies import study_findings
from bathtub.report.trend_charts import plant_by_month


@page("index", title="overview.title", menu="today", order=0)
def overview(report: Report) -> Blocks:
    words = report.words
    recent = report.frame(
        f"""
        from ({COMPARED})
        where line is null and period in ('last_30_days', 'all') and whole and required_h > 0
        order by period desc limit 1
        """
    )
    if not has_history(report):
        studies = study_findings(report)
        if not studies:
            return [Missing(words("overview.no_history")), _refused(report)]
        return [_refused(report), Findings(words("overview.studies"), studies), Missing(words("overview.add_history"))]
    return [
        _refused(report),
        *(_standing(report, period) for period in recent.rows(named=True)),
        headline_tiles(report, recent),
        Row([Findings(words("overview.news"), news(report)), actions_card(report)]),
    ]


@section("index", order=50)
def whole_window(report: Report) -> Blocks:
    if not has_history(report):
        return []
    words, findings = report.words, main_findings(report.connection, report.words)
    rankings = [
        Ranking(report, report.frame(f"from {item}_pareto order by rank"), item, bars=8) for item in ("family", "asset")
    ]
    blocks: Blocks = [
        *(Lead(finding.text, finding.link) for finding in findings),
        plant_by_month(report),
        Row([ranking.heaviest() for ranking in rankings]),
    ]
    return [Section(words("overview.whole_window"), "whole-window", blocks)]


def _standing(report: Report, period: dict[str, Any]) -> Lead:
    address = scope_address("assets", scope_of(period["period"]))
    return Lead(standing(report.words, period), address, report.words("availability.by_asset"))


def _refused(report: Report) -> Notice | None:
    files = report.frame("select distinct source_file from source_files where status = 'refused' order by 1")
    if files.is_empty():
        return None
    text = report.words("overview.refused", n=len(files), files=files["source_file"].head(3).to_list())
    return Notice(text, page_address("quality"))


@section("index", order=60)
def latest_failures(report: Report) -> Blocks:
    words = report.words
    columns: Columns = ["asset", "family", Column("restoration_h", words("records.duration")), start_column(report)]
    lists = {"down": "open order by started_at", "last-week": f"{LAST_WEEK} order by started_at desc"}
    return [
        Section(
            words(f"overview.list.{anchor}"),
            anchor,
            [
                Table(
                    report.frame(f"from failures where {condition}, asset"),
                    columns,
                    words(f"overview.table.{anchor}"),
                    page_size=5,
                )
            ],
        )
        for anchor, condition in lists.items()
    ]


@section("index", order=40)
def changes(report: Report) -> Blocks:
    words = report.words
    title = words("overview.changes_since", **report.row("from freshness") or {"previous_run_at": None})
    table = Table(report.frame("from changes"), ["detail", "asset", "family"], title, page_size=5)
    return [Section(words("overview.changes"), "changes", [table])]
