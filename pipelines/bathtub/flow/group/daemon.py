"""`bathtub nightly --plants`: keep Dagster's daemon running on a group, say how each run ends, and compare afresh."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta

import dagster as dg

from bathtub import disk
from bathtub.errors import BathtubError
from bathtub.flow.daemon import Tell, require_free_port, services_of, stop_requests, supervise, tell_ui
from bathtub.flow.faults import explained
from bathtub.flow.group.cluster import UNSERVED_S
from bathtub.flow.group.comparison import publish_comparison
from bathtub.flow.group.local import default_jobs
from bathtub.flow.group.outcome import PlantOutcome
from bathtub.flow.group.pulse import Watchdog
from bathtub.flow.group.runs import CODE, FOLDER, PARTITION_TAG, outcome_of, unfinished_runs
from bathtub.flow.group.servers import Servers
from bathtub.flow.instance import opened_instance
from bathtub.flow.lock import locked
from bathtub.flow.schedule import STARTED_AT, Timetable, watched_since
from bathtub.group import Group
from bathtub.plant import Plant
from bathtub.settings import load_group_settings
from bathtub.settings.nightly import NightlySettings
from bathtub.wording import Message, Words

_LONGEST_DELAY_S = 900  # of the comparison, while other plants are still running


def run_nightly_plants(group: Group, jobs: int | None, ui_port: int | None, say: Callable[[str], None]) -> None:
    """Returns when asked to stop, by Ctrl-C or by the system."""
    settings, words = load_group_settings(group.settings_file).group, Words(group.language())
    group.required_plants()
    require_free_port(ui_port)
    group.claim()

    def tell(message: Message) -> None:
        say(words.say(message))

    with ExitStack() as held:
        stop = held.enter_context(stop_requests())
        held.enter_context(locked(group.home.state / "nightly.lock", 0, tell, busy="group.nightly_running"))
        if settings.cluster:
            servers = Servers.named_in(group, settings.cluster)
            home, instance = servers.home, held.enter_context(servers.instance())
            watchdog = Watchdog(instance, servers.broker(), settings.lost_after_seconds)
        else:
            home, servers, watchdog = group.home.state / "dagster", None, None
            instance = held.enter_context(opened_instance(home, _queue(jobs or default_jobs())))
        watch = _Watch(group, instance, servers, watchdog, words, tell)
        watch.greet_new_plants()
        variables = {FOLDER: str(group.root), STARTED_AT: datetime.now(UTC).isoformat()}
        services = held.enter_context(services_of(CODE, variables, home, ui_port))
        tell(Message("group.nightly_started", path=group.root))
        tell_ui(ui_port, tell)
        supervise(services, instance, home, timedelta(days=NightlySettings().dagster_history_days), watch.look, stop)
    tell(Message("commands.nightly_stopped"))


def _queue(jobs: int) -> dict[str, object]:
    """Fifty plants that share a time zone all fall due at once."""
    settings = {"max_concurrent_runs": jobs, "dequeue_interval_seconds": 2}
    return {
        "run_coordinator": {
            "module": "dagster.core.run_coordinator",
            "class": "QueuedRunCoordinator",
            "config": settings,
        }
    }


class _Watch:
    def __init__(
        self,
        group: Group,
        instance: dg.DagsterInstance,
        servers: Servers | None,
        watchdog: Watchdog | None,
        words: Words,
        tell: Tell,
    ) -> None:
        self._group, self._instance, self._watchdog, self._words, self._tell = group, instance, watchdog, words, tell
        self._servers = servers
        self._greeted: set[str] = set()
        self._going = {run.run_id for run in unfinished_runs(instance)}
        self._last_run_id = next(iter(instance.get_run_ids(limit=1)), None)
        self._outcomes: dict[str, PlantOutcome] = {}
        self._compared: object = None
        self._compared_at_s = time.monotonic()
        self._trouble: str | None = None

    def look(self) -> None:
        """A server or a share that is away may come back, so a fault is told once and stops nothing."""
        try:
            self.greet_new_plants()
            going = self._tell_finished_runs()
            if self._watchdog:
                self._watchdog.look(going)
            if not going or time.monotonic() - self._compared_at_s > _LONGEST_DELAY_S:
                self._compare_if_changed()
            unserved = self._watchdog and self._watchdog.unserved_s > UNSERVED_S
            trouble = self._words("group.cluster.waiting", path=self._group.root) if unserved else None
        except Exception as fault:
            trouble = str(explained(self._server_fault() or fault, self._group.home, self._words.language))
        if trouble and trouble != self._trouble:
            self._tell(Message("group.at", at=datetime.now(), news=trouble))
        self._trouble = trouble

    def greet_new_plants(self) -> None:
        plants = self._group.plants()
        for name in sorted(plants.keys() - self._greeted):
            self._tell(_greeting(name, plants[name]))
        self._greeted = set(plants)

    def _server_fault(self) -> BathtubError | None:
        try:
            if self._servers:
                self._servers.require_answer()
        except BathtubError as error:
            return error
        return None

    def _tell_finished_runs(self) -> list[dg.DagsterRun]:
        """Gives those that are still going."""
        newest = self._instance.get_runs(cursor=self._last_run_id, ascending=True)
        self._last_run_id = newest[-1].run_id if newest else self._last_run_id
        self._going |= {run.run_id for run in newest if PARTITION_TAG in run.tags}
        runs = self._instance.get_runs(dg.RunsFilter(run_ids=list(self._going)), ascending=True) if self._going else []
        self._going = {run.run_id for run in runs if not run.is_finished}
        for outcome in (outcome_of(run) for run in runs if run.is_finished):
            self._outcomes[outcome.plant], self._compared = outcome, None
            self._tell(Message("group.at", at=datetime.now(), news=outcome.line(self._words)[1]))
        return [run for run in runs if not run.is_finished]

    def _compare_if_changed(self) -> None:
        """Runs started by hand count too, and data goes stale from one day to the next with no run at all."""
        plants = self._group.plants()
        stamps = {name: _stamp(plant) for name, plant in plants.items()}
        state = stamps, disk.stamp(self._group.settings_file), datetime.now().date()
        if state != self._compared and any(stamps.values()):
            outcomes, self._outcomes = self._outcomes, {}
            self._compared, self._compared_at_s = state, time.monotonic()
            try:
                comparison = publish_comparison(self._group, outcomes, with_site=True, wait_s=60)
                news = [self._words("group.compared", n=len(plants)), *comparison.notices]
            except Exception as fault:
                cause = str(explained(fault, self._group.home, self._words.language))
                news = [self._words("group.not_compared", cause=cause)]
            self._tell(Message("group.at", at=datetime.now(), news=" ".join(news)))


def _greeting(name: str, plant: Plant) -> Message:
    now = datetime.now(UTC)
    try:
        watched_since(plant, now)
        timetable = Timetable.stated(plant)
    except (BathtubError, OSError) as fault:
        return Message("group.unscheduled", plant=name, cause=explained(fault, plant, "en").message)
    return Message("group.scheduled", plant=name, **vars(timetable), next_at=timetable.next_after(now))


def _stamp(plant: Plant) -> tuple[int, ...]:
    with suppress(OSError):
        return disk.stamp(plant.archive / "runs.jsonl")
    return ()
