"""Further cuts of the Paretos, by whatever the history says of its failures."""

from urllib.parse import urlencode

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Row, Section, Table
from bathtub.report.pages import Blocks, page
from bathtub.report.pareto_charts import MEASURE_COLUMNS, WEIGHTS
from bathtub.report.reading import Report

_ROWS = (("component", "cause"), ("onset", "extent", "origin"))
_BARS = 12


@page("causes", title="causes.title", menu="understand", order=5)
def causes(report: Report) -> Blocks:
    words = report.words
    coded = pl.col("attribute").is_in(_ROWS[1])
    rows = report.frame("from attribute_pareto order by attribute, rank").with_columns(
        name=pl.when(coded)
        .then(report.terms("value", "causes.value."))
        .otherwise("value")
        .fill_null(words("causes.blank"))
    )
    parts, natures = (Row([_pareto(report, rows.filter(attribute=name), name) for name in names]) for names in _ROWS)
    table = Table(
        _with_main_family(report, rows).with_columns(report.terms("attribute", "causes.attribute.")),
        [
            Column("name", words("causes.name")),
            Column("attribute", words("causes.cut")),
            *MEASURE_COLUMNS,
            "share",
            "abc_class",
            Column("family", words("causes.main_family"), href="address"),
            Column("in_family", words("causes.in_family")),
        ],
        words("causes.table"),
        note=words("causes.note") if rows["attribute"].is_in(_ROWS[0]).any() else None,
    )
    return [
        Section(words("causes.parts"), "parts", [parts], words("causes.no_parts")),
        Section(words("causes.natures"), "natures", [natures], words("causes.no_natures")),
        Section(words("causes.detail"), "detail", [table]),
    ]


def _with_main_family(report: Report, rows: pl.DataFrame) -> pl.DataFrame:
    """The family in which each component or cause is commonest, and the address of the work orders that they share."""
    shared = report.frame(
        f"""
        select attribute, value, family, count(*) as in_family
        from (select {", ".join(_ROWS[0])}, family from interventions where kind = 'failure' and in_window)
        unpivot (value for attribute in ({", ".join(_ROWS[0])})) group by attribute, value, family
        qualify row_number() over (partition by attribute, value order by in_family desc, family) = 1
        """
    )
    query = pl.Series([urlencode({"find": value, "failures": 1}) for value in shared["value"]], dtype=pl.String)
    shared = shared.with_columns(address=report.links("family") + "?" + query + "#interventions")
    return rows.join(shared, on=["attribute", "value"], how="left", maintain_order="left")


def _pareto(report: Report, rows: pl.DataFrame, attribute: str) -> Chart | None:
    if rows.is_empty():
        return None
    words, weight = report.words, WEIGHTS[rows["ranked_by"][0]]
    bars = look.plot().encode(
        y=alt.Y("name:N", sort=None, title=None),
        x=alt.X(
            f"{weight}:Q",
            title=words(f"pareto.axis.{weight}", currency=words.currency),
            axis=look.count_axis() if weight == "n" else alt.Axis(),
        ),
    )
    spec = alt.layer(
        bars.mark_bar(cornerRadiusEnd=2),
        bars.mark_text(align="left", dx=4).encode(text=alt.Text("share:Q", **look.styled("pct0"))),
    )
    label = words(f"causes.attribute.{attribute}")
    leader = (
        rows.drop_nulls("value")
        .head(1)
        .with_columns(label=pl.lit(label), whole=report.terms("ranked_by", "pareto.whole."))
    )
    return Chart(
        spec,
        rows.head(_BARS),
        [Column("name", label), "n", "mean_downtime_h", "total_downtime_h", "total_cost", "share"],
        title=report.each(leader, "causes.finding"),
        how=words(f"causes.how.{attribute}"),
    )
