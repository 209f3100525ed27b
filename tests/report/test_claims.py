"""What the pages on reliability, the plan, the forecast and the method may claim."""

import re

import pytest

from bathtub.report.findings import main_findings
from bathtub.report.links import detail_address
from bathtub.warehouse.connection import connect
from bathtub.wording import Words
from tests.flow.steps.test_plan import ERRATIC, HEADER, REGULAR, failures
from tests.report.sites import site_of


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A catch-all family that wears out, a retired asset, and a stop that began before the window."""
    history = failures(REGULAR, "F1", "Other") + failures(ERRATIC[:6], "F2") + failures(ERRATIC[:6], "F3")
    files = {
        "inbox/log.csv": HEADER + history + "F2,Belt,failure,,2023-12-31 00:00,59,500,\n",
        "assets.csv": "asset,retired\nF3,2025-01-05\n",
        "bathtub.toml": "plant.start = 2024-01-01",
    }
    return site_of(files, tmp_path_factory.mktemp("plant"))


def test_too_few_failures_to_tell_are_not_called_random(site):
    assert "Not proven, all families together. Nothing speaks against a constant rate" in site.text(
        detail_address("asset", "F2")
    )


def test_the_reliability_page_names_what_stands_out(site):
    assert "Other wears out on F1." in site.text("reliability.html")


def test_failures_avoided_come_with_the_replacements_that_they_take(site):
    assert re.search(r"about [\d.]+ failures a year, for [\d.]+ planned replacements", site.text("plan.html"))


def test_a_catch_all_family_gets_no_spares_and_a_warning_in_the_plan(site):
    assert "a stock of" in site.text(detail_address("family", "Belt"))
    assert "a stock of" not in site.text(detail_address("family", "Other"))
    assert "This family is a catch-all" in site.html("plan.html")
    assert "This family is a catch-all" in site.build.table("maintenance_plan").filter(asset="F1")["caution"].item()


def test_a_retired_asset_gets_no_advice_and_the_forecast_says_that_it_is_left_out(site):
    page = site.html(detail_address("asset", "F3"))
    assert "The asset is out of service" in page
    assert "repair it when it fails" not in page
    assert "1 asset out of 3 is left out" in site.text("forecast.html")


def test_an_asset_has_one_mttr_though_a_stop_began_before_the_window(site):
    assert set(re.findall(r"MTTR ([\d.]+) h", site.text(detail_address("asset", "F2")))) == {"7"}


def test_the_forecast_warns_that_it_rests_on_a_hole_in_the_record(tmp_path):
    days = [f"M1,Belt,2024-{month:02}-{day:02}" for month in range(1, 7) for day in range(1, 29)]
    site = site_of({"inbox/log.csv": "\n".join(["asset,family,started_at", *days, "M1,Belt,2024-12-31"])}, tmp_path)
    for page in ("forecast.html", detail_address("asset", "M1"), detail_address("family", "Belt")):
        assert "If an export is missing, this forecast and the spares are too low." in site.text(page), page


def test_the_method_page_works_out_every_entry_for_a_plant_with_every_input(sites):
    page = sites("sample").html("method.html")
    assert page.count("<b>Ici") == page.count('class="bt-card bt-definition"') > 50
    assert "ne permettent pas de le calculer" not in page


def test_a_register_with_no_history_is_no_proof_of_reliability(tmp_path):
    site = site_of({"assets.csv": "asset,line\nM1,A\n", "bathtub.toml": "plant.start = 2024-01-01"}, tmp_path)
    assert "MTBF" not in site.text(detail_address("asset", "M1"))
    assert "There is no history to report on yet." in site.text("drift.html")
    with connect(site.warehouse) as connection:
        assert main_findings(connection, Words("en")) == []
