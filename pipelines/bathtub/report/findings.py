"""The few sentences that sum up a plant, for the console and the home page. Light to import: no charts, no frames."""

from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection

from bathtub.report.links import detail_address, page_address
from bathtub.wording import LANGUAGES, Words

PLACEHOLDER_NAMES = {"asset": "Unassigned", "family": "Unclassified"}


@dataclass(frozen=True)
class Finding:
    text: str  # plain text
    link: str  # the evidence, from the top of the site
    tone: str = ""  # good, warn or bad
    outcome: str = ""  # what acting on it would bring


def main_findings(connection: DuckDBPyConnection, words: Words) -> list[Finding]:
    """Up to three: what to attack first, how available the plant is, and what is ageing. Life tests fill the rest."""
    found = [
        _heaviest(connection, words, "family"),
        _availability(connection, words),
        _ageing(connection, words),
        _heaviest(connection, words, "asset"),
        *life_tests(connection, words),
    ]
    return [finding for finding in found if finding][:3]


def is_vague(family: str) -> bool:
    """Whether a family is a catch-all, such as Other, which nobody can act on."""
    return family.casefold() in vague_names()


def vague_names() -> list[str]:
    return [name for language in LANGUAGES for name in Words(language)("findings.vague.names").split(", ")]


def _heaviest(connection: DuckDBPyConnection, words: Words, item: str) -> Finding | None:
    top = _first(connection, f"from {item}_pareto where {item} <> '{PLACEHOLDER_NAMES[item]}' order by rank")
    if top is None:
        return None
    if item == "family" and is_vague(top[item]):
        text = words("findings.vague.family", whole=words(f"pareto.whole.{top['ranked_by']}"), **top)
    else:
        text = words(f"findings.heaviest.{item}.{top['ranked_by']}", **top)
    return Finding(text, page_address("priorities", f"by-{item}"))


def _availability(connection: DuckDBPyConnection, words: Words) -> Finding | None:
    plant = _first(connection, "from plant_kpis where required_h > 0 and exists (from interventions)")
    if plant is None:
        return None
    if not plant["failures"]:
        key = "no_failure"
    elif plant["availability"] is None or plant["mttr_h"] is None:
        key = "untimed"
    else:
        key = "timed"
    return Finding(words(f"findings.availability.{key}", n=plant["failures"], **plant), page_address("availability"))


def _ageing(connection: DuckDBPyConnection, words: Words) -> Finding | None:
    """The wear-out or worsening trend that weighs most, if it makes 1% of the plant's losses. A named part leads."""
    fit = _first(
        connection,
        """
        select fit.*, fit.failures as n, coalesce(part.share, 1) * coalesce(machine.share, pool.share) as weight
        from life_fits as fit
        left join asset_family_pareto as part on (part.asset, part.family) = (fit.asset, fit.family)
        left join family_pareto as pool on level = 'family' and pool.family = fit.family
        left join asset_pareto as machine on machine.asset = fit.asset
        where level <> 'test' and fit.family is distinct from 'Unclassified'
          and weight >= 0.01
          and (verdict = 'wear_out' or (verdict = 'trending' and trend = 'worsening'))
        order by level = 'asset', weight desc, level desc, fit.asset, fit.family
        """,
    )
    if fit is None:
        return None
    return Finding(words(f"findings.{fit['verdict']}.{fit['level']}", **fit), page_address("reliability"))


def life_tests(connection: DuckDBPyConnection, words: Words) -> list[Finding]:
    """A sequential test's decision leads, then the laws that are not a constant rate."""
    tests = _rows(
        connection,
        """
        select test, decision, good_mtbf, bad_mtbf, time_to_accept, verdict, beta, b10, reason,
               coalesce(' ' || life_tests.unit, '') as u
        from life_tests join life_fits using (fit_id)
        order by decision is null, verdict = 'unknown', verdict = 'random', life_fits.failures desc, test
        """,
    )
    findings = []
    for test in tests:
        if test["decision"]:
            said = words(f"life_tests.decided.{test['decision']}", **test)
        else:
            said = words("findings.test.wear_out", **test) if test["verdict"] == "wear_out" else test["reason"]
        text = words("findings.test.said", test=test["test"], said=said)
        findings.append(Finding(text, detail_address("test", test["test"])))
    return findings


def _first(connection: DuckDBPyConnection, query: str) -> dict[str, Any] | None:
    return next(iter(_rows(connection, f"{query} limit 1")), None)


def _rows(connection: DuckDBPyConnection, query: str) -> list[dict[str, Any]]:
    result = connection.execute(query)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]
