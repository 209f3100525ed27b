"""The visits and replacements that fall due in the next weeks, to read or to take away."""

import polars as pl

from bathtub.report.blocks import Column, Columns, Download, Lead, Missing, Notice, Paragraph, Row, Section, Table
from bathtub.report.calendar_file import Event, calendar_file
from bathtub.report.links import page_address
from bathtub.report.pages import Blocks, page
from bathtub.report.reading import Report
from bathtub.report.workbook_file import workbook_file
from bathtub.wording.columns import sentences

_MOST_DOWNLOADED = 2000


@page("due", title="due.title", menu="decide", order=25)
def due(report: Report) -> Blocks:
    words, tasks = report.words, _tasks(report)
    aims = report.row("from maintenance_aims") | {"last_day": report.last_day}
    to_plan = (page_address("plan"), words("plan.title"))
    if tasks.is_empty():
        return [Missing(words("due.none", **aims), *to_plan)]
    late, first = tasks["late"].sum(), tasks.head(_MOST_DOWNLOADED)
    labels = {
        name: words(f"due.column.{name}") for name in ("day", "task", "subject", "state", "overdue_h", "due_age_h")
    }
    labels |= {name: words(f"columns.{name}") for name in ("asset", "name", "line", "reason")}
    exported = ("day", "asset", "name", "line", "task", "subject", "state", "overdue_h", "due_age_h", "reason")
    headings = {
        name: labels[name] + (" (h)" if name.endswith("_h") else "") for name in exported if first[name].count()
    }
    as_of = report.plant["as_of"]
    downloads = [
        Download("work-due.xlsx", workbook_file(words("due.title"), first, headings, as_of), words("due.workbook")),
        Download(
            "work-due.ics", calendar_file(report.plant["name"], _events(report, first), as_of), words("due.calendar")
        ),
    ]
    columns: Columns = [
        Column("day", labels["day"]),
        "asset",
        Column("task", labels["task"]),
        Column("subject", labels["subject"]),
        Column("state", labels["state"], tone="tone"),
        *(Column(name, labels[name]) for name in ("overdue_h", "due_age_h")),
        "line",
    ]
    cautioned = tasks.drop_nulls("caution")
    cautions = Table(
        cautioned.unique(["asset", "family"], keep="first", maintain_order=True),
        ["asset", "family", Column("caution", words("due.column.caution"))],
        words("due.cautions.table"),
    )
    to_cautions = (page_address("due", "cautions"), words("due.cautions.title"))
    return [
        Lead(words("due.lead", **aims, n=len(tasks))),
        Notice(words("due.late", n=late)) if late else None,
        Notice(words("due.cautions.notice", n=len(cautioned)), *to_cautions) if len(cautioned) else None,
        Row(downloads),
        Paragraph(words("due.first_only", most=_MOST_DOWNLOADED)) if len(first) < len(tasks) else None,
        Table(tasks, columns, words("due.table"), words("due.note"), page_size=30),
        Paragraph(words("due.why"), *to_plan),
        Section(words("due.cautions.title"), "cautions", [cautions]) if len(cautioned) else None,
    ]


def _tasks(report: Report) -> pl.DataFrame:
    """A measured part is due at its earliest plausible date, or now if that has passed."""
    tasks = report.frame(
        """
        with tasks as (
            select asset, family, task, due_at, maintenance_tasks.overdue_h, due_age_h, cycle, step,
                   maintenance_tasks.overdue_h is not null as late, concat_ws(' ', reason, caution) as reason, caution
            from maintenance_tasks join maintenance_plan using (asset, family)
            union all by name
            select asset, measure, 'wear_limit' as task, greatest(limit_at_earliest, as_of) as due_at,
                   limit_at < as_of as late, reason
            from wear_forecasts, plant where limit_at is not null
        )
        select tasks.*, name, line, due_at::date as day,
               case when late then 'late' when cycle > 1 then 'provisional' else 'planned' end as state
        from tasks join assets using (asset), maintenance_aims
        where due_at < planned_until
        order by not late, due_at, overdue_h desc, asset, family, measure, step
        """
    )
    return tasks.with_columns(
        report.terms("task", "plan.task."),
        report.terms("state", "due.state."),
        subject=pl.coalesce("family", "measure"),
        tone=pl.col("state").replace_strict({"late": "bad", "planned": "warn"}, default="plain"),
        state_code=pl.when(pl.col("state") != "planned").then("state"),
    )


def _events(report: Report, tasks: pl.DataFrame) -> list[Event]:
    words = report.words
    remarks = sentences(tasks, "state_code", "due.remark.", words)
    return [
        Event(
            identity=tuple(task[name] for name in ("asset", "family", "measure", "cycle", "step")),
            day=task["day"],
            summary=words("due.event", task=task["task"], subject=task["subject"], asset=task["asset"]),
            description="\n".join(filter(None, (task["name"], remark, task["reason"]))),
        )
        for task, remark in zip(tasks.rows(named=True), remarks, strict=True)
    ]
