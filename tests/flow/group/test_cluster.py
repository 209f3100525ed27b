"""Following runs while Redis is away. Stand-ins play the broker and the workers; `test_runs.py` has real ones."""

from types import SimpleNamespace

import dagster as dg
import pytest

from bathtub.flow.group import cluster
from bathtub.flow.group.outcome import PlantOutcome
from bathtub.flow.group.runs import ATTEMPT_TAG, OUTCOME_TAG

redis = pytest.importorskip("redis")


class RestartingBroker:
    """Refuses so many calls, then answers with an empty queue."""

    def __init__(self, refusals):
        self._refusals = refusals

    def ping(self, **_):
        self._refusals -= 1
        if self._refusals >= 0:
            raise redis.ConnectionError
        return []

    scan_iter = ping


@pytest.fixture
def follow(monkeypatch):
    def launch_run(instance, run_id, workspace):
        run = instance.get_run_by_id(run_id)
        if run.tags[ATTEMPT_TAG] != "1":  # the first was in the queue that Redis forgot
            instance.add_run_tags(run_id, {OUTCOME_TAG: PlantOutcome("north", "published").to_json()})
            instance.report_run_canceled(run)

    def outcomes(refusals, wait_s, tell):
        broker = RestartingBroker(refusals)
        servers = SimpleNamespace(instance=dg.DagsterInstance.ephemeral, broker=lambda: broker)
        return list(cluster.run_on_workers(servers, ["north"], {}, 0, wait_s, tell))

    monkeypatch.setattr(dg.DagsterInstance, "launch_run", launch_run)
    monkeypatch.setattr(cluster, "_LOOK_INTERVAL_S", 0.01)
    return outcomes


def test_a_run_outlasts_a_restart_of_redis_and_sends_again_what_was_waiting(follow):
    told = []
    assert follow(5, 600, told.append) == [PlantOutcome("north", "published", attempts=2)]
    assert [message.key for message in told].count("group.cluster.broker_away") == 1


def test_a_run_gives_up_on_a_redis_that_stays_away(follow, monkeypatch):
    monkeypatch.setattr(cluster, "UNSERVED_S", 0)
    with pytest.raises(redis.ConnectionError):
        follow(10**9, 0.05, print)
