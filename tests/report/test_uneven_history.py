"""A history with a sliver of a last month, a month with no durations, overlapping records and some with no asset."""

import json
import re

import pytest

from bathtub.report.links import detail_address
from tests.report.sites import site_of

ROWS = [
    *(f"M1,Belt,2025-0{month}-{day:02} 08:00,2" for month in (1, 2, 4) for day in (1, 11, 21)),
    "M1,Other,2025-01-01 09:00,2",
    "M1,Belt,2025-03-10 08:00,",
    ",Belt,2025-02-05 08:00,100",
    "M1,Belt,2025-05-01 08:00,12",
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    history = "\n".join(["asset,family,started_at,downtime_h", *ROWS])
    return site_of({"inbox/log.csv": history}, tmp_path_factory.mktemp("uneven"))


def test_a_month_of_one_day_is_not_called_the_worst_and_the_chart_says_that_it_is_left_out(site):
    for address in ("index.html", "drift.html", detail_address("asset", "M1")):
        assert "May 2025 is left out: it holds only 1 day of history." in site.text(address)
    assert "Availability was lowest in January 2025" in site.text("index.html")
    assert "May 2025 holds only 1 day of history." in site.text(detail_address("family", "Belt"))
    assert "day of history" not in site.text("review.html")


def test_a_month_that_had_no_limit_is_not_said_to_be_within_it(site):
    assert "Availability was at its worst in January 2025 (99.1%) The band" in site.text("drift.html")


def test_a_month_with_no_durations_is_not_drawn_as_a_month_with_no_loss(site):
    assert "The line breaks where no failure has a known length." in site.text("index.html")
    cells = json.loads(re.search(r'id="data-d0">(.*?)</script>', site.html("assets.html"))[1])["columns"]
    assert (cells["failure_h"][2], cells["level"][2]) == (None, "No duration")
    assert "Only 91% of failures have a duration" in site.text("assets.html")


def test_thirty_days_get_no_heat_map_of_months(site):
    assert 'id="heat-map"' in site.html("assets.html")
    assert 'id="heat-map"' not in site.html("assets/last-30-days.html")


def test_the_paretos_say_why_they_do_not_add_up_to_the_indicators(site, sites):
    assert "The bars count each failure record that starts in the period (13 here)" in site.text("priorities.html")
    assert "Les barres comptent" not in sites("one_row").text("priorities.html")


def test_records_with_no_asset_are_not_named_as_the_worst_asset(site):
    assert "Most time lost: M1 (32 h)" in site.text("priorities.html")
    unassigned = site.text(detail_address("asset", "Unassigned"))
    assert "These records name no asset" in unassigned and "needs the length of the stops" not in unassigned


def test_a_catch_all_family_is_not_advised_on_and_a_bare_dash_gets_no_tile(site):
    text = site.text(detail_address("family", "Other"))
    assert "Its name states no cause" in text and "Recorded cost" not in text


def test_each_link_of_the_home_page_says_where_it_leads(site):
    names = set(re.findall(r'class="bt-more"[^>]*>([^<]+)<', site.html("index.html")))
    assert {"Family page", "Priorities", "Availability"} <= names and "See" not in names
