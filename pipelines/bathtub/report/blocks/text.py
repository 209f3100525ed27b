"""Blocks of words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import polars as pl

from bathtub.report.batch import Batch, Stamp, Text
from bathtub.report.findings import Finding
from bathtub.report.pages import detail_pages, main_pages
from bathtub.report.reading import Report


@dataclass
class Paragraph:
    text: Text
    link: str | None = None  # an address from the top of the site
    link_text: str | None = None  # by default, where the link leads

    tone: ClassVar[str] = "plain"

    def html(self, batch: Batch) -> pl.DataFrame:
        stamp = Stamp(batch, batch.having(self.text).select("page"))
        link_text = self.link and (self.link_text or _destination(batch.report, self.link))
        return stamp.html(
            "blocks/paragraph.html", tone=self.tone, text=stamp.say(self.text), link=self.link, link_text=link_text
        )


class Lead(Paragraph):
    """The finding that opens a page or a section."""

    tone = "lead"


class Note(Paragraph):
    """Small print under the figures that it qualifies."""

    tone = "how"


class Notice(Paragraph):
    """Something that the reader must know before trusting the figures."""

    tone = "notice"


class Missing(Paragraph):
    """Why there is nothing to show, and which input would fill the place."""

    tone = "missing"


@dataclass
class Findings:
    """A card of sentences, each with a link to its evidence."""

    title: str
    findings: Sequence[Finding]
    numbered: bool = False
    definition: str | None = None  # an anchor of the method page
    note: str | None = None

    def html(self, batch: Batch) -> pl.DataFrame:
        destinations = {finding.link: _destination(batch.report, finding.link) for finding in self.findings}
        return Html("blocks/findings.html", **vars(self), destinations=destinations).html(batch)


@dataclass
class Definition:
    """An entry of the method page. A tile, a table heading or a chart links to the entry named after its column."""

    anchor: str
    name: str
    meaning: str
    formula: str | None = None
    worked: str | None = None  # the formula with the plant's own numbers

    def html(self, batch: Batch) -> pl.DataFrame:
        batch.report.definitions.add(self.anchor)
        return Html("blocks/definition.html", **vars(self)).html(batch)


class Html:
    """A template of `reports/templates/`. A value that is a frame of texts differs from page to page."""

    def __init__(self, template: str, /, **values: Any) -> None:
        self.template = template
        self.values = values

    def html(self, batch: Batch) -> pl.DataFrame:
        stamp = Stamp(batch, batch.pages.select("page"))
        return stamp.html(self.template, **{name: stamp.say(value) for name, value in self.values.items()})


def _destination(report: Report, address: str) -> str:
    """What a link to that address is called."""
    words, (path, _, anchor) = report.words, address.partition("#")
    name, in_folder, _ = path.removesuffix(".html").partition("/")
    if anchor == "interventions":
        return words("site.link.interventions")
    if in_folder and (details := detail_pages(report.topics).get(name)):
        kind = words(details.title)
        return kind if " " in kind else words("site.link.page", kind=kind.lower()).capitalize()
    if name == "index" and anchor:
        return words("site.link.list")
    return words(next((page.title for page in main_pages(report.topics) if page.name == name), "site.see"))
