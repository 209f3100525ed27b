"""How each measured part is wearing, and when it will reach its limit."""

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Columns, Lead, Missing, Section, Table
from bathtub.report.pages import Blocks, page, section
from bathtub.report.reading import Report
from bathtub.wording.formats import number_style

_SERIES = ("asset", "measure")
_CHARTS = 4  # on the page, and on each asset's
_TONES = {"runaway": "bad", "running_in": "plain", "steady": "good"}


@page("wear", title="wear.title", menu="decide", order=35)
def wear(report: Report) -> Blocks:
    words, series = report.words, report.once(_series)
    if series.is_empty():
        return [Missing(words("wear.none"))]
    charts = [_chart(report, nearest) for nearest in series.head(_CHARTS).iter_slices(1)]
    return [
        Lead(series.head(1).with_columns(pl.col("text") + ".")),
        _table(report, series, ["asset"]),
        Section(words("wear.nearest"), "nearest", charts),
    ]


@section("asset", order=44)
def asset_wear(report: Report) -> Blocks:
    series = report.once(_series)
    ranked = series.with_columns(rank=pl.int_range(pl.len()).over("asset")).filter(pl.col("rank") < _CHARTS)
    charts = [_chart(report, rows) for rows in ranked.sort("rank").partition_by("rank")]
    return [Section(report.words("wear.title"), "wear", [_table(report, series, []), *charts])]


def _series(report: Report) -> pl.DataFrame:
    series = report.frame(
        """
        select *,
            case when status = 'reached' then 'reached' when limit_at is null then 'undated' else 'dated' end as finding
        from wear_forecasts order by limit_at is null, limit_at_earliest, asset, measure
        """
    )
    return report.each(series, "wear.finding." + pl.col("finding"))


def _columns(report: Report, *names: str) -> list[Column]:
    return [Column(name, report.words(f"wear.column.{name}"), "date" if "_at" in name else None) for name in names]


def _in_full(report: Report, *names: str) -> pl.Expr:
    """A clearance of 0.045 mm keeps the digits that the usual styles would round away."""
    mark = number_style("num", report.words.language, report.words.currency).decimal
    return pl.col(names).round_sig_figs(6).cast(pl.String).str.strip_suffix(".0").str.replace(".", mark, literal=True)


def _table(report: Report, series: pl.DataFrame, names: list[str]) -> Table:
    words = report.words
    rows = series.with_columns(
        report.terms("phase", "wear.phase."), _in_full(report, "value", "limit"), tone=pl.col("phase").replace(_TONES)
    )
    columns: Columns = [
        *names,
        *_columns(report, "measure"),
        Column("phase", words("wear.column.phase"), tone="tone"),
        *_columns(report, "limit_at_earliest", "limit_at", "value", "limit", "unit"),
        "reason",
    ]
    return Table(rows, columns, words("wear.table"), words("wear.note"), page_size=10)


def _chart(report: Report, series: pl.DataFrame) -> Chart:
    """`series` has at most one row for each page. The unit differs between pages, so a mark names the axis."""
    words = report.words
    readings = report.once(_readings).join(series, on=_SERIES, how="semi", maintain_order="left")
    readings = readings.with_columns(_in_full(report, "value").name.suffix("_text"))
    ahead = pl.col("finding") == "dated"
    lines = series.select(
        *("asset", "limit", "phase_started_at", "phase_start_value", "last_read_at", "fitted_value"),
        pl.when(ahead).then(pl.col("limit_at", "limit_at_earliest")),
        axis=pl.col("measure") + (" (" + pl.col("unit") + ")").fill_null(""),
    )

    def line(start: tuple[str, str], end: tuple[str, str], dashes: list[int]) -> alt.Chart:
        rule = look.plot("lines").transform_filter(alt.FieldValidPredicate(field=end[0], valid=True))
        return rule.mark_rule(color=look.ORANGE, strokeWidth=2, strokeDash=dashes).encode(
            x=f"{start[0]}:T", y=f"{start[1]}:Q", x2=end[0], y2=end[1]
        )

    last, limit = ("last_read_at", "fitted_value"), look.plot("lines").encode(y="limit:Q")
    spec = alt.layer(
        look.plot("lines").mark_text(x=0, y=-12, align="left", limit=260, color=look.MUTED).encode(text="axis:N"),
        limit.mark_rule(color=look.RED),
        limit.mark_text(text=words("wear.column.limit"), x=4, align="left", dy=-8, color=look.MUTED),
        line(("phase_started_at", "phase_start_value"), last, [1, 0]),
        line(last, ("limit_at", "limit"), [7, 3]),
        line(last, ("limit_at_earliest", "limit"), [2, 3]),
        look.plot()
        .mark_point(filled=True, size=36, opacity=1)
        .encode(
            x=alt.X("read_at:T", title=None),
            y=alt.Y("value:Q", title=None, scale=alt.Scale(zero=False, padding=16)),
            color=look.colours("role", {"used": look.BLUE, "past": look.GREY}, legend=False),
        ),
    )
    return Chart(
        spec,
        readings,
        [*_columns(report, "read_at"), Column("value_text", words("wear.column.value"))],
        series,
        words("wear.how"),
        others={"lines": lines},
    )


def _readings(report: Report) -> pl.DataFrame:
    return report.frame(
        """
        select asset, measure, read_at, value, if("current" and not stray, 'used', 'past') as role
        from wear_readings order by asset, measure, read_at
        """
    )
