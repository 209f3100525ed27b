"""The failures and downtime to expect, the spares to hold, and how the forecast did on the period just past."""

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Columns, Lead, Missing, Notice, Paragraph, Section, Table, Tile, Tiles
from bathtub.report.findings import is_vague
from bathtub.report.links import page_address
from bathtub.report.pages import Blocks, page, section
from bathtub.report.reading import Report
from bathtub.report.topics.method import defined
from bathtub.wording.columns import sentence

_COUNTS = ("expected", "lower", "upper")
_DOWNTIME = ("expected_downtime_h", "downtime_lower_h", "downtime_upper_h")
_CHARTED_DAYS = 90
_ASSETS_CHARTED = 12
_EXPECTED = pl.col("expected")
_ABOUT = pl.when(_EXPECTED < 1).then(_EXPECTED.round_sig_figs(1)).otherwise(_EXPECTED.round())  # all that is known


@page("forecast", title="forecast.title", menu="decide", order=30)
def forecast(report: Report) -> Blocks:
    words, plant = report.words, report.frame("from plant_forecast order by horizon_days")
    if plant.is_empty():
        return [Missing(words("forecast.none"))]
    untested = report.row("from plant_forecast anti join forecast_backtests using (horizon_days) order by horizon_days")
    left_out = report.frame(
        """
        select count(*) - count(expected) as n, count(*) as assets from failure_forecast
        where horizon_days = (select min(horizon_days) from failure_forecast) having n > 0
        """
    )
    return [
        Lead(words("forecast.lead", **plant.with_columns(n=_ABOUT).row(0, named=True), last_day=report.last_day)),
        Paragraph(report.each(left_out, "forecast.left_out")),
        _gap_notice(report, plant),
        _tiles(report, plant),
        Notice(words("forecast.untested", **untested)) if untested else None,
        Section(words("forecast.assets.title"), "assets", _by_asset(report)),
        Section(words("forecast.spares.title"), "spares", _spares(report), words("forecast.spares.none")),
        Section(words("forecast.backtest.title"), "backtest", _backtest(report), words("forecast.backtest.none")),
    ]


@section("asset", order=42)
def asset_forecast(report: Report) -> Blocks:
    rows = report.frame("from failure_forecast where expected is not null order by asset, horizon_days")
    blocks: Blocks = [_gap_notice(report, rows.select("asset")), _tiles(report, rows, "asset")] if len(rows) else []
    return [Section(report.words("forecast.section"), "forecast", blocks)]


@section("family", order=42)
def family_spares(report: Report) -> Blocks:
    stock = report.each(_stocks(report).with_columns(n="stock"), "forecast.spares.family")
    blocks: Blocks = [_gap_notice(report, stock.select("family")), Paragraph(stock)]
    return [Section(report.words("forecast.spares.title"), "spares", blocks)]


@section("method", order=42)
def forecast_method(report: Report) -> Blocks:
    words = report.words
    asset = report.row("from failure_forecast order by horizon_days, expected desc nulls last, asset limit 1")
    part = next(_stocks(report).iter_rows(named=True), {})
    wear = report.row("from wear_forecasts where limit_at is not null order by limit_at_earliest, asset, measure")
    definitions = [
        defined(words, "expected", asset, "forecast.method"),
        defined(words, "stock", part, "forecast.method"),
        defined(words, "limit_at", wear, "wear.method"),
    ]
    return [Section(words("forecast.section"), "forecast", definitions)]


def _gap_notice(report: Report, pages: pl.DataFrame) -> Notice:
    """A recent hole in the record lowers every forecast, so each page that shows one says so."""
    gap = report.frame("from record_gaps, plant where ended_at > as_of - interval 6 month order by days desc limit 1")
    text = pages.join(report.each(gap, "forecast.gap").select("text"), how="cross")
    return Notice(text, page_address("quality", "gaps"), report.words("quality.title"))


def _stocks(report: Report) -> pl.DataFrame:
    """A catch-all family such as "Other" is no part."""
    rows = report.frame("select *, expected as in_lead_time from spares order by expected desc, family")
    return rows.filter(pl.Series([not is_vague(family) for family in rows["family"]], dtype=pl.Boolean))


def _columns(report: Report, *names: str) -> list[Column]:
    return [Column(name, report.words(f"forecast.column.{name}")) for name in names]


