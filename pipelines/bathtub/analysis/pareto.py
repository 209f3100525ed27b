"""Rank failures by how often they strike (n), how long they last (t̄) and what they take in all (n·t̄)."""

from collections.abc import Callable, Sequence

import polars as pl

ATTRIBUTES = ("component", "cause", "onset", "extent", "origin")
_INPUTS = ("asset", "family", "counted_h", "cost", "extrinsic", "family_origin")
_DIGITS = 9  # sums that differ beyond this are ties, whatever the order in which they were added


def failure_records(interventions: pl.DataFrame, *also: str) -> pl.DataFrame:
    """What the Paretos count: failure records that start in the window, with the columns that they need and `also`."""
    counted = interventions.lazy().filter(pl.col("kind") == "failure", "in_window")
    return counted.select(*dict.fromkeys((*_INPUTS, *also))).collect()


def pareto(failures: pl.DataFrame, item: str, within: Sequence[str] = ()) -> pl.DataFrame:
    """One row per value of `item`, heaviest first, with a ranking of its own for each value of `within`."""

    def each(expression: pl.Expr) -> pl.Expr:
        return expression.over(*within) if within else expression

    totals = failures.lazy().group_by(*within, item).agg(_frequency_and_duration())
    untimed = pl.when(pl.col("total_downtime_h").is_null(), pl.col("weight") == 0)
    heaviest = [pl.col("weight"), untimed.then("total_cost"), untimed.then("n")]
    ranked = _with_weight(totals, each).sort(*within, *(-key.cast(pl.Float64).fill_null(0) for key in heaviest), item)
    return _with_quadrant(_with_abc_class(ranked, each), each).drop("weight").collect()


def attribute_pareto(failures: pl.DataFrame) -> pl.DataFrame:
    """A ranking for each attribute that some record states. Records that leave it blank have a null `value`."""
    stated = [name for name in ATTRIBUTES if failures[name].count()]
    rankings = [
        pareto(failures.with_columns(value=name, attribute=pl.lit(name)), "value", within=["attribute"])
        for name in stated
    ]
    nothing = failures.clear().with_columns(value="cause", attribute="cause")
    return pl.concat(rankings or [pareto(nothing, "value", within=["attribute"])])


def _frequency_and_duration() -> list[pl.Expr]:
    hours, cost = pl.col("counted_h"), pl.col("cost")
    return [
        pl.len().alias("n"),
        hours.count().alias("n_timed"),
        hours.mean().alias("mean_downtime_h"),
        pl.when(hours.count() > 0).then(hours.sum()).alias("total_downtime_h"),
        pl.when(cost.count() > 0).then(cost.sum()).alias("total_cost"),
        pl.col("extrinsic").all(),
        (pl.col("family_origin") == "derived").any().alias("derived"),
    ]


def _with_weight(totals: pl.LazyFrame, each: Callable[[pl.Expr], pl.Expr]) -> pl.LazyFrame:
    """Rank by duration; where there is none by cost, and then by count. A net credit weighs nothing."""
    hours, cost = pl.col("total_downtime_h").fill_null(0), pl.col("total_cost").fill_null(0).clip(0)
    timed, costed = each(hours.sum()) > 0, each(cost.sum()) > 0
    return totals.with_columns(
        ranked_by=pl.when(timed).then(pl.lit("downtime")).when(costed).then(pl.lit("cost")).otherwise(pl.lit("count")),
        weight=pl.when(timed).then(hours).when(costed).then(cost).otherwise("n").round(_DIGITS),
    )


def _with_abc_class(ranked: pl.LazyFrame, each: Callable[[pl.Expr], pl.Expr]) -> pl.LazyFrame:
    weight = pl.col("weight")
    before = (pl.col("cumulative_share") - pl.col("share")).round(_DIGITS)
    return ranked.with_columns(
        rank=each(weight.cum_count()),
        share=weight / each(weight.sum()),
        cumulative_share=(each(weight.cum_sum()) / each(weight.sum())).round(_DIGITS + 3),
    ).with_columns(
        abc_class=pl.when(before < 0.8).then(pl.lit("A")).when(before < 0.95).then(pl.lit("B")).otherwise(pl.lit("C"))
    )


def _with_quadrant(ranked: pl.LazyFrame, each: Callable[[pl.Expr], pl.Expr]) -> pl.LazyFrame:
    """The jack-knife plot splits at the mean n and the overall t̄."""
    chronic = pl.col("n") > pl.col("chronic_above_n")
    acute = (pl.col("mean_downtime_h") - pl.col("acute_above_h")).round(_DIGITS) > 0
    timed = each(pl.col("n_timed").sum())
    return ranked.with_columns(
        chronic_above_n=each(pl.col("n").mean()),
        acute_above_h=pl.when(timed > 0).then(each(pl.col("total_downtime_h").sum()) / timed),
    ).with_columns(
        quadrant=(chronic.cast(pl.Int8) + 2 * acute.cast(pl.Int8)).replace_strict(
            dict(enumerate(("neither", "chronic", "acute", "both"))), default=None
        )
    )
