"""The headline indicators of a period, against the period before it and the target."""

from typing import Any

import polars as pl

from bathtub.report.blocks import Tile, Tiles
from bathtub.report.reading import Report
from bathtub.wording import Words
from bathtub.wording.columns import formatted_column, sentence

# For each indicator: its style, and the sign of a change for the better.
_HEADLINE = {
    "availability": ("pct", 1),
    "failures": ("int", -1),
    "mtbf_h": ("h", 1),
    "mttr_h": ("h", -1),
    "failure_h": ("h", -1),
}

# A line has a target where all its assets share one. Hours of failure that nobody timed are unknown, not 0.
COMPARED = f"""
    with known as (
        select * replace (case when downtime_h is not null then failure_h end as failure_h) from period_kpis
    ), targets as (
        select line, min(target) as target from assets where line is not null group by line
        having min(target) = max(target) and count(target) = count(*)
        union all select null, target from plant
    )
    select now.*, first_day, last_day, whole, target, before.period as compared_with,
           {", ".join(f"before.{name} as {name}_before" for name in _HEADLINE)}
    from known as now
    join periods on periods.period = now.period
    left join known as before on before.period = periods.compared_with and before.line is not distinct from now.line
    left join targets on targets.line is not distinct from now.line
"""


def has_history(report: Report) -> bool:
    """Readings or a register give hours too. With no record beside them, "0 failures" would be no finding."""
    return bool(report.row("select 1 from interventions limit 1"))


def headline_tiles(report: Report, rows: pl.DataFrame) -> Tiles:
    """For rows of `COMPARED`."""
    rows = rows if has_history(report) else rows.clear()
    return Tiles(rows, [_tile(report, name, style, better) for name, (style, better) in _HEADLINE.items()])


def standing(words: Words, period: dict[str, Any]) -> str:
    """How the plant did, in one sentence, from a row of `COMPARED`."""
    name = period["period"]
    when = words(f"indicators.when.{name}", **period)
    if period["availability"] is None:
        opening = words("indicators.counted", when=when, n=period["failures"])
        gaps = [] if period["failures_before"] is None else [words(f"indicators.counted_before.{name}", **period)]
    else:
        opening = words("indicators.available", when=when, **period)
        marks = {"target": period["target"], name: period["availability_before"]}
        gaps = [_gap(words, period["availability"], mark, what) for what, mark in marks.items() if mark is not None]
    return ", ".join([opening, *([words("indicators.and").join(gaps)] if gaps else [])]) + "."


def why_unknown(name: str, words: Words) -> pl.Expr:
    """For a tile that would show a bare dash."""
    needs_failure = (pl.col("failures") == 0) & (name in ("mtbf_h", "mttr_h"))
    reason = pl.when(needs_failure).then(pl.lit(words("indicators.no_failure")))
    return pl.when(pl.col(name).is_null()).then(
        reason.when(pl.col("downtime_h").is_null() & (name != "mtbf_h")).then(pl.lit(words("indicators.untimed")))
    )


def partly_timed(words: Words) -> pl.Expr:
    """For a tile whose hours leave out many failures."""
    return pl.when(pl.col("timed_share").is_between(0, 0.95, "none")).then(sentence("indicators.partly_timed", words))


def _gap(words: Words, availability: float, mark: float, what: str) -> str:
    """In points, between the figures as they are shown."""
    shown = [float(Words().format(ratio, "pct").rstrip("%")) for ratio in (availability, mark)]
    points = round(shown[0] - shown[1], 2)
    side = "level" if points == 0 else "above" if points > 0 else "below"
    return words(f"indicators.{side}", n=abs(points), mark=words(f"indicators.mark.{what}", mark=mark))


def _tile(report: Report, name: str, style: str, better: int) -> Tile:
    words, now, before = report.words, pl.col(name), pl.col(f"{name}_before")
    shown_now, shown_before = (formatted_column(value, style, words) for value in (now, before))
    sign = pl.when(shown_now == shown_before).then(0).otherwise((now - before).sign()).cast(pl.Int8)
    arrow = sign.replace_strict({1: "▲", 0: "=", -1: "▼"}, default=None)
    change = pl.when(now.is_not_null()).then(
        pl.concat_str(arrow, pl.lit(f" {words('indicators.before')} "), shown_before)
    )
    target = pl.when(pl.col("target").is_not_null()).then(sentence("indicators.target", words))
    return Tile(
        name,
        note=change,
        aside=pl.coalesce(
            why_unknown(name, words), {"availability": target, "failure_h": partly_timed(words)}.get(name)
        ),
        tone=(sign * better).replace_strict({1: "good", -1: "bad"}, default=None),
    )
