"""The morning after: what changed since the last published run, how that run went, and how fresh the data is."""

from dataclasses import asdict, replace
from datetime import timedelta
from io import BytesIO
from pathlib import Path
from typing import Any

import polars as pl

from bathtub import disk
from bathtub.flow.accounts import record_notice
from bathtub.flow.build import Build
from bathtub.ingest.records import INSTANT, conformed
from bathtub.warehouse.schema import declared_tables
from bathtub.wording import Message
from bathtub.wording.columns import sentences

# What a run remembers for the next: each failure, each family's class, each verdict.
_BASELINE = pl.Schema(
    {
        "topic": pl.String(),
        "asset": pl.String(),
        "family": pl.String(),
        "started_at": pl.Datetime("us"),
        "current": pl.String(),
    }
)
_SHORTEST_SILENCE = timedelta(days=7)


def store_news(build: Build) -> None:
    build.store(changes=_changes(build), runs=_runs(build), freshness=_freshness(build))
    stale_at = pl.col("stale_at")
    for row in build.table("freshness").filter(stale_at.is_between("previous_run_at", "built_at")).to_dicts():
        record_notice(build, Message("run.went_stale", **row))


def remember(build: Build, seen: pl.DataFrame) -> None:
    """Make this run the one that the next is compared with."""
    with disk.written(_baseline_file(build)) as stream:
        packed = BytesIO()
        seen.write_parquet(packed, compression_level=1)
        stream.write(packed.getbuffer())


def tally(build: Build) -> dict[str, Any]:
    """This run's line of the journal, so far."""
    files = build.table("source_files")
    refused = files.filter(status="refused")["source_file"].to_list()
    return {
        "status": "partial" if refused else "published",
        "files_loaded": sum(version.status == "loaded" for version in build.result("archive").arrivals),
        "files_refused": len(refused),
        "rows_kept": files["rows_kept"].sum(),
        "rows_rejected": files["rows_rejected"].sum(),
        "message": build.words("run.refused_files", files=refused) if refused else None,
    }


def _baseline_file(build: Build) -> Path:
    return build.plant.archive / "baseline.parquet"


def baseline(build: Build) -> pl.DataFrame:
    """What the next run's news is told against."""
    parts = {
        "failure": build.table("failures").select("asset", "started_at"),
        "class": build.table("family_pareto").select("family", current="abc_class"),
        "verdict": build.table("life_fits").select("asset", "family", current="verdict", level="level"),
    }
    topic = {"verdict": pl.concat_str(pl.lit("verdict_"), "level")}
    return pl.concat(
        conformed(rows.with_columns(topic=topic.get(name, pl.lit(name))), _BASELINE) for name, rows in parts.items()
    )


def _changes(build: Build) -> pl.DataFrame:
    schema = declared_tables()["changes"].schema
    try:
        before = conformed(pl.read_parquet(_baseline_file(build).read_bytes()), _BASELINE)
    except (OSError, pl.exceptions.PolarsError):
        return schema.to_frame()
    now, failure = baseline(build), pl.col("topic") == "failure"
    judged = now.filter(~failure).join(
        before.filter(~failure).select("topic", "asset", "family", previous="current"),
        on=["topic", "asset", "family"],
        how="left",
        nulls_equal=True,
        maintain_order="left",
    )
    parts = [
        _entered_class_a(judged),
        _changed_verdicts(judged),
        _new_failures(now.filter(failure), before.filter(failure)),
    ]
    changes = pl.concat(parts, how="diagonal_relaxed")
    return conformed(
        changes.with_columns(detail=sentences(_in_words(changes, build), "code", "run.", build.words)), schema
    )


def _entered_class_a(judged: pl.DataFrame) -> pl.DataFrame:
    entered = judged.filter(pl.col("previous").ne_missing("A"), topic="class", current="A")
    return entered.with_columns(change=pl.lit("entered_class_a"), code=pl.lit("entered_class_a"))


def _changed_verdicts(judged: pl.DataFrame) -> pl.DataFrame:
    changed = judged.filter(pl.col("topic") != "class").with_columns(pl.col("previous").fill_null("unknown"))
    return (
        changed.filter(pl.col("current") != pl.col("previous"))
        .sort(pl.col("current") != "wear_out", maintain_order=True)
        .with_columns(change=pl.lit("verdict_changed"), code=pl.lit("verdict_changed"))
    )


def _new_failures(now: pl.DataFrame, before: pl.DataFrame) -> pl.DataFrame:
    """By asset. A failure whose start was corrected within its day is not new, nor is one on a renamed asset."""
    day = pl.col("started_at").dt.date()
    signed = pl.concat(rows.select("asset", day=day, n=sign) for rows, sign in ((now, 1), (before, -1)))
    return (
        signed.filter(pl.col("n").sum().over("day") > 0)
        .group_by("asset", "day")
        .agg(pl.col("n").sum())
        .filter(pl.col("n") > 0)
        .group_by("asset")
        .agg(pl.col("n").sum())
        .sort("n", "asset", descending=[True, False])
        .with_columns(change=pl.lit("new_failures"), code=pl.lit("new_failures"))
    )


def _in_words(changes: pl.DataFrame, build: Build) -> pl.DataFrame:
    names = {name: build.words(f"terms.{name}") for name in ("Unassigned", "Unclassified")}
    judged = changes.filter(change="verdict_changed")
    verdicts = {code: build.words(f"life.verdict.{code}") for code in {*judged["previous"], *judged["current"]}}
    verdicts["random"] = build.words("run.no_ageing_shown")  # which may be for lack of failures
    return changes.with_columns(
        pl.col("asset", "family").replace(names), pl.col("previous", "current").replace(verdicts)
    ).with_columns(subject=pl.concat_str("asset", "family", separator=" / ", ignore_nulls=True))


def _runs(build: Build) -> pl.DataFrame:
    entries = [*build.journal.earlier, replace(build.journal.current, **tally(build))]
    rows = [asdict(entry) | {"started_at": entry.start} for entry in entries]
    return pl.DataFrame(rows, schema={**declared_tables()["runs"].schema, "started_at": INSTANT})


def _freshness(build: Build) -> pl.DataFrame:
    published = [entry.start for entry in build.journal.earlier if entry.status in ("published", "partial")]
    runs = {"built_at": [build.now], "previous_run_at": [max(published, default=None)]}
    records = build.table("interventions")
    last = records.select(last_record_at=pl.max_horizontal("started_at", "ended_at").max())
    days = build.settings.nightly.stale_after_days
    silence = _usual_silence(records) if days is None else timedelta(days=days)
    return (
        pl.DataFrame(runs, schema=dict.fromkeys(runs, INSTANT))
        .hstack(last)
        .hstack(build.table("source_files").filter(status="loaded").select(last_loaded_at=pl.col("loaded_at").max()))
        .with_columns(stale_at=pl.when(pl.lit(bool(silence))).then(pl.col("last_record_at") + silence))
    )


def _usual_silence(records: pl.DataFrame) -> timedelta:
    """A week, or for a quiet plant its third longest silence of the last year: two may be the yearly shutdowns."""
    day = pl.col("started_at").dt.date()
    gaps = records.select(
        day.filter(day > day.max() - timedelta(days=366)).unique().sort().diff().drop_nulls().top_k(3)
    )
    return max([_SHORTEST_SILENCE, *sorted(gaps.to_series())[:1]])
