"""Build the report site from a warehouse.

Each kind of page is composed once, for all its pages, from the blocks that the topics give. MkDocs builds one empty
shell for each kind, and the pages are stamped from it: users' text never meets Markdown, and 2,000 pages cost what
it takes to write them.
"""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy  # noqa: F401  # loaded now, since Altair on one thread trips on a module that another is still importing

from bathtub.report.batch import Batch
from bathtub.report.composing import batches, compose, unchecked_charts
from bathtub.report.reading import Report
from bathtub.report.shared_script import shared_script
from bathtub.report.shells import Shell, build_with_mkdocs, shell_addresses, take_shell, write_sources
from bathtub.report.vega import vega_script
from bathtub.report.writing import write_pages
from bathtub.settings.site import SiteSettings
from bathtub.warehouse.connection import connect

_THREADS = 3


def build_site(
    warehouse: Path,
    destination: Path,
    options: SiteSettings,
    builder: Callable[[Path, Path], None] = build_with_mkdocs,
    kind: type[Report] = Report,
) -> None:
    """Write the whole site into `destination`. `builder` turns the sources' configuration file into shells."""
    with vega_script(destination / "scripts" / "vega.js"), connect(warehouse) as connection:
        connection.execute("set threads = 1")  # each query on the thread that asks, or that thread spins as it waits
        report = kind(connection, options)
        # Polars, DuckDB and the disk leave the interpreter free, so the kinds of page overlap well.
        with ThreadPoolExecutor(_THREADS) as threads, unchecked_charts():
            shells = threads.submit(_shells, report, destination, builder)
            method, *others = batches(report)
            compose(method)  # the others link to its entries
            written = list(threads.map(lambda batch: _write(batch, shells, destination), [*others, method]))
        (destination / "scripts" / "plant.js").write_bytes(shared_script(report, written))


def _shells(report: Report, destination: Path, builder: Callable[[Path, Path], None]) -> dict[str, Shell]:
    with TemporaryDirectory(prefix="bathtub-site-") as sources:
        builder(write_sources(Path(sources), report), destination)
    return {address: take_shell(destination, address, report) for address in shell_addresses(report.topics)}


def _write(batch: Batch, shells: Future[dict[str, Shell]], destination: Path) -> Batch:
    if "html" not in batch.pages.columns:
        compose(batch)
    write_pages(batch, [shells.result()[address] for address in batch.kind.shells], destination)
    batch.datasets.clear()
    batch.files.clear()
    return batch
