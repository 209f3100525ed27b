import json
import os
import re
import shutil
import sys
import threading
from datetime import date, datetime
from urllib.error import HTTPError
from urllib.parse import unquote
from urllib.request import urlopen

import duckdb
import pytest

from bathtub import BathtubError
from bathtub.flow.group.comparison import publish_comparison
from bathtub.flow.group.outcome import PlantOutcome
from bathtub.group import Group
from bathtub.serve import SiteServer
from bathtub.warehouse.publish import SITE_MARK
from tests.conftest import lay
from tests.groups import THREE_PLANTS, ask, contents
from tests.nights import Nights
from tests.report.browsing import PHONE
from tests.report.conftest import browser, visit  # noqa: F401
from tests.report.sites import Site
from tests.report.test_every_page_in_a_browser import FAULTS, serious_findings

HOSTILE = "<script>alert(1)</script>"
UNTIMED = {
    "l'île #2/bathtub.toml": f"plant.name = '{HOSTILE}'",
    "l'île #2/inbox/log.csv": "asset,started_at\nP1,2024-01-01 08:00\nP1,2024-06-20 08:00\nP1,2024-12-20 08:00\n",
    "l'île #2/assets.csv": f"asset,model\nP1,{HOSTILE}\n",
}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = tmp_path_factory.mktemp("group")
    lay(folder, THREE_PLANTS | UNTIMED)
    for plant in Group(folder).plants().values():
        Nights(plant.root).run(as_of=datetime(2025, 1, 1))
        lay(plant.site, {"index.html": plant.root.name, SITE_MARK: ""})
    publish_comparison(Group(folder), {}, False, 0)
    return folder


@pytest.fixture
def group(published, tmp_path):
    return Group(shutil.copytree(published, tmp_path / "group"))


def test_each_plant_has_the_figures_of_its_own_report(published):
    figures = "select failures, required_h, availability, mtbf_h, mttr_h, mtbf_lower_h from plant_kpis"
    for name in ("north", "south", "west"):
        (own,) = ask(published / name, figures)
        assert ask(published, f"{figures} where span = 'all' and plant = '{name}'") == [pytest.approx(own)]


def test_the_group_s_ratios_come_from_summed_hours_and_unknown_time_is_not_uptime(published):
    required_h, downtime_h = 2 * 24 * (366 + 366 + 292), 28 * 2 + 106 * 4 + 22 * 2
    row = ask(published, "select plant_count, failures, availability, mttr_h from overall_kpis where span = 'all'")
    assert row == [pytest.approx((4, 159, 1 - downtime_h / required_h, downtime_h / 156))]


def test_the_plants_are_also_compared_over_the_months_that_they_share(published):
    months = ask(published, "select common_first_month, common_last_month from plant_group")
    assert months == [(date(2024, 4, 1), date(2024, 12, 1))]
    north = "select failures, required_h, asset_count from plant_kpis where span = 'common' and plant = 'north'"
    assert ask(published, north) == [(20, 2 * 24 * 275, 2)]


def test_currencies_are_never_added(published):
    assert ask(published, "from currency_costs") == [("EUR", 2, 13400), ("USD", 1, 2200)]


def test_a_model_is_matched_across_spellings_and_the_plant_where_it_fails_more_is_named(published):
    rows = ask(published, "select plant, standing from model_plant_kpis where model = 'KR 210' and span = 'all'")
    assert rows == [("north", "better"), ("south", "worse"), ("west", "better")]


def test_every_table_and_column_is_commented(published):
    for listing in ("duckdb_tables()", "duckdb_columns()"):
        assert ask(published, f"from {listing} where schema_name = 'main' and not internal and comment is null") == []


def test_failed_stale_damaged_and_new_plants_are_named(group):
    lay(group.root, {"west/warehouse.duckdb": "not a database" * 999, "new/inbox/log.csv": ""})
    outcomes = {"north": PlantOutcome("north", "failed", message="Busy.")}
    comparison = publish_comparison(group, outcomes, False, 0)
    assert ask(group.root, "select status, compared, stale from plants") == [
        ("published", True, True),
        ("never_run", False, False),
        ("failed", True, False),
        ("published", True, False),
        ("unreadable", False, False),
    ]
    assert [notice[:21] for notice in comparison.notices] == [
        "The last run of north",
        "new, west are left ou",
        "The records of l'île ",
    ]


