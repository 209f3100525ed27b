"""The pages behind a group's figures: each plant's last run, the methods, and the data dictionary."""

from dataclasses import replace

import polars as pl

from bathtub.report.blocks import Column, Columns, Definition, Lead, Notice, Section, Table
from bathtub.report.group.reading import named, own_column, plant_column
from bathtub.report.pages import Blocks, page
from bathtub.report.reading import Report
from bathtub.report.topics.dictionary import dictionary as every_table
from bathtub.report.topics.method import defined

_TONES = {"published": "good", "partial": "warn", "stale": "warn", "never_run": "warn"}
_INDICATORS = ("operating_h", "downtime_h", "failures", "mtbf_h", "mtbf_lower_h", "mttr_h", "availability")
_RULES = ("sums", "windows", "standing", "currencies")


@page("runs", title="group_pages.runs.title", menu="today", order=30)
def runs(report: Report) -> Blocks:
    words = report.words
    query = """
        select *, if(stale and status = 'published', 'stale', status) as state from plants
        order by state = 'published', state = 'stale', state = 'partial', plant
    """
    rows = named(report, report.frame(query)).with_columns(
        report.terms("state", "group_pages.state."), tone=pl.col("state").replace_strict(_TONES, default="bad")
    )
    sound = rows.filter(status="published", stale=False)
    dates = [own_column(report, name) for name in ("built_at", "last_record_at", "timezone")]
    columns: Columns = [plant_column(report), Column("state", words("columns.status"), tone="tone"), *dates, "message"]
    return [
        Lead(words("group_pages.runs.lead", n=len(sound), total=len(rows), built_at=report.plant["built_at"])),
        Table(rows, columns, words("group_pages.runs.table"), words("group_pages.runs.note"), page_size=50),
        *map(Notice, report.frame("select detail from notices where notice = 'not_plants'")["detail"]),
    ]


@page("method", title="method.title", menu="today", order=40)
def method(report: Report) -> Blocks:
    words = report.words
    rules = [
        Definition(rule, *(words(f"group_pages.method.{rule}.{part}") for part in ("name", "meaning")))
        for rule in _RULES
    ]
    overall = (
        report.row("select * replace (timed_required_h as required_h) from overall_kpis order by span = 'all'")
        | report.plant
    )
    indicators = [defined(words, anchor, overall) for anchor in _INDICATORS]
    indicators = [replace(one, worked=None) if one.worked == words("method.not_here") else one for one in indicators]
    return [
        Section(words("group_pages.method.comparing"), "comparing", rules),
        Section(words("group_pages.method.indicators"), "indicators", indicators),
    ]


@page("dictionary", title="dictionary.title", menu="today", order=50)
def dictionary(report: Report) -> Blocks:
    return every_table(report)
