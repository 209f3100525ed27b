"""Following runs while Redis is away. Stand-ins play the broker and the workers; `test_runs.py` has real ones."""

import socket
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import dagster as dg
import pytest

from bathtub.flow.group import cluster, daemon
from bathtub.flow.group.definitions import nightly_plants
from bathtub.flow.group.outcome import PlantOutcome
from bathtub.flow.group.runs import ATTEMPT_TAG, FOLDER, OUTCOME_TAG
from bathtub.flow.group.servers import REDIS, Servers
from bathtub.flow.journal import Journal
from bathtub.flow.schedule import STARTED_AT
from bathtub.group import Group
from bathtub.wording import Words
from tests.conftest import lay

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


@pytest.fixture
def stopped(tmp_path):
    """Servers that are down, in a group whose plant is owed a night."""
    lay(tmp_path, {"north/bathtub.toml": ""})
    Journal(Group(tmp_path).plant("north"), datetime.now(UTC) - timedelta(days=3), "command").write(status="published")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        host = f"127.0.0.1:{closed.getsockname()[1]}"
        yield Servers(Group(tmp_path), f"redis://{host}/0", f"postgresql://{host}/db")


def test_no_attempt_of_a_night_is_spent_while_redis_is_away(stopped, monkeypatch):
    for name, value in {FOLDER: str(stopped.group.root), STARTED_AT: "start", REDIS: stopped.redis}.items():
        monkeypatch.setenv(name, value)
    with dg.DagsterInstance.ephemeral() as instance:
        assert not nightly_plants(SimpleNamespace(instance=instance)).run_requests
        monkeypatch.setattr(redis.Redis, "ping", lambda _: True)
        assert len(nightly_plants(SimpleNamespace(instance=instance)).run_requests) == 1


def test_the_daemon_says_once_that_redis_is_away_and_what_to_do(stopped):
    told, words = [], Words("en")
    with dg.DagsterInstance.ephemeral() as instance:
        watchdog = cluster.Watchdog(instance, stopped.broker(), 60)
        watch = daemon._Watch(stopped.group, instance, stopped, watchdog, words, told.append)
        watch.look()
        watch.look()
    _greeting, trouble = map(words.say, told)
    assert "Redis at 127.0.0.1" in trouble
