"""Every table of the warehouse with its columns, and its rows as a CSV file at an address that does not change."""

from dataclasses import dataclass

import polars as pl

from bathtub.report.batch import Batch
from bathtub.report.blocks import Html, Lead, Paragraph, Section
from bathtub.report.pages import Blocks, page
from bathtub.report.reading import Report
from bathtub.warehouse.connection import frame_of, identifier, literal
from bathtub.warehouse.schema import Table
from bathtub.wording import catalogue

_MOST_CELLS = 250_000
_QUOTING_THE_INPUT = {"sources", "quality"}  # their tables hold cells as read, from columns that were never mapped
_TOPIC = "dictionary.topic."


@page("dictionary", title="dictionary.title", menu="data", order=40)
def dictionary(report: Report) -> Blocks:
    words, tables = report.words, report.tables.values()
    counts = " union all ".join(f"select {literal(name)}, count(*) from {identifier(name)}" for name in report.tables)
    sizes = dict(report.frame(counts).rows())
    topics: dict[str, list[Table]] = {key.removeprefix(_TOPIC): [] for key in catalogue("dictionary") if _TOPIC in key}
    for table in tables:
        topics.get(table.topic, topics["other"]).append(table)
    return [
        Lead(words("dictionary.lead", n=len(tables))),
        Paragraph(words("dictionary.how")),
        *(Section(words(_TOPIC + name), name, [_Tables(listed, sizes)]) for name, listed in topics.items() if listed),
    ]


@dataclass
class _Tables:
    tables: list[Table]
    sizes: dict[str, int]

    def html(self, batch: Batch) -> pl.DataFrame:
        copies = {table.name: f"downloads/{table.name}.csv" for table in self.tables if self._is_copied(table)}
        for name, address in copies.items():
            rows = frame_of(batch.report.connection, f"from {identifier(name)}")
            batch.files[address] = spreadsheet_csv(rows, batch.report.words.language)
        return Html("dictionary.html", tables=self.tables, sizes=self.sizes, copies=copies).html(batch)

    def _is_copied(self, table: Table) -> bool:
        return table.topic not in _QUOTING_THE_INPUT and 0 < self.sizes[table.name] * len(table.columns) <= _MOST_CELLS


def spreadsheet_csv(rows: pl.DataFrame, language: str) -> bytes:
    """As a spreadsheet in that language opens it. Text that it would take for a formula gets a leading apostrophe."""
    flat = rows.with_columns(pl.col(pl.List(pl.String), pl.List(pl.Float64)).cast(pl.List(pl.String)).list.join(", "))
    harmless = flat.with_columns(
        pl.col(pl.String).str.replace_all(r"(^|[,;\t\r\n])(\s*\"?[=+@]|-[^\s\d]|^-)", "${1}'${2}")
    )
    french = language == "fr"
    text = harmless.write_csv(separator=";" if french else ",", decimal_comma=french, datetime_format="%F %T")
    return text.encode("utf-8-sig")
