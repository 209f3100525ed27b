"""The AMDEC pages: what needs attention across the sheets, a page for each sheet, and a section of each asset's."""

import polars as pl

from bathtub.report.amdec.charts import before_and_after, criticality_pareto, matrix
from bathtub.report.amdec.form import contexts, forms
from bathtub.report.amdec.ishikawa import ishikawas
from bathtub.report.amdec.octopus import octopuses
from bathtub.report.amdec.rows import BANDS, columns, sheet_rows
from bathtub.report.blocks import Column, Fold, Lead, Missing, Row, Section, Table, Tile, Tiles
from bathtub.report.pages import Blocks, details, page, section
from bathtub.report.reading import Report
from bathtub.report.topics.method import defined

_SHEET = "amdec_sheet"
_TONES = {
    "criticality": "tone",
    "criticality_after": "tone_after",
    "suggested_criticality": "suggested_tone",
    "rating": "rating_tone",
    "state": "state_tone",
    "outcome": "outcome_tone",
}
_URGENCY = ["overdue", "missing", "in_progress", "planned", "done", "cancelled"]
_COUNTS = """
    select amdec_sheet, system, analysed_on, count(amdec.scale) filter (not further_action) as rows,
           max(criticality) as highest, count(*) filter (underrated) as underrated_rows,
           count(*) filter (action_state = 'overdue') as overdue, count(underrated) > 0 as followed,
           (select count(*) from amdec_gaps where amdec_gaps.amdec_sheet = amdec_sheets.amdec_sheet) as gaps
    from amdec_sheets left join amdec using (amdec_sheet)
    group by amdec_sheet, system, analysed_on order by highest desc nulls last, amdec_sheet
"""


@details(_SHEET, title="amdec.column.amdec_sheet", under="amdec")
def sheet_names(report: Report) -> pl.DataFrame:
    return report.frame(f"select amdec_sheet, system as subtitle from ({_COUNTS})")


@page("amdec", title="amdec.page.title", menu="decide", order=40)
def amdec(report: Report) -> Blocks:
    words, sheets = report.words, _counts(report)
    unstudied = Section(words("amdec.unstudied.section"), "unstudied", [_unstudied(report)])
    if sheets.is_empty():
        return [Missing(words("amdec.page.missing")), unstudied]
    rows = report.once(sheet_rows)
    listed = (_SHEET, "system", "analysed_on", "rows", "highest", "underrated_rows", "gaps", "overdue")
    totals = sheets.select(
        *(pl.when(pl.count(name) > 0).then(pl.sum(name)) for name in ("rows", "underrated_rows", "gaps", "overdue")),
        pl.max("highest"),
    )
    return [
        *_leads(report, rows),
        _tiles(report, totals),
        Table(sheets, columns(report, *listed), words("amdec.page.sheets")),
        Section(words("amdec.history.section"), "history", _against_history(report, rows, "asset")),
        Section(words("amdec.actions.section"), "actions", _actions(report, rows, _SHEET)),
        unstudied,
    ]


@section(_SHEET, order=0)
def sheet(report: Report) -> Blocks:
    words, rows = report.words, report.once(sheet_rows)
    charts: Blocks = [criticality_pareto(report, rows), Row([matrix(report, rows), before_and_after(report, rows)])]
    history = _against_history(report, rows, "source_row", *(["asset"] if _mixes_assets(rows) else []))
    return [
        contexts(report),
        *_leads(report, rows),
        _tiles(report, _counts(report).filter(pl.col("rows") > 0)),
        Section(words("amdec.form.section"), "sheet", [forms(report, rows), _doubts(report), _export(report, rows)]),
        Section(words("amdec.group.before"), "criticality", charts),
        Section(words("amdec.history.section"), "history", history, missing=_why_no_history(report)),
        Section(words("amdec.actions.section"), "actions", _actions(report, rows, "source_row")),
        Section(words("amdec.ishikawa.section"), "causes", ishikawas(rows, words)),
        Section(words("amdec.functions.section"), "functions", _functional_analysis(report)),
        Section(words("amdec.context.scale"), "scale", _scale(report)),
    ]


@section("asset", order=50)
def asset_amdec(report: Report) -> Blocks:
    words, rows = report.words, report.once(sheet_rows).drop_nulls("asset")
    ranked = rows.sort("criticality", descending=True, nulls_last=True, maintain_order=True)
    shown = (_SHEET, "element", "subject", "f", "g", "d", "criticality", "suggested_criticality", "state")
    table = Table(ranked, columns(report, *shown, **_TONES), words("amdec.asset.table"), page_size=8)
    blocks: Blocks = [*_leads(report, rows), table, _gaps(report)] if len(rows) else []
    return [Section(words("amdec.page.title"), "amdec", blocks, missing=words("amdec.asset.missing"))]


