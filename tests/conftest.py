import gc
import os
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from bathtub.flow.build import Build
from bathtub.plant import Plant
from bathtub.settings import load_settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # as the command does

TODAY = datetime(2026, 6, 1, 12, tzinfo=UTC)
_LONG_FILES = {"test_runs.py", "test_daemon.py", "test_mishaps.py", "test_wheel.py"}


def lay(folder, files):
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.fixture
def built(tmp_path):
    """Lay files in a plant folder and run steps on it, without Dagster: `built(files, "paretos").table(...)`."""

    def build(files, *steps, as_of=None, now=TODAY):
        lay(tmp_path, files)
        plant = Plant(tmp_path)
        moment = datetime.fromisoformat(as_of) if as_of else None
        run = Build(plant, load_settings(plant.settings_file), as_of=moment, now=now)
        for name in steps:
            run.result(name)
        return run

    return build


@pytest.fixture(scope="session")
def public_data():
    """The folder of public histories, life data and fault trees, which the project does not hold."""
    folder = Path(os.environ.get("BATHTUB_PUBLIC_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "histories").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no public data in {folder}: set BATHTUB_PUBLIC_DATA")
    return folder


@pytest.fixture
def nights(tmp_path):
    """A plant folder to run several times."""
    from tests.nights import Nights

    return Nights(tmp_path / "plant")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A worker takes a file at a time, and one takes all that share the built sites. The longest go first."""
    sharing = {item.path for item in items if "sites" in item.fixturenames}
    for item in items:
        group = "sites" if item.path in sharing else f"{item.path.parent.name}.{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))
    items.sort(key=lambda item: (item.path not in sharing, item.path.name not in _LONG_FILES))
