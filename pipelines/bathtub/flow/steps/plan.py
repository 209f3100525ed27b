"""What to do about each failure family on each asset, and when."""

from datetime import timedelta

import polars as pl

from bathtub.analysis.plan.cost_curves import cost_curves
from bathtub.analysis.plan.parts import failed_parts
from bathtub.analysis.plan.policies import FAMILIES, Aims, maintenance_plan
from bathtub.analysis.plan.review import preventive_review
from bathtub.analysis.plan.schedule import tasks_of, with_next_dates
from bathtub.analysis.timeline import UNCLASSIFIED, Timeline
from bathtub.flow.accounts import record_notice
from bathtub.flow.build import Build, step
from bathtub.flow.steps.life import Life
from bathtub.report.findings import vague_names
from bathtub.wording import Message, Words
from bathtub.wording.columns import sentences

_OUTLIVED_HAZARD = 7  # an age that one part in a thousand reaches
_RISKIER = 5  # times the risk aimed at


@step("analyses")
def plan(build: Build, timeline: Timeline, life: Life) -> None:
    """Each part's policy, dates and saving, and the preventive work that the evidence does not support."""
    stated, words = build.settings.maintenance, build.words
    aims = Aims(stated.reliability, stated.visits, build.settings.plant.downtime_cost_per_hour)
    families = pl.DataFrame(
        [{"family": name, **family.model_dump()} for name, family in build.settings.families.items()], schema=FAMILIES
    )
    until = timeline.as_of + timedelta(weeks=stated.weeks_ahead)
    rows = maintenance_plan(failed_parts(timeline), life.parts, life.lifetimes, families, aims)
    tasks = tasks_of(rows, timeline, until)
    review = preventive_review(timeline, rows, life.fits.filter(level="family"))
    build.store(
        maintenance_aims=pl.DataFrame([stated.model_dump() | {"planned_until": until}]),
        maintenance_plan=_worded(with_next_dates(rows, tasks).with_columns(target=stated.reliability), words),
        maintenance_tasks=tasks,
        cost_curves=cost_curves(rows),
        preventive_review=review.with_columns(reason=sentences(review, "finding", "plan.finding.", words)),
    )
    half_priced = families.filter(pl.col("preventive_cost").is_null() != pl.col("failure_cost").is_null())
    if names := half_priced.join(rows.filter(evidence="wear_out"), on="family", how="semi")["family"].to_list():
        record_notice(build, Message("plan.one_cost", names=names))


def _worded(rows: pl.DataFrame, words: Words) -> pl.DataFrame:
    """The reason is one sentence: whose failures speak, what they show, and what follows."""
    source = pl.when(pl.col("beta").is_null()).then(None).when("borrowed").then(pl.lit("family"))
    coded = rows.select(
        *("beta", "failures", "interval_h", "replace_at_h", "target"),
        source=source.otherwise(pl.lit("asset")),
        action=pl.coalesce("rule", "evidence"),
    )
    coded = coded.with_columns(basis=sentences(coded, "source", "plan.basis.", words))
    cautions = [
        sentences(
            rows.select("target", "risk_upper", "interval_h", code=pl.when(applies).then(pl.lit(name))),
            "code",
            "plan.caution.",
            words,
        )
        for name, applies in _cautions().items()
    ]
    return rows.with_columns(
        reason=sentences(coded, "action", "plan.reason.", words),
        caution=pl.concat_str(*map(pl.lit, cautions), separator=" ", ignore_nulls=True).replace("", None),
    )


def _cautions() -> dict[str, pl.Expr]:
    """What to know before signing a row."""
    timed = pl.col("interval_h").is_not_null() & pl.col("in_service")
    return {
        "out_of_service": ~pl.col("in_service"),
        "costs_more": pl.col("saving_per_year") < 0,
        "may_not_pay": (pl.col("saving_lower") < 0) & (pl.col("saving_per_year") >= 0),
        "outlived": timed & ((pl.col("age_h") / pl.col("eta")) ** pl.col("beta") > _OUTLIVED_HAZARD),
        "unclassified": timed & (pl.col("family") == UNCLASSIFIED),
        "vague": timed & pl.col("family").str.to_lowercase().is_in(vague_names()),
        "poor_fit": timed & ~pl.col("law_holds"),
        "wide_bounds": timed
        & (pl.col("rule") != "cheapest")
        & (pl.col("risk_upper") > _RISKIER * (1 - pl.col("target"))),
        "no_costs": timed & (pl.col("preventive_cost").is_null() | pl.col("failure_cost").is_null()),
        "seen_gradual": timed & pl.col("seen_gradual"),
    }
