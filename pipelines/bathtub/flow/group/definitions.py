"""What Dagster loads for a group: a plant's assets with a partition for each plant, and the sensor that runs them.

BATHTUB_PLANTS=path/to/group dagster dev -m bathtub.flow.group.definitions
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import dagster as dg

from bathtub.flow.assets import all_assets
from bathtub.flow.group.nights import due_runs
from bathtub.flow.group.outcome import PlantOutcome
from bathtub.flow.group.runs import AS_OF_TAG, FOLDER, JOB, OUTCOME_TAG, PARTITION_TAG, PLANTS, SITE_TAG, WAIT_TAG
from bathtub.flow.group.servers import REDIS, redis_client
from bathtub.flow.run import QUIET, require_plant
from bathtub.flow.schedule import STARTED_AT, TRIGGER_TAG
from bathtub.flow.session import Request, Session
from bathtub.group import Group

_SENSOR_INTERVAL_S = 15


class PartitionSession(dg.ConfigurableResource):
    """Holds the partition's plant for the length of a run, and leaves the outcome on the run as a tag."""

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Session]:
        assert context.run and context.instance
        tags = context.run.tags
        request = Request(
            _group().plant(tags[PARTITION_TAG]),
            as_of=datetime.fromisoformat(tags[AS_OF_TAG]) if AS_OF_TAG in tags else None,
            with_site=tags.get(SITE_TAG) != "no",
            trigger=tags.get(TRIGGER_TAG, "dagster"),
            wait_s=float(tags.get(WAIT_TAG, Request.wait_s)),
        )
        session = Session(request)
        try:
            require_plant(request)
            with session:
                yield session
        except Exception as fault:
            raise session.fail(fault) from fault
        finally:
            outcome = _outcome(tags[PARTITION_TAG], session)
            context.instance.add_run_tags(context.run.run_id, {OUTCOME_TAG: outcome.to_json()})


@dg.definitions
def definitions() -> dg.Definitions:
    job = dg.define_asset_job(JOB, config=QUIET, description="Rebuild one plant's warehouse and site.")
    sensor = dg.sensor(
        job=job, minimum_interval_seconds=_SENSOR_INTERVAL_S, default_status=dg.DefaultSensorStatus.RUNNING
    )
    return dg.Definitions(
        assets=all_assets(PLANTS),
        jobs=[job],
        sensors=[sensor(nightly_plants)],
        resources={"session": PartitionSession()},
        executor=dg.in_process_executor,
    )


def nightly_plants(context: dg.SensorEvaluationContext) -> dg.SensorResult:
    """Keep a partition for each plant folder, and run each plant whose `plant.nightly` has come round."""
    plants, known = _group().plants(), set(context.instance.get_dynamic_partitions(str(PLANTS.name)))
    changes: list[dg.AddDynamicPartitionsRequest | dg.DeleteDynamicPartitionsRequest] = [
        PLANTS.build_add_request(sorted(plants.keys() - known)),
        PLANTS.build_delete_request(sorted(known - plants.keys())),
    ]
    watch = os.environ.get(STARTED_AT)
    due = list(due_runs(context.instance, plants, datetime.now(UTC), watch)) if watch else []
    return dg.SensorResult(
        run_requests=due if due and _can_launch() else [],
        dynamic_partitions_requests=[change for change in changes if change.partition_keys],
    )


def _can_launch() -> bool:
    """A run that a cluster's Redis is not there to take would use up one of the night's attempts."""
    try:
        return REDIS not in os.environ or bool(redis_client(os.environ[REDIS]).ping())
    except Exception:
        return False


def _group() -> Group:
    """Each machine says where it has the shared folder."""
    return Group(Path(os.environ[FOLDER]))


def _outcome(plant: str, session: Session) -> PlantOutcome:
    if result := session.result:
        causes = [session.words("run.refused", file=file, cause=cause) for file, cause in result.refused]
        causes += result.notices[-1:] if result.warehouse_held else []
        return PlantOutcome(plant, "partial" if causes else "published", result.rows_kept, " ".join(causes) or None)
    if session.error and session.error.message.key != "run.interrupted":
        return PlantOutcome(plant, "failed", message=str(session.error))
    return PlantOutcome(plant, "interrupted")
