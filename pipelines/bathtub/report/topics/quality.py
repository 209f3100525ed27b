"""What became of every row that was read, what had to be guessed, and what a few lines of settings would mend."""

from typing import Any

import polars as pl

from bathtub.report.blocks import Column, Fold, Lead, Paragraph, Section, Table, Tiles
from bathtub.report.pages import Blocks, page
from bathtub.report.reading import Report

_COUNTS = ["rows_read", "rows_kept", "rows_rejected", "rows_superseded"]
_ORIGIN = ["source_file", "source_sheet", "source_row"]
_MOST_ROWS = 20_000  # of each list; the warehouse holds them all
_PAGE_SIZE = 10


@page("quality", title="quality.title", menu="data", order=10)
def quality(report: Report) -> Blocks:
    sums = ", ".join(f"coalesce(sum({count}), 0)::bigint as {count}" for count in _COUNTS)
    totals = report.frame(f"select {sums}, count(*) as n from source_files")
    sections = {
        "files": _files(report),
        "guesses": [_table(report, "guesses", report.frame("from guesses"), "source_file", "detail")],
        "rejected": _notes(report, "rejected", "rejected_rows", "reason_code", "reason"),
        "doubts": _notes(report, "doubts", "data_issues", "issue", "detail"),
        "names": _names(report),
        "words": _words(report),
        "gaps": _gaps(report),
        "quiet": _quiet(report),
    }
    read, kept = totals["rows_read"][0], totals["rows_kept"][0]
    return [
        Lead(report.words("quality.all_kept", n=read) if 0 < read == kept else report.each(totals, "quality.lead")),
        Tiles(totals, _COUNTS),
        *(
            Section(report.words(f"quality.{name}.section"), name, blocks, report.words(f"quality.{name}.none"))
            for name, blocks in sections.items()
        ),
    ]


def _files(report: Report) -> Blocks:
    files = report.frame("select *, if(status = 'loaded', 'good', 'bad') as tone from source_files order by rowid")
    files = files.with_columns(report.terms("status", "quality.status."))
    # Cells that are not read stay in the warehouse: they may hold what nobody meant to publish.
    columns = report.frame(
        """
        select source_file, source_sheet, column_name, field, coalesce(found_by, 'unread') as found_by,
            if(field is null, null, example) as example,
            case when found_by in ('settings', 'name') then 'good' when field is null then 'plain' else 'warn' end
                as tone
        from source_columns order by field is null, rowid
        """
    ).with_columns(report.terms("found_by", "quality.found_by."))
    shown = [_own(report, "column_name"), _own(report, "field", style="code"), _own(report, "found_by", tone="tone")]
    return [
        _table(report, "files", files, "source_file", Column("status", tone="tone"), *_COUNTS, "message"),
        Fold(
            report.words("quality.columns.fold"),
            [_table(report, "columns", columns, "source_file", "source_sheet", *shown, _own(report, "example"))],
        ),
    ]


def _notes(report: Report, name: str, table: str, code: str, sentence: str) -> Blocks:
    """Each row with its reason. A long list opens with a count of each reason, so that a rare one is not drowned."""
    order = ", ".join(_ORIGIN)
    kinds = report.frame(
        f"""
        select count(*) as row_count, first({sentence} order by {order}) as example
        from {table} group by {code} order by all desc
        """
    )
    rows = report.frame(
        f"""
        select {order}, {sentence} from {table}
        qualify row_number() over (partition by {code} order by {order}) <= ? order by {order}
        """,
        _MOST_ROWS // max(len(kinds), 1),
    )
    total = int(kinds["row_count"].sum())
    summary = _table(
        report, f"{name}.kinds", kinds, _own(report, "row_count", "rows", bar=True), _own(report, "example", "such_as")
    )
    return [
        summary if total > _PAGE_SIZE else None,
        _table(report, name, rows, *_ORIGIN, sentence),
        Paragraph(report.words("quality.cut", n=len(rows), total=total, table=table)) if total > len(rows) else None,
    ]


def _names(report: Report) -> Blocks:
    rows = report.frame("select *, n as records from similar_names order by rowid").with_columns(
        report.terms("field", "columns.")
    )
    columns = [_own(report, "field", "name_of"), _own(report, "name"), _own(report, "records")]
    columns += [_own(report, "similar_to"), _own(report, "similar_n", "records"), _own(report, "setting", style="code")]
    return [_table(report, "names", rows, *columns, noted=True)]


def _words(report: Report) -> Blocks:
    shares = report.frame(
        """
        select count(*) as failures, count_if(family = 'Unclassified')::bigint as n, n / failures as unclassified,
            avg(coalesce(family_origin = 'derived', false)::int) as derived
        from interventions where kind = 'failure' having unclassified + derived > 0
        """
    )
    key = pl.when(pl.col("derived") > 0).then(pl.lit("quality.words.derived")).otherwise(pl.lit("quality.words.given"))
    rows = report.frame("select *, n as mentions from unclassified_words order by n desc, word").with_columns(
        setting=pl.format('[families."{}"]\nkeywords = ["{}"]', pl.col("word").str.to_titlecase(), "word")
    )
    columns = [_own(report, "word"), _own(report, "mentions", "failures", bar=True), _own(report, "example", "such_as")]
    return [
        Paragraph(report.each(shares, key)),
        _table(report, "words", rows, *columns, _own(report, "setting", style="code"), noted=True),
    ]


def _gaps(report: Report) -> Blocks:
    rows = report.frame("from record_gaps order by days desc")
    return [_table(report, "gaps", rows, *_spell(report), _own(report, "expected_records", style="int"), noted=True)]


def _quiet(report: Report) -> Blocks:
    rows = report.frame(
        """
        select * replace (if(side = 'silent', ended_at - interval 1 millisecond, ended_at) as ended_at),
               if(out_of_service, 'left_out', 'running') as counted, if(out_of_service, 'plain', 'warn') as tone
        from quiet_assets order by days desc, asset
        """
    ).with_columns(report.terms("side", "quality.side."), report.terms("counted", "quality.counted."))
    columns: list[str | Column] = ["asset", _own(report, "side"), *_spell(report), _own(report, "records")]
    return [_table(report, "quiet", rows, *columns, _own(report, "counted", tone="tone"), noted=True)]


def _spell(report: Report) -> list[Column]:
    return [Column("started_at", style="date"), Column("ended_at", style="date"), _own(report, "days", style="int")]


def _own(report: Report, name: str, label: str | None = None, **look: Any) -> Column:
    """A column that only this page shows."""
    return Column(name, report.words(f"quality.label.{label or name}"), **look)


def _table(report: Report, name: str, rows: pl.DataFrame, *columns: str | Column, noted: bool = False) -> Table:
    note = report.words(f"quality.{name}.note") if noted else None
    return Table(rows, columns, report.words(f"quality.{name}.title"), note, _PAGE_SIZE)
