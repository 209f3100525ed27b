"""The three Paretos, the ABC curve and the jack-knife plot, for any ranking and for many pages at once."""

from dataclasses import dataclass, replace

import altair as alt
import polars as pl

from bathtub.report import look
from bathtub.report.blocks import Chart, Column, Columns, Lead, Note, Row, Table
from bathtub.report.findings import vague_names
from bathtub.report.pages import Blocks
from bathtub.report.reading import Report

_ABC_COLOURS = {"A": look.BLUE, "B": look.PALE_BLUE, "C": look.GREY}
_QUADRANT_COLOURS = {"both": look.RED, "acute": look.PURPLE, "chronic": look.BLUE, "neither": look.GREY}
_MEASURES = {"n": "int", "mean_downtime_h": "num", "total_downtime_h": "num", "total_cost": "int"}
WEIGHTS = {"downtime": "total_downtime_h", "cost": "total_cost", "count": "n"}
MEASURE_COLUMNS: Columns = [Column("total_downtime_h", bar=True), "n", "mean_downtime_h", "total_cost"]
_MOST_POINTS = 150
_INWARD = alt.ExprRef(
    "abs(scale('x', datum.n) - width / 2) < width / 2 - 50 ? 'center'  : scale('x', datum.n) < 50 ? 'left' : 'right'"
)


