"""The commands. Each imports what it needs when it is called, so that none pays for another's libraries."""

import io
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import click

from bathtub.language import known_language
from bathtub.memory import tune_memory
from bathtub.plant import Plant
from bathtub.usage import Commands
from bathtub.wording import Message, Words

_PATH = click.Path(path_type=Path, readable=False)
_plant_option = click.option(
    "--plant", "folder", type=_PATH, metavar="DIR", help="The plant folder. Default: this one if it is, else ./plant."
)
_plants_option = click.option(
    "--plants", "group_folder", type=_PATH, metavar="DIR", help="A folder of plant folders: take them all, and compare."
)
_jobs_option = click.option(
    "--jobs", type=click.IntRange(1), metavar="N", help="With --plants: how many run at once. Default: by the cores."
)
_group_alias = click.option(
    "--plant", "--plants", "folder", type=_PATH, metavar="DIR", help="The plant folder, or a folder of plant folders."
)
_no_site_option = click.option("--no-site", is_flag=True, help="Rebuild the warehouse only.")
_wait_option = click.option(
    "--wait", type=click.FloatRange(0), default=600, metavar="SECONDS", help="How long to wait for another run to end."
)


@click.group("bathtub", Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="bathtub", message="%(package)s %(version)s")
def main() -> None:
    """Turn a plant's maintenance history into decisions.

    Exit status: 0 published; 1 published, but a file was refused or a writer held the warehouse; 2 nothing published.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would write a pipe or a log in its legacy code page
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    tune_memory()


@main.command()
@click.argument("folder", type=_PATH, default="demo-plant", metavar="[DIR]")
@_no_site_option
def demo(folder: Path, no_site: bool) -> None:
    """Write a simulated sample plant, and run it.

    DIR is demo-plant unless given.
    """
    with _reporting(folder) as plant:
        from bathtub.sample import write_sample_plant

        write_sample_plant(plant.root)
        _run(plant, site=not no_site)


@main.command()
@click.argument("files", type=_PATH, nargs=-1, metavar="[FILE]...")
@_plant_option
@_plants_option
@_jobs_option
@click.option("--as-of", metavar="DATE[THH:MM]", help="When the window ends. A date includes that day.")
@_no_site_option
@_wait_option
def run(
    files: tuple[Path, ...],
    folder: Path | None,
    group_folder: Path | None,
    jobs: int | None,
    as_of: str | None,
    no_site: bool,
    wait: float,
) -> None:
    """Take the files and the inbox; rebuild warehouse and site."""
    _require_one_or_many(folder, group_folder, jobs)
    if group_folder:
        if files:
            raise click.UsageError("--plants takes no FILE: put it in the inbox of its plant.")
        _run_group(group_folder, as_of=as_of, site=not no_site, jobs=jobs, wait_s=wait)
        return
    with _reporting(folder) as plant:
        _run(plant, files=files, as_of=as_of, site=not no_site, wait_s=wait)


@main.command()
@click.argument("file", type=_PATH)
@_plant_option
def inspect(file: Path, folder: Path | None) -> None:
    """Show how a history would be read; write nothing.

    Prints the columns found, the first rows as understood, and a [[source]] block to paste and adjust.
    """
    with _reporting(folder) as plant:
        from bathtub.inspection import show_inspection

        if not show_inspection(file, plant):
            sys.exit(2)


# A query may open with a `--` comment, which must not pass for an option.
@main.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@click.argument("query", required=False)
@_group_alias
@click.option("--csv", "as_csv", is_flag=True, help="Print plain CSV, with a header.")
def sql(query: str | None, folder: Path | None, as_csv: bool) -> None:
    """Query the warehouse, read-only.

    With no QUERY, open an interactive prompt, or read queries from a pipe.
    """
    if query and query.startswith("-") and "\n" not in query:
        raise click.NoSuchOption(query)
    with _reporting(folder) as plant:
        from bathtub.warehouse.query import Reader

        reader = Reader(plant)
        if query is None:
            from bathtub.warehouse.prompt import converse

            sys.exit(0 if converse(reader, lambda: _words(plant), as_csv, lambda error: _complain(error, plant)) else 2)
        reader.answer(query, as_csv)
        if reader.reads_waiting_copy:
            print(_words(plant)("commands.reads_waiting_copy", path=plant.waiting_warehouse), file=sys.stderr)


@main.command()
@_group_alias
@click.option("--host", default="127.0.0.1", help="0.0.0.0 opens the site to the whole network.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, metavar="PORT")
def serve(folder: Path | None, host: str, port: int) -> None:
    """Serve the site, by default to this machine alone."""
    with _reporting(folder) as plant:
        from bathtub.serve import SiteServer

        with SiteServer(plant, host, port) as server, suppress(KeyboardInterrupt):
            _teller(plant)(Message("commands.serving", url=server.url))
            server.serve_forever()


@main.command()
@_plant_option
@_plants_option
@_jobs_option
@click.option("--ui", is_flag=True, help="Also serve Dagster's web UI, to this machine alone.")
@click.option("--port", type=click.IntRange(1, 65535), default=3000, metavar="PORT", help="The web UI's port.")
def nightly(folder: Path | None, group_folder: Path | None, jobs: int | None, ui: bool, port: int) -> None:
    """Run at each time of plant.nightly, until stopped."""
    _require_one_or_many(folder, group_folder, jobs)
    if group_folder:
        with _reporting(group_folder):
            from bathtub.console import say
            from bathtub.flow.group.daemon import run_nightly_plants
            from bathtub.group import Group

            run_nightly_plants(Group.find(group_folder), jobs, port if ui else None, say)
        return
    with _reporting(folder) as plant:
        from bathtub.flow.daemon import run_nightly

        run_nightly(plant, port if ui else None, _teller(plant))


@main.command()
@click.option("--plants", "group_folder", type=_PATH, metavar="DIR", required=True, help="The group's shared folder.")
@click.option(
    "--jobs", type=click.IntRange(1), metavar="N", help="How many plants it runs at once. Default: by the cores."
)
def worker(group_folder: Path, jobs: int | None) -> None:
    """Take a group's runs from its cluster, until stopped."""
    with _reporting(group_folder) as home:
        from bathtub.flow.group.local import default_jobs
        from bathtub.flow.group.worker import become_worker
        from bathtub.group import Group

        become_worker(Group.find(group_folder), jobs or default_jobs(), _teller(home))


