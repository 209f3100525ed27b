"""What the home page says, read from the warehouse without building a site."""

from contextlib import ExitStack

import numpy as np
import pytest

from bathtub.report.actions import best_actions
from bathtub.report.findings import main_findings
from bathtub.report.indicators import COMPARED, standing
from bathtub.report.news import news
from bathtub.report.reading import Report
from bathtub.report.topics.overview import overview
from bathtub.report.topics.plan import plan
from bathtub.warehouse.connection import connect


@pytest.fixture
def report_of(built):
    with ExitStack() as opened:

        def report(rows, settings="", columns="asset,family,started_at,downtime_h", as_of="2026-01-01"):
            files = {"bathtub.toml": f"[plant]\nstart = 2025-01-01\n{settings}", "inbox/log.csv": f"{columns}\n{rows}"}
            build = built(files, as_of=as_of)
            return Report(opened.enter_context(connect(build.result("warehouse").path)), build.settings.site)

        yield report


def said(findings):
    return [" ".join(f"{finding.text} {finding.outcome}".split()) for finding in findings]


def test_the_sample_plants_three_actions_are_those_that_its_planted_truths_call_for(sites):
    site = sites("sample")
    with connect(site.warehouse) as connection:
        waiting, drifting, wearing = said(best_actions(Report(connection, site.build.settings.site)))
    assert waiting.startswith("Servo drive : stocker les pièces")
    assert drifting.startswith("Tool turret : réviser LA-03")
    assert wearing.startswith("Hydraulic seal : remplacer avant l'usure") and "Le plan rapporte" in wearing


def test_an_action_is_credited_with_half_its_loss_and_a_catch_all_family_is_not_attacked(report_of):
    report = report_of("M1,Other,2025-03-03 08:00,40\nM1,Belt,2025-04-03 08:00,10", "downtime_cost_per_hour = 100")
    vague, belt = said(best_actions(report))
    assert vague.startswith("“Other” names no cause") and vague.endswith("wins back 20 h (€2,000) a year.")
    assert belt.endswith("Halving that loss wins back 5 h (€500) a year.")
    assert "80% of failure time, yet names no cause" in main_findings(report.connection, report.words)[0].text


def test_a_short_history_promises_nothing_for_a_year(report_of):
    report = report_of("M1,Belt,2025-01-03 08:00,300", columns="asset,family,started_at,cost", as_of="2025-01-11")
    assert said(best_actions(report))[0].endswith("wins back €150 in 10 days.")


def test_the_last_30_days_are_held_against_the_target_and_the_30_before(report_of):
    report = report_of("M1,Belt,2025-11-10 08:00,72\nM1,Belt,2025-12-10 08:00,36", "[targets]\navailability = 0.97")
    assert standing(report.words, report.row(f"from ({COMPARED}) where period = 'last_30_days'")) == (
        "In the 30 days to 31 Dec 2025, availability was 95.0%, "
        "2 points below the target of 97.0% and 5 points above the 30 days before."
    )


def test_the_news_names_what_is_down_and_a_family_never_seen_before(report_of):
    rows = "M1,Belt,2025-02-03 08:00,2025-02-03 09:00\nM2,Motor,2025-12-20 08:00,"
    assert said(news(report_of(rows, columns="asset,family,started_at,ended_at"))) == [
        "M2 has been down since 20 Dec 2025 (Motor).",
        "Motor is new: 1 failure since 20 Dec 2025, and none before.",
        "No failure began in the last 7 days.",
    ]


def test_a_family_that_bears_the_translation_of_unclassified_stays_apart_from_it(report_of):
    report = report_of("M1,Non classé,2025-03-03 08:00,2\n,,2025-04-03 08:00,1", 'language = "fr"')
    rows = report.frame("select asset, family from interventions order by started_at").rows()
    assert rows == [("M1", "Non classé"), ("Sans équipement", "Unclassified")]


def test_a_parameter_stays_a_value_whatever_it_holds(report_of):
    values = ("it's ?'; --\0", -3, 0.5, None, ["a'", "b"])
    assert report_of("M1,Belt,2025-03-03 08:00,2").frame("select ?, 1-?, ?, ?::int, ?", *values).row(0) == (
        values[0],
        4,
        *values[2:],
    )


def test_a_plant_with_life_tests_alone_has_findings(built):
    files = {
        "life/seals.csv": "time (km)\n612\n845\n530\n701\n958\n655\n420\n790\n",
        "life/fans.csv": "time,failed\n5,1\n9,0\n",
        "life/drives.csv": "time,failed\n90000,0\n",
        "bathtub.toml": "life_tests.drives = { good_mtbf = 2000, bad_mtbf = 1000 }",
    }
    build = built(files)
    with connect(build.result("warehouse").path) as connection:
        drives, seals, fans = said(main_findings(connection, build.words))
    assert drives.startswith("Life test “drives”. Accept.")
    assert seals.startswith("Life test “seals”. The units wear out") and seals.endswith(" km.")
    assert fans.endswith("a verdict takes five.")


def test_a_plant_with_no_history_opens_on_what_its_other_files_show(built):
    files = {
        "life/seals.csv": "time (km)\n612\n845\n530\n701\n958\n655\n420\n790\n",
        "readings/meter.csv": "asset,date,measure,value\nM1,2025-01-01,hours,0\nM1,2025-06-01,hours,900\n",
        "systems/air.toml": '[air]\nseries = ["a", "b"]\n[a]\nmtbf_h = 99\nmttr_h = 1\n[b]\nmtbf_h = 9\nmttr_h = 1',
        "amdec/press.csv": "element,failure mode,F,G,D\nSeal,Leaks,2,3,4\nPump,Stops,1,2,1\n",
    }
    build = built(files)
    with connect(build.result("warehouse").path) as connection:
        studies, invitation = filter(None, overview(Report(connection, build.settings.site)))
    seals, press, air = said(studies.findings)
    assert air == "System “air”: its availability is 89.10%."
    assert seals.startswith("Life test “seals”")
    assert press == "AMDEC “press”: the highest criticality is 24, for Seal – Leaks."
    assert invitation.text.startswith("With an export of the interventions")


def test_assets_that_borrow_early_failures_make_one_line_of_the_plan_page(report_of):
    hours = np.cumsum(np.random.default_rng(0).weibull(0.5, (40, 4)) * 300 + 0.1, axis=1)
    rows = (f"M{n},Valve,{np.datetime64('2025-01-02T00:00') + int(60 * h)},0" for (n, _), h in np.ndenumerate(hours))
    report = report_of("\n".join(rows))
    actions = next(block for block in plan(report) if getattr(block, "anchor", "") == "actions")
    each, shared = (table.rows for table in actions.blocks[-2:])
    assert (shared["family", "assets"].rows(), len(each)) == ([("Valve", 40)], 0)
