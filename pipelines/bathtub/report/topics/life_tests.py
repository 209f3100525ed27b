"""The life tests: a list, and a page for each."""

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Lead, Missing, Paragraph, Row, Section, Table, Tile, Tiles
from bathtub.report.life_charts import LifeCharts, compared_curves, life_columns
from bathtub.report.life_comparisons import written_p
from bathtub.report.pages import Blocks, details, page, section
from bathtub.report.reading import Report
from bathtub.report.topics.reliability import with_verdict_words
from bathtub.wording.columns import formatted_column, sentence

_DECIDED_ALONE = pl.col("decision").is_not_null() & (pl.col("verdict") == "unknown")  # such a test seeks no law


@page("life-tests", title="life_tests.title", menu="understand", order=35)
def life_tests(report: Report) -> Blocks:
    words = report.words
    tests = with_verdict_words(report, _tests(report)).with_columns(report.terms("decision", "life_tests.decision."))
    if tests.is_empty():
        return [Missing(words("life_tests.none"))]
    labelled = [
        Column(name, words(f"life_tests.column.{name}"), "text") for name in ("test", "kind", "unit", "decision")
    ]
    figures = life_columns(report, "units", "failures", "beta", "eta", "gamma", "b10", ages="num")
    return [
        Lead(words("life_tests.lead", n=len(tests))),
        Table(
            tests,
            [*labelled[:2], Column("verdict", tone="tone"), *figures, *labelled[2:]],
            words("life_tests.table"),
            words("reliability.note"),
        ),
    ]


@details("test", title="life_tests.column.test", under="life-tests")
def test_names(report: Report) -> pl.DataFrame:
    return _tests(report).select("test", subtitle="kind")


@section("test", order=0)
def one_test(report: Report) -> Blocks:
    words, charts = report.words, LifeCharts(report, "test")
    tests = _tests(report).join(charts.fits["test", "u"], on="test")
    evidence = charts.evidence()
    return [
        Lead(report.each(tests.drop_nulls("decision"), "life_tests.decided." + pl.col("decision"))),
        _sequential(charts, tests),
        Lead(report.each(with_verdict_words(report, tests.filter(~_DECIDED_ALONE)), "reliability.verdict_of.test")),
        _tiles(report, tests.filter(pl.col("verdict") != "unknown")),
        Paragraph(report.each(tests.drop_nulls("gamma"), "life_tests.shifted")),
        Paragraph(report.each(tests.filter(pl.col("verdict").is_in(["unknown", "random"])), _constant_rate())),
        charts.survival(),
        Section(words("life_tests.modes"), "modes", [charts.modes(), _mode_laws(charts)]),
        Section(words("life_tests.batches"), "batches", [_batches(charts)]),
        Section(evidence.title, "evidence", evidence.blocks),
    ]


def _tests(report: Report) -> pl.DataFrame:
    tests = report.frame(
        """
        select life_tests.*, life_fits.* exclude (fit_id, level, asset, family, unit, failures)
        from life_tests join life_fits using (fit_id) order by test
        """
    )
    law = pl.col("beta", "eta", "b10")
    return tests.with_columns(
        report.terms("kind", "life_tests.kind."), pl.when(pl.col("verdict") != "unknown").then(law)
    )


def _constant_rate() -> pl.Expr:
    return pl.when(pl.col("failures") > 0).then(pl.lit("life_tests.mtbf")).otherwise(pl.lit("life_tests.mtbf_at_least"))


def _tiles(report: Report, tests: pl.DataFrame) -> Tiles:
    """In words, since each test has its own unit."""
    words = report.words
    figures = {
        "failures": formatted_column(pl.col("failures"), "int", words),
        "beta": formatted_column(pl.col("beta"), "num2", words),
        **{name: formatted_column(pl.col(name), "num", words) + pl.col("u") for name in ("eta", "b10", "mean_life")},
    }
    anchors = {"failures": "lifetime", "mean_life": ""}
    tiles = [
        Tile(
            name,
            words(f"reliability.column.{name}"),
            "text",
            sentence(f"life_tests.between.{name}", words),
            definition=anchors.get(name, name),
        )
        for name in figures
    ]
    return Tiles(tests.with_columns(**figures), tiles)


def _sequential(charts: LifeCharts, tests: pl.DataFrame) -> Chart:
    words = charts.report.words
    steps = charts.report.frame("from sequential_steps order by fit_id, total_time, failures")
    chart = charts.chart(
        "sequential",
        [
            look.plot("limits")
            .mark_line(strokeDash=[6, 3])
            .encode(
                x=charts.age_axis("total_time"),
                y=alt.Y("failures:Q", title=words("reliability.column.failures"), axis=alt.Axis(tickMinStep=1)),
                color=look.colours(
                    "limit",
                    {words("life_tests.decision.accept"): look.GREEN, words("life_tests.decision.reject"): look.RED},
                ),
            ),
            look.plot().mark_line(interpolate="step-after", point=True).encode(x="total_time:Q", y="failures:Q"),
        ],
        steps,
        charts.columns("total_time", "failures", "accept_above"),
        tests.drop_nulls("decision"),
        axis="total_time",
        finding=pl.col("decision"),
    )
    limits = _limits(steps, tests).with_columns(charts.report.terms("limit", "life_tests.decision."))
    chart.others = {**(chart.others or {}), "limits": limits}
    return chart


def _limits(steps: pl.DataFrame, tests: pl.DataFrame) -> pl.DataFrame:
    """The two straight lines, from the axes to a little past the last step."""
    good, bad = pl.col("good_mtbf"), pl.col("bad_mtbf")
    lines = (
        steps.join(tests["test", "good_mtbf", "bad_mtbf"], on="test")
        .group_by("test")
        .agg(
            accept=pl.col("accept_above").min(),
            reject=pl.col("reject_below").min(),
            end=1.15 * pl.col("accept_above").max(),
            per_failure=((good / bad).log() / (1 / bad - 1 / good)).first(),
        )
        .unpivot(["accept", "reject"], index=["test", "end", "per_failure"], variable_name="limit", value_name="start")
    )
    ends = pl.concat(lines.with_columns(total_time=edge) for edge in (pl.col("start").clip(0), pl.col("end")))
    return ends.with_columns(failures=(pl.col("total_time") - pl.col("start")) / pl.col("per_failure"))


def _mode_laws(charts: LifeCharts) -> Table:
    columns = charts.columns("mode", "failures", "beta", "beta_lower", "beta_upper", "eta", "b10")
    words = charts.report.words
    return Table(
        charts.rows("mode_fits", "failures desc, mode"),
        columns,
        words("life_tests.mode_laws"),
        words("life_tests.mode_note"),
    )


def _batches(charts: LifeCharts) -> Row:
    report = charts.report
    members = report.frame("select *, among as test from life_comparisons where factor = 'batch' order by ratio desc")
    curves = report.frame("from comparison_curves order by comparison_id, member, age")
    curves = curves.join(members["comparison_id", "test"].unique(), on="comparison_id", maintain_order="left")
    batch = Column("member", report.words("life_tests.column.batch"), "text")
    finding = (
        pl.when("differs").then(pl.lit("reliability.compared.worst")).otherwise(pl.lit("reliability.batches.title"))
    )
    chart = charts.chart(
        "batches", [compared_curves(charts.age_axis(), report)], curves, [batch, *charts.columns("age", "survival")]
    )
    chart.title = report.each(members, finding)
    test = charts.columns("observed", "expected", "ratio", "logrank_p")
    return Row(
        [chart, Table(members.with_columns(written_p(report)), [batch, *test], report.words("life_tests.log_rank"))]
    )
