"""Send plants to the workers through Dagster's Celery run launcher, and wait for them."""

import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import dagster as dg
from dagster._core.definitions.reconstruct import ReconstructableRepository

from bathtub.errors import BathtubError
from bathtub.flow.group.outcome import ATTEMPTS, PlantOutcome
from bathtub.flow.group.pulse import Watchdog
from bathtub.flow.group.runs import ATTEMPT_TAG, CODE, JOB, PARTITION_TAG, add_partitions, outcome_of
from bathtub.flow.group.servers import Servers
from bathtub.flow.run import QUIET
from bathtub.wording import Message

_LOOK_INTERVAL_S = 1
UNSERVED_S = 20  # after which it is worth saying that no worker has come


def run_on_workers(
    servers: Servers,
    plants: Sequence[str],
    tags: dict[str, str],
    patience_s: float,
    wait_s: float,
    tell: Callable[[Message], None],
) -> Generator[PlantOutcome]:
    """Each outcome as it comes. Leaving early withdraws the runs that no worker has begun."""
    from redis import RedisError

    wait_s = max(wait_s, UNSERVED_S)
    with servers.instance() as instance:
        add_partitions(instance, plants)
        broker = servers.broker()
        dispatch, watchdog = _Dispatch(instance, tags), Watchdog(instance, broker, patience_s)
        try:
            for plant in plants:
                dispatch.launch(plant, attempt=1)
            has_warned = False
            while dispatch.pending:
                time.sleep(_LOOK_INTERVAL_S)
                _await_broker(broker, wait_s, tell)
                yield from dispatch.collect(tell)
                with suppress(RedisError):  # it has just gone away, and the next turn waits for it
                    watchdog.look(list(dispatch.pending.values()))
                if watchdog.unserved_s > wait_s:
                    cause = BathtubError(Message("group.cluster.no_worker"), servers.group.language())
                    yield from dispatch.abandon(str(cause))
                elif watchdog.unserved_s > UNSERVED_S and not has_warned:
                    has_warned = True
                    tell(Message("group.cluster.waiting", path=servers.group.root))
        finally:
            with suppress(Exception):
                dispatch.withdraw()


def _await_broker(broker: Any, wait_s: float, tell: Callable[[Message], None]) -> None:
    """Redis may be restarting. The runs in hand go on without it, but none can be sent or judged."""
    from redis import RedisError

    deadline_s, has_told = time.monotonic() + wait_s, False
    while True:
        try:
            broker.ping()
            return
        except RedisError:
            if time.monotonic() > deadline_s:
                raise
        if not has_told:
            has_told = True
            tell(Message("group.cluster.broker_away"))
        time.sleep(_LOOK_INTERVAL_S)


class _Dispatch:
    def __init__(self, instance: dg.DagsterInstance, tags: dict[str, str]) -> None:
        self._instance, self._tags = instance, tags
        self._job = ReconstructableRepository.for_module(CODE, "definitions").get_reconstructable_job(JOB)
        self.pending: dict[str, dg.DagsterRun] = {}

    def launch(self, plant: str, attempt: int) -> None:
        run = self._instance.create_run_for_job(
            self._job.get_definition(),
            run_config=QUIET,
            tags=self._tags | {PARTITION_TAG: plant, ATTEMPT_TAG: str(attempt)},
            job_code_origin=self._job.get_python_origin(),
        )
        self.pending[run.run_id] = run
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Task name")  # the launcher declares its task again for each run
            self._instance.launch_run(run.run_id, workspace=None)  # type: ignore[arg-type]  # this launcher reads none

    def collect(self, tell: Callable[[Message], None]) -> Iterator[PlantOutcome]:
        """The outcomes of the runs that have ended. One that was cut short is launched again."""
        for run in self._refreshed():
            if run.is_finished:
                del self.pending[run.run_id]
                outcome = outcome_of(run)
                if outcome.status == "interrupted" and outcome.attempts < ATTEMPTS:
                    tell(Message("group.retrying", plant=outcome.plant))
                    self.launch(outcome.plant, outcome.attempts + 1)
                else:
                    yield outcome

    def abandon(self, cause: str) -> Iterator[PlantOutcome]:
        return (replace(outcome_of(run), status="failed", message=cause) for run in self.withdraw())

    def withdraw(self) -> list[dg.DagsterRun]:
        """Cancel the runs that wait. A worker that takes one later drops it."""
        waiting = [run for run in self._refreshed() if run.status.name in ("NOT_STARTED", "STARTING")]
        for run in waiting:
            self._instance.report_run_canceled(self.pending.pop(run.run_id))
        return waiting

    def _refreshed(self) -> list[dg.DagsterRun]:
        runs = self._instance.get_runs(dg.RunsFilter(run_ids=list(self.pending))) if self.pending else []
        self.pending = {run.run_id: run for run in runs}
        return list(runs)
