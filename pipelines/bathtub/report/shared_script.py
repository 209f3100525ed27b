"""`plant.js`: what all pages share. The charts' specifications, the tables' columns, the names, the language."""

import json
from dataclasses import asdict
from typing import Any
from urllib.parse import quote
from zoneinfo import ZoneInfo

from babel import Locale

from bathtub.report.batch import Batch
from bathtub.report.links import page_address
from bathtub.report.pages import DetailPages, detail_pages, main_pages
from bathtub.report.reading import Report
from bathtub.wording import Words, catalogue
from bathtub.wording.formats import UNKNOWN, number_style

NUMBER_STYLES = ("int", "num", "num1", "num2", "h", "pct", "pct0", "pct2", "money")
_MOST_PAGELESS = 20_000


def shared_script(report: Report, batches: list[Batch]) -> bytes:
    words = report.words
    shared = {
        "locale": _locale(words),
        "words": {key.removeprefix("browser."): words.forms(key) for key in catalogue("browser")},
        "freshness": _freshness(report),
        "figures": {name: figure for batch in batches for name, figure in batch.figures.items()},
        "empty": [page_address(batch.kind.name) for batch in batches if batch.is_empty],
        "pages": [[words(page.title), page_address(page.name)] for page in main_pages(report.topics)],
        "lines": _lines(report),
        "details": {
            name: {"title": words(kind.title), "pages": report.pages(name).rows(), "elsewhere": _pageless(report, kind)}
            for name, kind in detail_pages(report.topics).items()
        },
    }
    return f"const Bathtub = {json.dumps(shared, separators=(',', ':'))};\n".encode()


def _lines(report: Report) -> list[tuple[Any, ...]]:
    """Each line's assets, by which a family's work orders are narrowed to a line."""
    if "family" not in detail_pages(report.topics):
        return []
    return report.frame(
        "select line, list(asset order by asset) from assets where line is not null group by 1 order by 1"
    ).rows()


def _pageless(report: Report, kind: DetailPages) -> list[tuple[str, str, str | None]]:
    """Search finds what has no page of its own in the table that lists them all."""
    names = report.names(kind.name).slice(len(report.pages(kind.name)), _MOST_PAGELESS)
    return [(name, f"{page_address(kind.under)}?find={quote(name, safe='')}#list", note) for name, note in names.rows()]


def _freshness(report: Report) -> dict[str, Any] | None:
    """Whether the data is stale is for the reader's clock to say: a run that no longer happens cannot.

    A history that was already old when it first arrived is a study of the past, which calls for no alarm.
    """
    row = report.staleness
    if not row:
        return None
    zone = ZoneInfo(report.plant["timezone"])
    stale, last = (row[name].replace(tzinfo=zone).timestamp() * 1000 for name in ("stale_at", "last_record_at"))
    return {
        "staleAt": stale,
        "lastAt": last,
        "lastDay": report.words.format(row["last_record_at"], "date"),
        "study": row["study"],
    }


def _locale(words: Words) -> dict[str, Any]:
    locale = Locale(words.language)
    months, days = locale.months["format"], locale.days["format"]
    return {
        "language": words.language,
        "unknown": UNKNOWN,
        "failure": words("terms.kind.failure"),
        "numbers": {style: asdict(number_style(style, words.language, words.currency)) for style in NUMBER_STYLES},
        "months": [months["wide"][month] for month in range(1, 13)],
        "shortMonths": [months["abbreviated"][month] for month in range(1, 13)],
        "days": [days["wide"][(day - 1) % 7] for day in range(7)],
        "shortDays": [days["abbreviated"][(day - 1) % 7] for day in range(7)],
    }