def _with_horizon(report: Report, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(horizon=sentence("forecast.horizon", report.words))


def _tiles(report: Report, rows: pl.DataFrame, owner: str = "plant") -> Tiles:
    words = report.words
    timed = pl.col("expected_downtime_h").is_not_null()
    said = rows.with_columns(
        expected=_ABOUT,
        plant=0,
        range=sentence("forecast.range", words),
        downtime=pl.when(timed).then(sentence("forecast.downtime", words)).otherwise(pl.lit("")),
    )
    tiles = [
        Tile(
            f"expected_{days}",
            words("forecast.tile", days=days),
            "num",
            note=pl.col(f"range_{days}"),
            aside=pl.col(f"downtime_{days}"),
            definition="expected",
        )
        for days in rows["horizon_days"].unique().sort()
    ]
    return Tiles(said.pivot("horizon_days", index=owner, values=["expected", "range", "downtime"]), tiles)


def _by_asset(report: Report) -> Blocks:
    words = report.words
    rows = report.frame("from failure_forecast where expected is not null order by horizon_days, expected desc, asset")
    top = rows.filter(horizon_days=_CHARTED_DAYS).head(_ASSETS_CHARTED)
    chart = Chart(
        _ranges(report),
        top,
        ["asset", *_columns(report, *_COUNTS, "expected_downtime_h")],
        title=report.each(top.head(1).with_columns(n=_ABOUT), "forecast.assets.chart"),
        how=words("forecast.assets.how", **report.plant),
        link="asset",
    )
    columns: Columns = ["asset", *_columns(report, "horizon", *_COUNTS, *_DOWNTIME)]
    return [chart, Table(_with_horizon(report, rows), columns, words("forecast.assets.table"), page_size=10)]


def _ranges(report: Report, observed: bool = False) -> alt.LayerChart | alt.FacetChart:
    row = look.plot().encode(y=alt.Y("asset:N", sort=None, title=None))
    count = alt.X("expected:Q", title=report.words("forecast.assets.axis"), axis=look.styled("num"))
    layers = [
        row.mark_rule(color=look.BLUE, strokeWidth=3, opacity=0.4).encode(x="lower:Q", x2="upper:Q"),
        row.mark_point(color=look.BLUE, filled=True, size=70, opacity=1).encode(x=count),
    ]
    if observed:
        layers.append(
            row.mark_point(shape="cross", color=look.ORANGE, filled=True, size=110, opacity=1).encode(x="observed:Q")
        )
    return alt.layer(*layers).properties(height=alt.Step(24))


def _spares(report: Report) -> Blocks:
    words, rows = report.words, _stocks(report)
    table = Table(
        rows,
        ["family", *_columns(report, "stock", "lead_time_days", "in_lead_time", "service_level", "use_per_year")],
        words("forecast.spares.table", **report.row("from maintenance_aims")),
        words("forecast.spares.note"),
    )
    return [Paragraph(words("forecast.spares.caveat")), table] if len(rows) else []


def _backtest(report: Report) -> Blocks:
    words, tests = report.words, report.frame("from forecast_backtests order by horizon_days")
    if tests.is_empty():
        return []
    shown = tests.filter(pl.col("horizon_days") <= _CHARTED_DAYS).with_columns(n=_ABOUT).row(-1, named=True)
    total = "within" if shown["lower"] <= shown["observed"] <= shown["upper"] else "outside"
    by_asset = "better" if shown["deviance"] < shown["own_rate_deviance"] else "worse"
    query = "from asset_backtests where horizon_days = ? order by greatest(expected, observed) desc, asset limit ?"
    scores = ("observed", "coverage", "downtime_coverage", "deviance", "own_rate_deviance")
    return [
        Paragraph(" ".join(words(f"forecast.backtest.{key}", **shown) for key in (total, by_asset))),
        Table(
            _with_horizon(report, tests),
            _columns(report, "horizon", *_COUNTS, *scores),
            words("forecast.backtest.table"),
            words("forecast.backtest.note", **report.plant),
        ),
        Chart(
            _ranges(report, observed=True),
            report.frame(query, shown["horizon_days"], _ASSETS_CHARTED),
            ["asset", *_columns(report, *_COUNTS, "observed")],
            title=words("forecast.backtest.chart", **shown),
            how=words("forecast.backtest.how"),
            link="asset",
        ),
    ]