@section("method", order=60)
def amdec_method(report: Report) -> Blocks:
    words = report.words
    rows = report.once(sheet_rows).sort(
        "suggested_criticality", "criticality", descending=True, nulls_last=True, maintain_order=True
    )
    entries = [
        defined(words, anchor, next(rows.drop_nulls(anchor).iter_rows(named=True), {}), "amdec.method")
        for anchor in ("criticality", "observed_f", "observed_g", "suggested_criticality", "rate_ratio")
    ]
    return [Section(words("amdec.page.title"), "amdec", entries)]


def _counts(report: Report) -> pl.DataFrame:
    """With no row held against the history, nothing is known of underrated rows."""
    known = pl.col("followed") | (pl.col("gaps") > 0)
    return report.frame(_COUNTS).with_columns(pl.when("followed").then("underrated_rows"), pl.when(known).then("gaps"))


def _tiles(report: Report, counts: pl.DataFrame) -> Tiles:
    names = ("rows", "highest", "underrated_rows", "gaps", "overdue")
    return Tiles(counts, [Tile(name, report.words(f"amdec.column.{name}"), "int") for name in names])


def _leads(report: Report, rows: pl.DataFrame) -> Blocks:
    """Each page opens on its most underrated row, its latest action, and the action that worked best."""
    underrated = rows.filter("underrated").sort("suggested_criticality", descending=True, nulls_last=True)
    late = rows.filter(action_state="overdue").sort("days_overdue", descending=True)
    worked = rows.filter(action_effect="lowered").sort("rate_ratio")
    timed = pl.when(pl.col("mean_downtime_h") > 0).then(pl.lit("timed")).otherwise(pl.lit("untimed"))
    return [
        Lead(report.each(underrated.drop_nulls("criticality"), "amdec.lead.underrated." + timed)),
        Lead(report.each(late.with_columns(n="days_overdue"), "amdec.lead.overdue")),
        Lead(report.each(worked, "amdec.lead.worked")),
    ]


def _against_history(report: Report, rows: pl.DataFrame, *keys: str) -> Blocks:
    words = report.words
    held = rows.filter(pl.col("n").is_not_null(), ~pl.col("further_action")).with_columns(rating=_rating())
    held = held.sort("underrated", "suggested_criticality", descending=True, nulls_last=True, maintain_order=True)
    tone = pl.col("rating").replace_strict({"underrated": "bad", "perhaps": "warn"}, default="plain")
    held = held.with_columns(report.terms("rating", "amdec.rating."), rating_tone=tone)
    figures = ("failures_per_year", "mean_downtime_h", "f", "observed_f", "g", "observed_g", "criticality")
    shown = columns(report, *keys, "subject", "rating", *figures, "suggested_criticality", **_TONES)
    table = Table(held, shown, words("amdec.history.table"), note=words("amdec.history.note"))
    return [table, _gaps(report, *(key for key in keys if key != "source_row"))]


def _rating() -> pl.Expr:
    graver = (pl.col("observed_g") > pl.col("g")).fill_null(False)
    ratings = {
        "perhaps": pl.col("underrated") & ~pl.col("f_beyond_chance") & ~graver,
        "underrated": pl.col("underrated"),
        "rarer": pl.col("observed_f") < pl.col("f"),
        "shared": ~pl.col("underrated") & (pl.col("observed_f") > pl.col("f")),
        "holds": ~pl.col("underrated") & pl.col("observed_f").is_not_null(),
    }
    return pl.coalesce(pl.when(applies).then(pl.lit(code)) for code, applies in ratings.items())


def _mixes_assets(rows: pl.DataFrame) -> bool:
    return bool(rows.select((pl.col("asset").n_unique().over(_SHEET) > 1).any()).item())


def _why_no_history(report: Report) -> pl.DataFrame:
    return report.each(report.frame("select distinct amdec_sheet from amdec"), "amdec.history.missing")


def _gaps(report: Report, *keys: str) -> Table:
    gaps = report.frame("from amdec_gaps order by total_downtime_h desc nulls last, n desc, asset, family")
    shown = columns(report, *keys, "family", "n", "failures_per_year", "mean_downtime_h", "observed_f", "observed_g")
    return Table(gaps, shown, report.words("amdec.gaps.table"), note=report.words("amdec.gaps.note"))


