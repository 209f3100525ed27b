"""The charts and tables of a life law, the same for an asset, a family and a life test."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import altair as alt
import numpy as np
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Fold, Paragraph, Row, Table
from bathtub.report.reading import Report

_PAPER_TICKS = (0.0001, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.632, 0.9, 0.99)
_TAIL = 0.01  # of the lives: drawn, the few longest would squeeze all the others against the axis


@dataclass
class LifeCharts:
    report: Report
    level: str  # asset, family or test, which is also the kind of page

    @cached_property
    def fits(self) -> pl.DataFrame:
        """With `u`, the unit as it follows a number, and `n`."""
        fits = self.report.frame(
            "select *, asset as test, failures as n from life_fits where level = ? order by fit_id", self.level
        )
        return fits.with_columns(u=("\u00a0" + pl.col("unit")).fill_null(""))

    def rows(self, table: str, order: str = "age") -> pl.DataFrame:
        """A table's rows for this level, with the column that names their page."""
        rows = self.report.frame(
            f"select * exclude (level, asset, family) from {table} where level = ? order by fit_id, {order}", self.level
        )
        return rows.join(self.fits["fit_id", self.level], on="fit_id", maintain_order="left")

    def survival(self) -> Chart:
        observed, law = (self._say(f"column.{name}") for name in ("survival", "reliability"))
        curve = look.plot().encode(x=self.age_axis())
        share = alt.Y(
            "survival:Q", title=self._say("axis.survival"), axis=look.styled("pct0"), scale=alt.Scale(zero=False)
        )
        key = look.colours("curve", {observed: look.BLUE, law: look.ORANGE})
        layers = [
            curve.mark_area(interpolate="step-after", opacity=0.15).encode(y="survival_lower:Q", y2="survival_upper:Q"),
            _named(curve, observed).mark_line(interpolate="step-after").encode(y=share, color=key),
            _named(curve, law)
            .mark_line(strokeDash=[6, 3], interpolate="monotone")
            .encode(y="reliability:Q", color=key),
        ]
        shown = ["survival", "reliability", "reliability_lower", "reliability_upper"]
        left = pl.col("survival")
        rows = self._curves.filter((left.shift() >= _TAIL) | (left >= _TAIL) | left.is_null())
        chart = self.chart("survival", layers, rows, self.columns("age", *shown))
        if self.level != "test":
            chart.title = self._if_unequal("survival.unequal", "survival.repaired")
        if self.level == "family":
            chart.how = self._if_unequal("survival.unequal_how", "survival.how")
        return chart

    def trend(self) -> Chart:
        observed, law = (self._say(f"column.{name}") for name in ("mean", "power_law"))
        reach = 2 * pl.col("standard_error")
        rows = self.rows("life_trends").with_columns(low=(pl.col("mean") - reach).clip(0), high=pl.col("mean") + reach)
        curve = look.plot().encode(x=alt.X("age:Q", title=self._say("axis.total_age"), scale=alt.Scale(zero=True)))
        key = look.colours("curve", {observed: look.BLUE, law: look.ORANGE})
        layers = [
            curve.mark_area(opacity=0.15).encode(y="low:Q", y2="high:Q"),
            _named(curve, observed)
            .mark_line(point=True)
            .encode(y=alt.Y("mean:Q", title=self._say("axis.mean")), color=key),
            _named(curve, law).mark_line(strokeDash=[6, 3], interpolate="monotone").encode(y="power_law:Q", color=key),
        ]
        trending = self.fits.filter(verdict="trending")
        title = self.report.each(trending, "reliability.trend." + pl.col("trend"))
        return Chart(alt.layer(*layers), rows, self.columns("age", "mean", "power_law"), title, self._say("trend.how"))

    def modes(self) -> Chart:
        rows = self.rows("mode_curves", "mode nulls last, age")
        placeholder = {"Unclassified": self.report.placeholders["family"]}
        rows = rows.with_columns(pl.col("mode").replace(placeholder), minor=pl.col("mode").is_null())
        first = rows.sort("minor", "incidence", "mode", descending=[False, True, False]).unique(
            self.level, keep="first"
        )
        rows = rows.with_columns(pl.col("mode").fill_null(self._say("modes.others")))
        lines = (
            look.plot()
            .mark_line(interpolate="monotone")
            .encode(
                x=self.age_axis(),
                y=alt.Y("incidence:Q", title=self._say("column.incidence"), axis=look.styled("pct0")),
                color=alt.Color("mode:N", title=None, sort=alt.EncodingSortField("incidence", "max", "descending")),
            )
        )
        return self.chart("modes", [lines], rows, self.columns("mode", "age", "incidence"), first)

    def evidence(self) -> Fold:
        """What an engineer checks before trusting the law."""
        checked = self.fits.drop_nulls("law_holds")
        outcome = (
            pl.when("law_holds").then(pl.lit("reliability.check.holds")).otherwise(pl.lit("reliability.check.fails"))
        )
        drawn = self.fits.join(self._curves, on="fit_id", how="semi")
        return Fold(
            self._say("evidence"),
            [
                Paragraph(self.report.each(drawn, "reliability.figures")),
                Paragraph(self.report.each(checked, outcome)),
                Row([self._paper(), self._function("hazard", "sci")]),
                Row([self._function("unreliability", "pct0"), self._function("density", "sci")]),
                self._rivals(),
                self._classes(),
            ],
        )

    def age_axis(self, field: str = "age", **options: Any) -> alt.X:
        """A test's unit differs from page to page, so `chart` writes it under the axis."""
        return alt.X(f"{field}:Q", title=None if self.level == "test" else self._say("axis.age"), **options)

    def chart(
        self,
        name: str,
        layers: list[alt.Chart],
        rows: pl.DataFrame,
        columns: list[Column],
        figures: pl.DataFrame | None = None,
        axis: str = "test_age",
        finding: pl.Expr | None = None,
    ) -> Chart:
        """The chart worded under `reliability.<name>`, whose title is filled from `figures`, or else from the fit.

        `finding` picks the title's key row by row.
        """
        key = f"reliability.{name}.title" if finding is None else f"reliability.{name}." + finding
        title = self.report.each(self.fits if figures is None else figures, key)
        if self.level != "test":
            return Chart(alt.layer(*layers), rows, columns, title, self._say(f"{name}.how"))
        unit = self.fits.select("test", axis=self._say(f"axis.{axis}") + (" (" + pl.col("unit") + ")").fill_null(""))
        label = look.plot("unit").mark_text(x=alt.expr("width / 2"), y="height", dy=32, color=look.MUTED)
        spec = alt.layer(*layers, label.encode(text="axis:N"))
        return Chart(spec, rows, columns, title, self._say(f"{name}.how"), others={"unit": unit})

    def columns(self, *names: str) -> list[Column]:
        return life_columns(self.report, *names, ages="num" if self.level == "test" else "h")

    @cached_property
    def _curves(self) -> pl.DataFrame:
        return self.rows("life_curves")

    def _paper(self) -> Chart:
        """Ages are counted from the shift, where there is one."""

        def height(reliability: pl.Expr) -> pl.Expr:
            return (-reliability.log()).log().clip(-12, 3)

        rows = (
            self._curves.join(self.fits["fit_id", "gamma"], on="fit_id", maintain_order="left")
            .drop_nulls("median_rank")
            .with_columns(
                pl.col("age") - pl.col("gamma").fill_null(0),
                point=height(1 - pl.col("median_rank")),
                line=height(pl.col("reliability")),
                low=height(pl.col("reliability_upper")),
                high=height(pl.col("reliability_lower")),
            )
        )
        ticks = alt.Axis(
            values=np.log(-np.log1p(-np.array(_PAPER_TICKS))).tolist(),
            tickCount=len(_PAPER_TICKS),
            labelExpr="format(1 - exp(-exp(datum.value)), '.3~p')",
        )
        paper = look.plot().encode(
            x=self.age_axis(scale=alt.Scale(type="log", nice=False, padding=8), axis=look.log_axis())
        )
        share = alt.Y(
            "point:Q", title=self._say("column.unreliability"), axis=ticks, scale=alt.Scale(zero=False, nice=False)
        )
        layers = [
            paper.mark_area(color=look.ORANGE, opacity=0.15).encode(y="low:Q", y2="high:Q"),
            paper.mark_line(color=look.ORANGE).encode(y="line:Q"),
            paper.mark_circle(opacity=1, size=36).encode(y=share),
        ]
        return self.chart("paper", layers, rows, self.columns("age", "median_rank", "unreliability"))

    def _function(self, name: str, style: str) -> Chart:
        """With β under 1, f and λ soar toward age 0, which would flatten the rest."""
        rows = self._curves.filter(pl.col("median_rank").is_null()).drop_nulls(name)
        rate = f"axis.test_{name}" if self.level == "test" else f"axis.{name}"
        title = self._say(f"column.{name}" if name == "unreliability" else rate)
        value = alt.Y(f"{name}:Q", title=title, axis=look.styled(style))
        line = look.plot().mark_line(color=look.ORANGE, interpolate="monotone").encode(x=self.age_axis(), y=value)
        shaped = pl.when(pl.col("verdict").is_in(["wear_out", "early_failures"])).then("verdict").fill_null("title")
        return self.chart(name, [line], rows, self.columns("age", name), finding=shaped if name == "hazard" else None)

    def _rivals(self) -> Table:
        rivals = self.rows("life_rivals", "aicc").with_columns(self.report.terms("law", "life.law."))
        columns = self.columns("law", "weight", "aicc", "mean_life", "location", "scale", "shape")
        title = self.report.each(rivals, "reliability.rivals.title")
        return Table(rivals, columns, title, note=self._say("rivals.note"))

    def _classes(self) -> Table:
        columns = self.columns("age_from", "age_to", "at_risk", "failures", "suspensions")
        columns += [Column("survival", self._say("axis.survival"), "pct"), *self.columns("hazard")]
        return Table(self.rows("life_tables", "age_from"), columns, self._say("classes"), page_size=20)

    def _if_unequal(self, key: str, otherwise: str) -> pl.DataFrame:
        """The law of a pool of unequal assets is not that of all its lives, and may lie far from their curve."""
        chosen = pl.when("unequal").then(pl.lit(key)).otherwise(pl.lit(otherwise))
        return self.report.each(self.fits, "reliability." + chosen)

    def _say(self, key: str) -> str:
        return self.report.words(f"reliability.{key}")


