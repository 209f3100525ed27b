"""One run's state, and the steps that fill it.

A step is a plain function under `flow/steps/`. Its first parameter is the build, and each further one names the step
whose result it needs. Dagster makes an asset of each, under the function's name.
"""

import inspect
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any, TypeVar

import polars as pl

from bathtub.flow.journal import Journal
from bathtub.plant import Plant
from bathtub.settings import Settings
from bathtub.warehouse.load import read_table
from bathtub.warehouse.schema import declared_tables
from bathtub.wording import Words

StepFunction = TypeVar("StepFunction", bound=Callable[..., Any])

_LONG_TABLE = 50_000


@dataclass(frozen=True)
class Step:
    name: str
    group: str  # inputs, analyses or outputs
    function: Callable[..., Any]
    needs: tuple[str, ...]


_STEPS: dict[str, Step] = {}


def step(group: str) -> Callable[[StepFunction], StepFunction]:
    def register(function: StepFunction) -> StepFunction:
        needs = tuple(inspect.signature(function).parameters)[1:]
        _STEPS[function.__name__] = Step(function.__name__, group, function, needs)
        return function

    return register


@cache
def all_steps() -> dict[str, Step]:
    package = import_module("bathtub.flow.steps")
    for module in iter_modules(package.__path__):
        import_module(f"{package.__name__}.{module.name}")
    return _STEPS


def upstream_of(name: str) -> tuple[str, ...]:
    """The steps that must come first.

    The warehouse takes the tables of every input and analysis. The histories are read before any other input, because
    they settle the plant's language.
    """
    steps = all_steps()
    if name == "warehouse":
        return tuple(other.name for other in steps.values() if other.group != "outputs")
    return steps[name].needs or (() if name == "archive" else ("current_rows",))


@dataclass
class Build:
    plant: Plant
    settings: Settings
    files: tuple[Path, ...] = ()  # named on the command line, beside the inbox
    as_of: datetime | None = None  # on the plant's clock, unless it carries a zone
    with_site: bool = True
    now: datetime = field(default_factory=lambda: datetime.now(UTC))
    detected_language: str | None = None  # set by the first input whose column names tell
    trigger: str = "command"
    _results: dict[str, Any] = field(default_factory=dict)
    _frames: dict[str, list[pl.DataFrame]] = field(default_factory=lambda: defaultdict(list))
    _released: dict[str, tuple[Path, int]] = field(default_factory=dict)
    _row_counts: dict[str, dict[str, int]] = field(default_factory=dict)

    @property
    def words(self) -> Words:
        return Words(self.settings.plant.language or self.detected_language or "en", self.settings.plant.currency)

    @cached_property
    def journal(self) -> Journal:
        return Journal(self.plant, self.now, self.trigger)

    def has_run(self, name: str) -> bool:
        return name in self._results

    def progress(self) -> tuple[int, int]:
        """How many steps are done, out of how many."""
        return len(self._results), len(all_steps())

    def result(self, name: str) -> Any:
        """A step's result. The step runs once, after those that it needs."""
        if name not in self._results:
            for earlier in upstream_of(name):
                self.result(earlier)
            wanted, before = all_steps()[name], self.heights()
            self._results[name] = wanted.function(self, *(self._results[need] for need in wanted.needs))
            self._row_counts[name] = {
                table: rows - before.get(table, 0)
                for table, rows in self.heights().items()
                if rows != before.get(table)
            }
        return self._results[name]

    def row_counts(self, name: str) -> dict[str, int]:
        """How many rows a finished step stored, by table."""
        return self._row_counts[name]

    def store(self, **frames: pl.DataFrame) -> None:
        """Add rows to declared tables. Columns that a table does not declare are dropped."""
        for name, frame in frames.items():
            self._frames[name].append(declared_tables()[name].conform(frame, self.settings.plant.timezone))

    def table(self, name: str) -> pl.DataFrame:
        """All that has been stored in a table so far."""
        if name in self._released:
            return read_table(self._released[name][0], name)
        return pl.concat([declared_tables()[name].schema.to_frame(), *self._frames.get(name, [])])

    def heights(self) -> dict[str, int]:
        """How many rows are stored so far, by table."""
        held = {name: sum(map(len, frames)) for name, frames in self._frames.items()}
        return held | {name: rows for name, (_, rows) in self._released.items()}

    def drop_results(self) -> None:
        """Make room for the warehouse: on a long history, let go of what the steps worked out beside their tables."""
        if any(rows > _LONG_TABLE for rows in self.heights().values()):
            self._results |= {name: None for name in upstream_of("warehouse") if name != "archive"}

    def release(self, warehouse: Path) -> None:
        """Make room for the site: long tables are read back from the warehouse from now on, while it stays there.

        The accounts of the sources are kept, since the summary is drawn from them once it has moved.
        """
        for name, rows in self.heights().items():
            if rows > _LONG_TABLE and declared_tables()[name].topic != "sources":
                self._frames.pop(name, None)
                self._released[name] = warehouse, rows
