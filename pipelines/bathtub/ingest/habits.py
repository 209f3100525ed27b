"""Undo the habits of hand-kept logs, and the slips of the spreadsheets that hold them."""

import polars as pl

from bathtub.ingest.extract import Extract
from bathtub.ingest.spelling import any_of, evaluated, plain, plain_words
from bathtub.ingest.vocabulary import vocabulary

_DATED = ("started_at", "ended_at", "reported_at", "repair_started_at", "repair_ended_at")
_CONTENT = ("asset", "family", "kind", "description", "downtime", "cost", "ended_at", "ended_at_clock")
_TYPED_DATE = r"^([0-9]{4})-([0-9]{2})-([0-9]{2})"


def repeat_block_labels(extract: Extract) -> None:
    """A date or an asset is often written once, above the rows that share it."""
    for name in ("started_at", "asset"):
        if not extract.filled(name) or extract.text(name).null_count() < 3:
            continue
        others = [other for other in (*_CONTENT, "started_at") if other != name and extract.filled(other)]
        record = pl.sum_horizontal(pl.col(others).is_not_null()) >= min(len(others), 2) if others else pl.lit(False)
        wanting = pl.col(name).is_null() & record
        sheets = extract.cells.group_by("source_sheet").agg(
            opens=pl.col(name).first().is_not_null(),
            once=pl.col(name).drop_nulls().is_unique().all(),
            blocks=(pl.col(name).is_not_null() & wanting.shift(-1)).sum(),
            wanting=wanting.sum(),
            rows=pl.len(),
        )
        enough = sheets["wanting"].sum() >= max(3, 0.3 * len(extract.cells)) and sheets["blocks"].sum() >= 2
        if enough and sheets["opens"].all() and sheets["once"].all():
            above = pl.col(name).forward_fill().over("source_sheet")
            extract.cells = extract.cells.with_columns(pl.when(wanting).then(above).otherwise(name).alias(name))
            extract.guess("written_once", column=extract.places[name].label)


def swap_back_days(extract: Extract) -> None:
    """A spreadsheet set month first takes 03/04 for 4 March and leaves 13/04 as text, and the other way round."""
    cells = extract.text("started_at")
    if not extract.typed or not (texts := cells.str.contains(r"^[0-9]{1,2}[/-][0-9]{1,2}[/-][0-9]{2}")).any():
        return
    typed = cells.str.extract_groups(_TYPED_DATE).struct.unnest().drop_nulls().cast(pl.Int64).unique()
    parts = cells.filter(texts).str.extract_groups(r"^([0-9]+)[/-]([0-9]+)").struct.unnest().cast(pl.Int64)
    if len(typed) < 3 or (typed["3"] > 12).any() or (parts.max_horizontal() <= 12).any():
        return
    swapped = pl.col(name := "started_at").str.replace(_TYPED_DATE, "$1-$3-$2")
    month = parts.min_horizontal()
    disorder = []
    for version in (pl.col(name), swapped):
        months = extract.cells.select(version.str.extract(_TYPED_DATE, 2).cast(pl.Int64)).to_series()
        disorder.append(months.scatter(texts.arg_true(), month).drop_nulls().diff().ne(0).sum())
    if disorder[1] < disorder[0]:
        dated = [name for name in _DATED if extract.filled(name)]
        extract.cells = extract.cells.with_columns(pl.col(dated).str.replace(_TYPED_DATE, "$1-$3-$2"))
        extract.guess("swapped_days", column=extract.places["started_at"].label)
    elif len(typed) >= 8:
        extract.guess("maybe_swapped_days", column=extract.places["started_at"].label)


def set_aside_cancelled(extract: Extract) -> None:
    if extract.filled("status") and not extract.source.keep:
        states = extract.spec.words["status"]
        words = rf"\b{any_of(map(plain, states['cancelled']))}\b|^{any_of(map(plain, states['cancelled_codes']))}$"
        cancelled = evaluated(extract.text("status"), lambda text: plain_words(text).str.contains(words))
        if cancelled.any():
            extract.set_aside(cancelled, "cancelled", "status")
            extract.guess("cancelled", column=extract.places["status"].label, n=cancelled.sum())


def set_aside_dated_totals(extract: Extract) -> None:
    """A day's total bears its date, and the word in place of an asset or a family."""
    words = vocabulary("values")["rows"]
    total = (
        rf"^{any_of(map(plain, words['total']))}(?: (?:de la |du |of the )?{any_of(map(plain, words['total_of']))})?$"
    )
    distinct = extract.cells.select(pl.col(list(filter(extract.filled, ("asset", "family")))).unique().implode())
    for name in distinct.columns:
        names = distinct[name].item()
        totals = names.filter(pl.select(plain_words(pl.lit(names)).str.contains(total)).to_series())
        if len(totals):
            extract.set_aside(extract.text(name).is_in(totals.implode()), "total", name)


def set_aside_bare_dates(extract: Extract, records: pl.DataFrame) -> None:
    """A date with nothing beside it is a heading, or a day of a form filled in ahead."""
    others = [name for name in _CONTENT if extract.filled(name) and name != "downtime"]
    if len(others) + extract.filled("downtime") >= 2 and records["date_only"].any():
        nothing = extract.cells.select(pl.all_horizontal(pl.col(others).is_null())).to_series()
        no_length = extract.text("downtime").is_null() | (records["stated_h"].fill_null(1) == 0)
        extract.set_aside(
            records["date_only"] & nothing & no_length & extract.text("id").is_null(), "only_a_date", "started_at"
        )


def set_aside_copied_sheets(extract: Extract, records: pl.DataFrame) -> None:
    """A sheet that gathers the others, or a copy of one, repeats their rows."""
    if len(extract.sheets) < 2:
        return
    key = pl.struct("intervention_id", "asset", "family", "kind", "started_at", "ended_at", "stated_h", "description")
    rows = records.select(key=key.hash(), sheet=extract.text("source_sheet"), kept=extract.kept)
    rows = rows.with_columns(first=pl.col("sheet").first().over("key"), size=pl.col("kept").sum().over("sheet"))
    smaller = pl.min_horizontal("size", pl.col("size").first().over("key"))
    repeats = (pl.col("sheet") != pl.col("first")) & pl.col("kept")
    copied = rows.select(
        repeats & (repeats.sum().over("sheet", "first") >= pl.max_horizontal(2, 0.8 * smaller))
    ).to_series()
    if copied.any():
        extract.set_aside(copied, "copied", "started_at")
        extract.guess("copied_sheets", sheets=rows["sheet"].filter(copied).unique(maintain_order=True).to_list())
