"""The first and the last month or week of a history are seldom whole. No chart may pass them off as such."""

import json

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.reading import Report

_WHOLE = 0.85  # of a period's days
_TELLING = 0.22  # a week of a month; two days of a week


class Coverage:
    def __init__(self, report: Report, period: str = "month") -> None:
        self._report, self._period = report, period
        self._short = report.frame(
            f"""
            with spans as (
                select {period}, {period} + interval 1 {period} as until, window_start, as_of,
                       epoch(least(until, as_of) - greatest({period}, window_start)) / 86400 as days,
                       days / date_diff('day', {period}, until) as share
                from plant_{period}ly, plant
            )
            select {period}, ceil(days)::int as n, share < {_TELLING} and max(share) over () >= {_TELLING} as sliver
            from spans qualify share < {_WHOLE} order by 1
            """
        )

    @property
    def telling(self) -> pl.Expr:
        """The rows of periods that are long enough for a ratio to mean something."""
        return ~pl.col(self._period).is_in(self._short.filter("sliver")[self._period].implode())

    def where_short(self, short: object, whole: object) -> dict[str, object]:
        """A channel's value, for the marks of a period that is not whole and for the others."""
        starts = json.dumps([str(start) for start in self._short[self._period]])
        test = f"indexof({starts}, timeFormat(datum.{self._period}, '%Y-%m-%d')) >= 0"
        return {"condition": {"test": test, "value": short}, "value": whole}

    def line(self, points: alt.Chart) -> list[alt.Chart]:
        """The layers of a line whose point is hollow for a period that is not whole."""
        dots = points.mark_point(size=30, opacity=1, strokeWidth=1.5, stroke=look.BLUE)
        return [points.mark_line(), dots.encode(fill=self.where_short(look.PAPER, look.BLUE))]

    def explained(
        self, how: str, rows: pl.DataFrame, by: str | None = None, drawn: pl.Expr | None = None
    ) -> pl.DataFrame:
        """For each page, `how` and then a word on each short period among its rows, be it `drawn` or left out."""
        if by is None:
            by, rows = "_page", rows.with_columns(_page=0)
        pages = rows.select(by).unique()
        rows = rows.select(by, self._period, drawn=True if drawn is None else drawn)
        short = rows.join(self._short, on=self._period).unique([by, self._period]).sort(self._period)
        key = pl.when("drawn").then(pl.lit("short")).otherwise(pl.lit("left_out"))
        notes = self._report.each(short, "coverage." + key + f".{self._period}")
        notes = notes.group_by(by).agg(pl.col("text").str.join(" "))
        return pages.join(notes, on=by, how="left").with_columns(
            text=pl.concat_str(pl.lit(how), "text", separator=" ", ignore_nulls=True)
        )