_STYLES = {
    "num2": "beta beta_lower beta_upper ratio hazard_ratio hazard_ratio_lower hazard_ratio_upper shape",
    "num1": "aicc mean power_law expected",
    "num": "location scale",
    "int": "failures suspensions at_risk observed assets units",
    "pct": "survival reliability reliability_lower reliability_upper unreliability median_rank incidence weight",
    "sci": "hazard density",
    "text": "logrank_p law mode member among factor reference phase",
    "bool": "differs at_least",
}
_DEFINED_AS = {"failures": "lifetime", "expected": "", "median_h": ""}  # other topics define these names otherwise
_STYLE_OF = {name: style for style, names in _STYLES.items() for name in names.split()}


def life_columns(report: Report, *names: str, ages: str = "h") -> list[Column]:
    """Columns labelled under `reliability.column`. Any that has no style of its own is an age."""
    return [
        Column(
            name,
            report.words(f"reliability.column.{name}"),
            _STYLE_OF.get(name, ages),
            definition=_DEFINED_AS.get(name),
        )
        for name in names
    ]


def compared_curves(x: alt.X, report: Report, member: str = "member") -> alt.Chart:
    """Kaplan-Meier curves, one colour a member."""
    share = alt.Y("survival:Q", title=report.words("reliability.axis.survival"), axis=look.styled("pct0"))
    return (
        look.plot().mark_line(interpolate="step-after").encode(x=x, y=share, color=alt.Color(f"{member}:N", title=None))
    )


def _named(layer: alt.Chart, label: str) -> alt.Chart:
    """Give a layer its entry in the legend."""
    return layer.transform_calculate(curve=repr(label))
