"""Run plants on this machine, each in a process of its own: one that runs out of memory takes no other with it.

That process is this module. It is given its run's tags, and prints the outcome.
"""

import json
import os
import subprocess
import sys
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import replace

import dagster as dg

from bathtub.flow.group.outcome import ATTEMPTS, PlantOutcome
from bathtub.flow.group.runs import FOLDER, JOB, PARTITION_TAG, add_partitions, outcome_of
from bathtub.group import Group
from bathtub.memory import tune_memory


def run_here(group: Group, plants: Sequence[str], tags: dict[str, str], jobs: int) -> Generator[PlantOutcome]:
    """Each outcome as it comes. Leaving early stops the runs in progress, which then publish nothing."""
    children = _Children(group)
    with ThreadPoolExecutor(jobs) as threads:
        try:
            runs = [threads.submit(children.run, name, tags) for name in plants]
            yield from (run.result() for run in as_completed(runs))
        finally:
            children.stop()


def default_jobs() -> int:
    """A run keeps two cores busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores // 2, 4))


class _Children:
    def __init__(self, group: Group) -> None:
        self._environment = os.environ | {FOLDER: str(group.root)}
        self._log = group.home.state / "runs.log"
        self._log.write_bytes(b"")
        self._processes: list[subprocess.Popen[bytes]] = []
        self._stopped = False

    def run(self, plant: str, tags: dict[str, str]) -> PlantOutcome:
        outcome = PlantOutcome(plant, "interrupted", attempts=0)
        while outcome.status == "interrupted" and outcome.attempts < ATTEMPTS and not self._stopped:
            outcome = replace(self._attempt(plant, tags), attempts=outcome.attempts + 1)
        return outcome

    def stop(self) -> None:
        self._stopped = True
        for process in self._processes:
            process.terminate()

    def _attempt(self, plant: str, tags: dict[str, str]) -> PlantOutcome:
        command = [sys.executable, "-P", "-m", __name__, json.dumps(tags | {PARTITION_TAG: plant})]
        with self._log.open("ab") as log:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log, env=self._environment
            )
        self._processes.append(process)
        if self._stopped:
            process.terminate()
        printed = process.communicate()[0].decode(errors="replace").splitlines()
        with suppress(IndexError, ValueError, TypeError):
            return PlantOutcome.from_json(printed[-1])
        return PlantOutcome(plant, "interrupted")


def _run_partition(tags: dict[str, str]) -> PlantOutcome:
    from bathtub.flow.group.definitions import definitions

    plant = tags.pop(PARTITION_TAG)
    with dg.DagsterInstance.ephemeral() as instance:
        add_partitions(instance, [plant])
        job = definitions().resolve_job_def(JOB)
        job.execute_in_process(instance=instance, partition_key=plant, tags=tags, raise_on_error=False)
        return outcome_of(instance.get_runs()[0])


if __name__ == "__main__":
    tune_memory()
    print(_run_partition(json.loads(sys.argv[1])).to_json())