def test_a_plant_with_no_history_is_not_taken_for_one_that_never_fails(group, published):
    register = {"assets.csv": "asset,model\nP1,KR 210\n", "bathtub.toml": "plant.start = 2024-06-01"}
    Nights(group.root / "new").run(register, as_of=datetime(2025, 1, 1))
    assert "new is left out" in publish_comparison(group, {}, False, 0).notices[0]
    for table in ("overall_kpis", "model_plant_kpis"):
        assert contents(group.root)[table] == contents(published)[table]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_folder_whose_name_is_not_utf_8_is_named_and_stops_nothing(tmp_path):
    lay(tmp_path, {"new/inbox/log.csv": "", os.fsdecode("Nîmes/inbox/log.csv".encode("cp1252")): ""})
    assert "Nîmes was passed over" in publish_comparison(Group(tmp_path), {}, False, 0).notices[-1]
    assert ask(tmp_path, "select plant from plants") == [("new",)]


def test_an_analyst_s_work_survives_and_a_writer_holds_nothing_up(group):
    with duckdb.connect(group.home.warehouse) as writer:
        writer.execute("create table mine as select 7")
        assert publish_comparison(group, {}, False, 0).warehouse == group.home.waiting_warehouse
    assert not publish_comparison(group, {}, False, 0).warehouse_held
    assert ask(group.root, "from mine") == [(7,)]


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_site_links_to_each_plant_and_keeps_users_text_as_text(group, language):
    lay(group.root, {"group.toml": f"group.language = '{language}'"})
    site = publish_comparison(group, {}, True, 0).site
    pages = {path: path.read_text("utf-8") for path in site.rglob("*.html")}
    assert len(pages) == 5 + 2
    assert not any(HOSTILE in page for page in pages.values())
    assert f'lang="{language}"' in pages[site / "index.html"]
    for path, page in pages.items():
        links = re.findall(r'<a [^>]*href="([^"#?]+)', page)
        assert all((path.parent / link).exists() for link in links), path
    datasets = map(json.loads, re.findall(r'id="data-\w+">(.*?)</script>', pages[site / "index.html"]))
    addresses = {address for data in datasets for address in data["columns"].get("address", [])}
    assert {(site / unquote(address)).read_text("utf-8") for address in addresses} == set(group.plants())


def test_every_kind_of_page_draws_on_a_phone_and_passes_axe(group, visit):  # noqa: F811
    site = Site(publish_comparison(group, {}, True, 0).site, build=None, warehouse=None)
    visitor, faults = visit(site, viewport=PHONE), {}
    for address in site.one_page_of_each_kind():
        page = visitor.open(address)
        faults[address] = page.evaluate(FAULTS) + serious_findings(page)
    assert list(faults.values()) == [[]] * 6


def test_a_group_in_which_nothing_has_published_still_has_a_site_that_says_so(tmp_path):
    lay(tmp_path, {"new/inbox/log.csv": ""})
    site = publish_comparison(Group(tmp_path), {}, True, 0).site
    assert "nothing to compare" in (site / "index.html").read_text("utf-8")


def test_someone_else_s_site_folder_is_left_alone(group):
    lay(group.root, {"site/mine.html": "mine"})
    with pytest.raises(BathtubError):
        publish_comparison(group, {}, True, 0)
    assert [path.name for path in group.home.site.iterdir()] == ["mine.html"]


def test_the_server_gives_the_reports_and_nothing_else_of_the_folders(group):
    lay(group.root, {"site/index.html": "group", f"site/{SITE_MARK}": "", "group.toml": "", "notes/site/a.txt": ""})
    with SiteServer(group.home, "127.0.0.1", 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        assert [urlopen(server.url + page).read() for page in ("", "north/site/index.html")] == [b"group", b"north"]
        for private in ("group.toml", "warehouse.duckdb", "north/inbox/log.csv", "notes/site/a.txt", "north/"):
            with pytest.raises(HTTPError, match="404"):
                urlopen(server.url + private)
        server.shutdown()