@dataclass
class Ranking:
    report: Report
    rows: pl.DataFrame  # of a Pareto table, heaviest first
    item: str  # asset or family
    by: str | None = None  # the column that holds a ranking for each page
    bars: int = 12

    def __post_init__(self) -> None:
        marks = [pl.when(flag).then(pl.lit(mark)) for flag, mark in self._marks.items()]
        self.rows = self.rows.with_columns(
            name=self.item,
            label=pl.concat_str(self.item, *marks, separator=" ", ignore_nulls=True),
            _ranking=self.by or pl.lit(0),
        )

    def paretos(self) -> Blocks:
        """n, t̄ and n·t̄ side by side; cost stands in where nothing is timed."""
        charts = [self.pareto(measure) for measure in ("n", "mean_downtime_h", "total_downtime_h")]
        by_cost = self.pareto("total_cost", self.rows.filter(pl.col("ranked_by") == "cost"))
        notes = [Note(self.report.each(self.rows.filter(flag), f"pareto.{flag}")) for flag in self._marks]
        return [Row([*charts, by_cost]), *notes]

    def heaviest(self) -> Chart:
        """The one Pareto that sets the order, for a single ranking."""
        chart = self.pareto(WEIGHTS[self.rows["ranked_by"][0]] if len(self.rows) else "n")
        notes = [self.report.words(f"pareto.{flag}") for flag in self._marks if chart.rows[flag].any()]
        return replace(chart, how=" ".join([self.report.words("pareto.how.heaviest"), *notes]))

    def pareto(self, measure: str, rows: pl.DataFrame | None = None) -> Chart:
        words = self.report.words
        known = (self.rows if rows is None else rows).drop_nulls(measure)
        top = self._first(known.sort(measure, descending=True, maintain_order=True), self.bars)
        bars = look.plot().encode(
            y=alt.Y("label:N", sort=None, title=None),
            x=alt.X(
                f"{measure}:Q", title=words(f"pareto.axis.{measure}", currency=words.currency), axis=_axis(measure)
            ),
        )
        classes = {words("pareto.abc_class", abc_class=letter): colour for letter, colour in _ABC_COLOURS.items()}
        spec = alt.layer(
            bars.mark_bar(cornerRadiusEnd=2).encode(color=look.colours("class_label", classes)),
            bars.mark_text(align="left", dx=4).encode(text=alt.Text(f"{measure}:Q", **look.styled(_MEASURES[measure]))),
        )
        return Chart(
            spec,
            self.report.each(top, "pareto.abc_class").rename({"text": "class_label"}),
            [self.item, "n", "mean_downtime_h", "total_downtime_h", "total_cost", "abc_class"],
            title=self._title(top, f"pareto.title.{measure}"),
            how=words(f"pareto.how.{measure}"),
            link=self.item,
        )

    def abc_curve(self) -> Chart:
        words, count = self.report.words, pl.len().over("_ranking")
        rows = self.rows.with_columns(count=count).filter(pl.col("count") > 2)
        stride = pl.col("count") // _MOST_POINTS + 1
        thinned = rows.filter((pl.col("rank") <= 20) | (pl.col("rank") % stride == 0) | (pl.col("rank") == count))
        curve = look.plot().encode(
            x=alt.X("rank:Q", title=words(f"pareto.axis.rank.{self.item}"), axis=_axis("n"), scale={"nice": False}),
            y=alt.Y("cumulative_share:Q", title=words("columns.cumulative_share"), axis=look.styled("pct0")),
        )
        spec = alt.layer(
            look.plot().transform_sample(1).mark_rule(strokeDash=[4, 3]).encode(y=alt.datum(0.8)),
            curve.mark_line(color=look.GREY),
            curve.mark_circle(size=60, opacity=1).encode(color=look.colours("abc_class", _ABC_COLOURS)),
        )
        last_of_class_a = rows.filter(pl.col("abc_class") == "A").unique("_ranking", keep="last")
        return Chart(
            spec.properties(height=260),
            thinned,
            ["rank", self.item, "share", "cumulative_share", "abc_class"],
            title=self._title(last_of_class_a.with_columns(n="rank"), f"pareto.abc.{self.item}"),
            how=words("pareto.abc.how"),
            link=self.item,
        )

    def jack_knife(self) -> Chart:
        words = self.report.words
        spread = (pl.len() > 2) & (pl.col("n").max() > pl.col("n").min())
        rows = self.rows.filter(pl.col("mean_downtime_h") > 0).filter(spread.over("_ranking"))
        legend = {words(f"terms.quadrant.{code}"): colour for code, colour in _QUADRANT_COLOURS.items()}
        scale = alt.Scale(type="log", nice=False, padding=18)
        points = look.plot().encode(
            x=alt.X("n:Q", scale=scale, title=words("pareto.axis.n"), axis=look.log_axis(whole=True)),
            y=alt.Y("mean_downtime_h:Q", scale=scale, title=words("pareto.axis.mean_downtime_h"), axis=look.log_axis()),
        )
        limit = look.plot().transform_sample(1).mark_rule(strokeDash=[4, 3])
        shapes = alt.Scale(domain=list(legend), range=["diamond", "triangle-up", "square", "circle"])
        spec = alt.layer(
            limit.encode(x="chronic_above_n:Q"),
            limit.encode(y="acute_above_h:Q"),
            points.mark_point(filled=True, size=80, opacity=0.9).encode(
                color=look.colours("quadrant", legend), shape=alt.Shape("quadrant:N", scale=shapes, title=None)
            ),
            points.transform_filter("datum.rank <= 6")
            .mark_text(dy=-11, limit=120, align=_INWARD, description="spaced")
            .encode(text="label:N"),
        )
        both = (pl.col("quadrant") == "both") & (pl.col("name") != self.report.placeholders[self.item])
        counts = rows.group_by(self.by or "_ranking").agg(
            n=both.sum(),
            name=pl.col("name").filter(both).first(),
        )
        finding = pl.when(pl.col("n") > 0).then(pl.lit("both")).otherwise(pl.lit("none"))
        return Chart(
            spec.properties(height=260),
            self._first(rows, _MOST_POINTS).with_columns(self.report.terms("quadrant", "terms.quadrant.")),
            [self.item, "n", "mean_downtime_h", "total_downtime_h", "quadrant"],
            title=self.report.each(counts, "pareto.jack_knife." + finding + f".{self.item}"),
            how=words("pareto.jack_knife.how", most=_MOST_POINTS),
            definition="quadrant",
            link=self.item,
        )

    def against(self, kpis: pl.DataFrame) -> Note:
        """Why the bars do not add up to the page's indicators, where they are over 1% apart."""
        key = self.by or "_ranking"
        totals = self.rows.group_by(key).agg(pl.sum("n"), pl.sum("total_downtime_h"))
        both = totals.join(kpis.with_columns(_ranking=pl.lit(0)).select(key, "failures", "failure_h"), on=key)
        pairs = {"n": "failures", "total_downtime_h": "failure_h"}
        apart = pl.any_horizontal((pl.col(own) - pl.col(its)).abs() > 0.01 * pl.col(own) for own, its in pairs.items())
        return Note(self.report.each(both.filter(apart), "pareto.records"))

    def table(self) -> Table:
        return Table(
            self.rows.with_columns(self.report.terms("quadrant", "terms.quadrant.")),
            ["rank", self.item, *MEASURE_COLUMNS, "share", "cumulative_share", "abc_class", "quadrant"],
            self.report.words(f"pareto.table.{self.item}"),
            page_size=10,
        )

    @property
    def _marks(self) -> dict[str, str]:
        marks = {"extrinsic": "†", "derived": "*"} if self.item == "family" else {}
        return {flag: mark for flag, mark in marks.items() if flag in self.rows.columns}

    def _first(self, rows: pl.DataFrame, count: int) -> pl.DataFrame:
        return rows.filter(pl.int_range(pl.len()).over("_ranking") < count)

    def _title(self, rows: pl.DataFrame, key: str) -> pl.DataFrame:
        """From each ranking's first row that has a name of its own."""
        unnamed = pl.col("name") == self.report.placeholders[self.item]
        leaders = rows.sort(unnamed, maintain_order=True).unique("_ranking", keep="first")
        return self.report.each(leaders.with_columns(whole=self.report.terms("ranked_by", "pareto.whole.")), key)


def heaviest_lead(report: Report, leaders: pl.DataFrame, item: str) -> Lead:
    """The sentence that opens a ranking, from each page's first named row."""
    vague = pl.col(item).str.to_lowercase().is_in(vague_names()) & (item == "family")
    key = (
        pl.when(vague)
        .then(pl.lit("findings.vague.family"))
        .otherwise(f"findings.heaviest.{item}." + pl.col("ranked_by"))
    )
    return Lead(report.each(leaders.with_columns(whole=report.terms("ranked_by", "pareto.whole.")), key))


def _axis(measure: str) -> alt.Axis:
    return look.count_axis() if measure == "n" else alt.Axis()
