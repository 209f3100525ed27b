"""Take the inbox and the files named on the command line into the archive, oldest first."""

import json
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from bathtub import disk
from bathtub.errors import Refusal
from bathtub.ingest.archive import Archive, Unsettled, Version
from bathtub.plant import Plant, name_as_text
from bathtub.wording import Message

# A file written again within the same tick of its file system's clock keeps its stamp; FAT ticks every two seconds.
_TICK_NS = 3 * 10**9
_IN_TRANSIT = {".tmp", ".part", ".partial", ".filepart", ".crdownload"}  # renamed once the transfer is complete


@dataclass
class Intake:
    archive: Archive
    arrivals: list[Version] = field(default_factory=list)  # what this run is the first to read, or reads again
    unreadable: dict[str, Message] = field(default_factory=dict)
    unsettled: list[str] = field(default_factory=list)  # changed while read, and left for the next run


def take_in(plant: Plant, files: Iterable[Path], now: datetime) -> Intake:
    intake = Intake(Archive(plant.archive))
    memo = plant.cache / "inbox.json"
    known, hashed = _recall(memo), {}
    for stamp, name, path, from_inbox in _arrivals(plant, files):
        key, began_ns = f"{name} {stamp}", time.time_ns()
        try:
            sha256 = known[key] if key in known and intake.archive.holds(known[key]) else intake.archive.keep(path)
        except Unsettled:
            intake.unsettled.append(name)
        except Refusal as refusal:
            intake.unreadable[name] = refusal.message
        else:
            intake.archive.offer(name, sha256, stamp, now, from_inbox)
            if began_ns - max(stamp[1:3]) > _TICK_NS:
                hashed[key] = sha256
    intake.arrivals = intake.archive.with_status("offered")
    if intake.archive.versions:
        intake.archive.save()
        with suppress(OSError):
            plant.inbox.mkdir(exist_ok=True)  # where the manual says to put the next export
    if hashed != known:
        disk.write(memo, json.dumps(hashed))
    return intake


def name_in_inbox(plant: Plant, path: Path) -> str:
    """A file's name, after its subfolder of the inbox if it has one."""
    return name_as_text(path.relative_to(plant.inbox).as_posix() if path.is_relative_to(plant.inbox) else path.name)


def _arrivals(plant: Plant, files: Iterable[Path]) -> list[tuple[tuple[int, ...], str, Path, bool]]:
    arrived = [path for path in plant.files_in("inbox") if path.suffix.lower() not in _IN_TRANSIT]
    paths = dict.fromkeys([*arrived, *files])
    found = [(disk.stamp(path), name_in_inbox(plant, path), path, path.is_relative_to(plant.inbox)) for path in paths]
    return sorted((arrival for arrival in found if arrival[0]), key=lambda arrival: (arrival[0][1], arrival[1]))


def _recall(memo: Path) -> dict[str, str]:
    """The hashes of files that have not changed since a run read them, by name and stamp."""
    try:
        return dict(json.loads(memo.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