def _actions(report: Report, rows: pl.DataFrame, key: str) -> Blocks:
    words = report.words
    actions = rows.drop_nulls("action_state").sort(pl.col("action_state").cast(pl.Enum(_URGENCY)), "due_on")
    followed = (key, "subject", "criticality", "action_text", "owner", "due_on", "state")
    done = report.each(rows.drop_nulls("action_effect"), "amdec.effects.bounds").with_columns(
        bounds=pl.when(pl.col("rate_ratio_upper").is_not_null()).then("text")
    )
    judged = (key, "action_text", "done_on", "per_year_before", "per_year_after", "rate_ratio", "bounds", "outcome")
    return [
        Table(
            actions,
            columns(report, *followed, **_TONES),
            words("amdec.actions.table"),
            note=words("amdec.actions.note", day=report.last_day),
        ),
        Table(done, columns(report, *judged, **_TONES), words("amdec.effects.table"), note=words("amdec.effects.note")),
    ]


def _doubts(report: Report) -> Table:
    doubts = report.frame(
        """
        select amdec_sheet, amdec.source_row, detail from amdec join data_issues issues
        on (amdec.source_file, amdec.source_row) = (issues.source_file, issues.source_row)
           and amdec.source_sheet is not distinct from issues.source_sheet
        order by all
        """
    )
    return Table(doubts, columns(report, "source_row", "detail"), report.words("amdec.form.doubts"), page_size=8)


def _export(report: Report, rows: pl.DataFrame) -> Fold:
    shown = (
        *("source_row", "asset", "family", "element", "function", "failure_mode", "cause", "effect", "detection"),
        *("f", "g", "d", "criticality", "band", "action_text", "owner", "due_on", "state", "done_on"),
        *("f_after", "g_after", "d_after", "criticality_after"),
    )
    title = report.words("amdec.form.export")
    return Fold(title, [Table(rows, columns(report, *shown, **_TONES), report.words("amdec.column.rows"))])


def _functional_analysis(report: Report) -> Blocks:
    functions = report.frame(
        """
        select amdec_functions.*, coalesce(system, amdec_sheet) as system
        from amdec_functions join amdec_sheets using (amdec_sheet) order by amdec_functions.source_row
        """
    )
    number = pl.col("function").is_first_distinct().cum_sum().over(_SHEET, "kind")
    functions = functions.with_columns(
        code=pl.coalesce("code", report.terms("kind", "amdec.functions.prefix.") + number.cast(pl.String))
    )
    listed = functions.with_columns(
        report.terms("kind", "amdec.functions.kind."), pl.col("surroundings").list.join(", ")
    )
    shown = columns(report, "code", "kind", "function", "surroundings", "criterion", "level", "flexibility")
    return [
        octopuses(functions, report.words),
        Table(listed, shown, report.words("amdec.functions.table"), page_size=30),
    ]


def _scale(report: Report) -> Blocks:
    words = report.words
    scored = "(select distinct amdec_sheet, scale from amdec)"
    levels = report.frame(
        f"""
        select amdec_sheet, scale, level, any_value(meaning) filter (score = 'f') as f,
               any_value(meaning) filter (score = 'g') as g, any_value(meaning) filter (score = 'd') as d
        from {scored} join amdec_levels using (scale) where meaning is not null group by all order by level
        """
    )
    bands = report.frame(f"from {scored} join ({BANDS}) using (scale) order by rank")
    bands = report.each(bands, "amdec.band_range").with_columns(report.terms("band", "amdec.band."))
    meanings = [Column(score, words(f"amdec.score.{score}")) for score in "fgd"]
    ranges = [Column("text", words("amdec.group.before")), *columns(report, "band", band="tone")]
    return [
        Table(levels, [*columns(report, "level"), *meanings], report.each(levels, "amdec.scale.levels")),
        Table(bands, ranges, words("amdec.scale.bands")),
    ]


def _unstudied(report: Report) -> Table:
    assets = report.frame(
        """
        select asset, n, total_downtime_h from asset_pareto anti join amdec using (asset)
        anti join (from maintenance_plan where not in_service) using (asset)
        where asset <> 'Unassigned' and abc_class = 'A' order by rank
        """
    )
    title, note = report.words("amdec.unstudied.table"), report.words("amdec.unstudied.note")
    return Table(assets, ["asset", "n", Column("total_downtime_h", bar=True)], title, note=note, page_size=8)