@main.command()
@click.argument("file")
@_plant_option
@click.option("--all", "every_version", is_flag=True, help="Every version of it, not only the latest.")
@_wait_option
def forget(file: str, folder: Path | None, every_version: bool, wait: float) -> None:
    """Withdraw a file loaded by mistake, without destroying it.

    FILE is a history's name or path, or the start of one version's sha256.
    """
    with _reporting(folder) as plant:
        from bathtub.flow.forget import forget

        forget(plant, file, every_version, wait, _teller(plant))


@main.command()
@click.argument("asset")
@_plant_option
@click.option("--output", type=_PATH, metavar="FILE", help="Where to write. Default: amdec/ASSET.xlsx in the plant.")
def amdec(asset: str, folder: Path | None, output: Path | None) -> None:
    """Write an AMDEC (FMECA) workbook, filled from the history.

    ASSET is a code, or a name of the register. No file is ever replaced.
    """
    with _reporting(folder) as plant:
        from bathtub.amdec.starter import write_starter

        for message in write_starter(plant, asset, _words(plant), output):
            _teller(plant)(message)


def _run(plant: Plant, **options: Any) -> None:
    from bathtub.console import ProgressDisplay, show_summary

    with ProgressDisplay() as display:
        from bathtub.flow.run import run

        result = run(plant.root, watcher=display, **options)
    show_summary(result)
    sys.exit(result.exit_status)


def _run_group(folder: Path, **options: Any) -> None:
    with _reporting(folder):
        from bathtub.console import say, show_summary
        from bathtub.flow.group.run import run_plants

        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the plants' runs stop with this one
        result = run_plants(folder, progress=lambda line: say(line, on_stderr=True), **options)
        show_summary(result)
        sys.exit(result.exit_status)


def _require_one_or_many(folder: Path | None, group_folder: Path | None, jobs: int | None) -> None:
    if folder and group_folder:
        raise click.UsageError("Give --plant or --plants, not both.")
    if jobs and not group_folder:
        raise click.UsageError("--jobs goes with --plants.")


@contextmanager
def _reporting(folder: Path | None) -> Iterator[Plant]:
    """Find the plant, and turn any fault into its message and exit status 2."""
    plant = Plant.find(folder)
    try:
        yield plant
        sys.stdout.flush()
    except BrokenPipeError:  # `| head` has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (Exception, KeyboardInterrupt) as fault:
        _complain(fault, plant)
        sys.exit(2)


def _complain(fault: BaseException, plant: Plant) -> None:
    from bathtub.console import say
    from bathtub.flow.faults import explained

    say(str(explained(fault, plant, _words(plant).language)), "error", on_stderr=True)


def _teller(plant: Plant) -> Callable[[Message], None]:
    from bathtub.console import say

    return lambda message: say(_words(plant).say(message))


def _words(plant: Plant) -> Words:
    from bathtub.group import Group, holds_plants

    return Words(Group(plant.root).language() if holds_plants(plant.root) else known_language(plant))
