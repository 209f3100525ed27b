import csv
import io
import re
from datetime import datetime

import openpyxl
import polars as pl
import pytest
from playwright.sync_api import expect

from bathtub.report.links import detail_address
from bathtub.report.scopes import scope_address, scope_of
from bathtub.report.shared_script import NUMBER_STYLES
from bathtub.resources import resource
from tests.report.browsing import PHONE, cells
from tests.report.sites import HOSTILE_NAMES


def downloaded(page, table, label):
    with page.expect_download() as download:
        table.get_by_role("button", name=re.compile(label)).click()
    return download.value.path().read_bytes()


def test_a_bar_leads_to_its_family_then_to_an_asset_and_to_the_row_of_the_source_file(sites, visit):
    site = sites("sample")
    page = visit(site).open("priorities.html")
    for chart, name in [
        ("#by-family .bt-chart", site.build.table("family_pareto")["family"][0]),
        ("#assets .bt-chart", site.build.table("family_asset_pareto").filter(family="Servo drive")["asset"][0]),
    ]:
        page.locator(chart).nth(2).scroll_into_view_if_needed()
        page.locator(chart).nth(2).locator(".role-mark path").first.click()
        expect(page.locator("h1")).to_have_text(name)
    table = page.locator("#interventions .bt-table")
    expect(table.get_by_role("searchbox")).to_have_value("Servo drive")
    assert set(cells(table, "Famille")) == {"Servo drive"}
    number, file, row = (cells(table, column)[0] for column in ("N°", "Fichier", "Ligne"))
    assert resource("data", "inbox", file).read_text("utf-8").splitlines()[int(row) - 1].startswith(f"{number},{name},")


def test_the_three_paretos_highlight_together_and_show_a_tooltip(sites, visit):
    page = visit(sites("sample")).open("priorities.html")
    charts = page.locator("#by-family .bt-chart")
    charts.nth(2).locator(".role-mark path").first.hover()
    expect(page.locator(".bt-tooltip")).to_contain_text("Servo drive")
    for place in range(3):
        lit = charts.nth(place).locator(".mark-rect.role-mark path:not(.bt-dimmed)")
        assert set(lit.evaluate_all("(bars) => bars.map((bar) => bar.__data__.datum.family)")) <= {"Servo drive"}
    assert charts.nth(1).locator(".mark-rect.role-mark path:not(.bt-dimmed)").count() == 1


def test_choosing_a_year_and_a_line_shows_their_own_pareto(sites, visit):
    site = sites("sample")
    page = visit(site).open("priorities.html", drawn=False)
    page.get_by_role("link", name="2024", exact=True).click()
    page.get_by_role("link", name="Pressing", exact=True).click()
    expect(page.locator(".bt-subtitle")).to_have_text("2024 · Pressing")
    pressing = site.build.table("assets").filter(line="Pressing")
    records = site.build.table("interventions").join(pressing, on="asset", how="semi")
    counts = records.filter(pl.col("started_at").dt.year() == 2024, kind="failure")["family"].value_counts()
    table = page.locator("#by-family .bt-table")
    shown = dict(zip(cells(table, "Famille"), map(int, cells(table, "Pannes (n)")), strict=True))
    assert len(shown) > 2 and shown.items() <= dict(counts.rows()).items()


def test_a_bar_of_a_year_and_a_line_leads_to_the_very_work_orders_that_it_counts(sites, visit):
    page = visit(sites("sample"), timezone_id="Asia/Tokyo").open(
        scope_address("priorities", scope_of("2024", "Machining"))
    )
    bar = page.locator("#by-family .bt-chart .mark-rect.role-mark path").first
    counted = bar.evaluate("(bar) => bar.__data__.datum.n")
    bar.click()
    page.get_by_role("link", name=re.compile("Pannes du 1er janv. 2024 au 31 déc. 2024 · Machining")).click()
    table = page.locator("#interventions .bt-table")
    expect(table.get_by_role("status")).to_have_text(re.compile(rf"(sur |^){counted}( lignes)?$"))
    table.get_by_role("button", name="Afficher toutes les interventions").click()
    expect(table.get_by_role("status")).not_to_have_text(re.compile(rf"(sur |^){counted}( lignes)?$"))


@pytest.mark.parametrize("address", ["assets.html", detail_address("family", "Carton jam")])
def test_a_month_leads_to_its_work_orders(sites, visit, address):
    page = visit(sites("sample"), timezone_id="America/Los_Angeles").open(address, drawn=False)
    mark = page.locator(".bt-chart .mark-rect.role-mark path").nth(35)
    counted = mark.evaluate("({ __data__: { datum } }) => datum.n ?? datum.failures")
    mark.click()
    expect(page.locator("#interventions .bt-narrowed")).to_contain_text("du 1er déc. 2025 au 31 déc. 2025")
    expect(page.locator("#interventions").get_by_role("status")).to_have_text(
        re.compile(rf"(sur |^){counted}( lignes?)?$")
    )


def test_a_cause_leads_to_the_work_orders_that_it_shares_with_a_family(sites, visit):
    page = visit(sites("sample")).open("causes.html", drawn=False)
    counted = cells(page.locator("#detail"), "Pannes dans celle-ci")[0]
    page.locator("#detail tbody a").first.click()
    expect(page.locator("#interventions").get_by_role("status")).to_have_text(f"{counted} lignes")


def test_on_a_phone_a_table_of_sentences_needs_no_scrolling_sideways(sites, visit):
    page = visit(sites("sample"), viewport=PHONE).open("drift.html", drawn=False)
    assert page.locator("#alerts .bt-scroll").evaluate("(box) => box.scrollWidth <= box.clientWidth")


def test_charts_are_drawn_only_as_they_come_into_view(sites, visit):
    page = visit(sites("sample")).open("priorities.html", drawn=False)
    charts = page.locator(".bt-chart")
    expect(charts.first).to_have_attribute("data-drawn", "yes")
    assert charts.last.locator("svg").count() == 0
    charts.last.scroll_into_view_if_needed()
    expect(charts.last.locator("svg")).to_have_count(1)


def test_a_chart_opens_into_a_table_from_the_keyboard(sites, visit):
    page = visit(sites("one_row")).open("priorities.html", drawn=False)
    chart = page.locator(".bt-chart").first
    chart.locator("summary").press("Enter")
    chart.get_by_role("link", name="Brûleur", exact=True).press("Enter")
    expect(page.locator("h1")).to_have_text("Brûleur")


def test_a_long_table_loads_its_rows_only_when_they_are_wanted(sites, visit):
    visitor = visit(sites("crowded"))
    table = visitor.open(detail_address("asset", "M0"), drawn=False).locator("#interventions .bt-table")
    expect(table.get_by_role("status")).to_have_text("1–15 of 9,010")
    assert not [url for url in visitor.requests if "/data/" in url]
    table.get_by_role("searchbox").fill("777 WITH")
    expect(table.get_by_role("status")).to_have_text("9 rows")
    table.get_by_role("button", name="Row", exact=True).click()
    table.get_by_role("button", name="Row", exact=True).click()
    expect(table.locator("th[aria-sort=ascending]")).to_have_text("Row")
    assert cells(table, "Row") == [str(779 + 1000 * thousands) for thousands in range(9)]


def test_a_table_downloads_with_its_types_and_without_a_formula(sites, visit):
    formula = HOSTILE_NAMES[4]
    page = visit(sites("hostile"), timezone_id="Asia/Tokyo").open(detail_address("asset", formula), drawn=False)
    table = page.locator("#interventions .bt-table")
    first = next(csv.DictReader(io.StringIO(downloaded(page, table, "CSV").decode("utf-8-sig"))))
    assert (first["Start"], first["Family"], first["Duration (h)"]) == ("2025-06-14 08:00:00", f"'{formula}", "5")
    sheet = openpyxl.load_workbook(io.BytesIO(downloaded(page, table, "Excel"))).active
    assert sheet.max_row == 7
    assert [cell.value for cell in sheet[2]][:4] == [datetime(2025, 6, 14, 8), formula, "Failure", 5]
    assert sheet["B2"].data_type == "s"


def test_a_french_table_downloads_as_a_french_spreadsheet_reads_it(sites, visit):
    page = visit(sites("one_row")).open(detail_address("asset", "Four"), drawn=False)
    assert ';"Panne";1,5;' in downloaded(page, page.locator("#interventions .bt-table"), "CSV").decode()


@pytest.mark.parametrize(
    ("plant", "typed", "found"), [("one_row", "bruleur", "Brûleur"), ("hostile", "onerror", HOSTILE_NAMES[2])]
)
def test_search_works_from_disk_with_the_keyboard_alone(sites, visit, plant, typed, found):
    page = visit(sites(plant)).open("method.html", drawn=False)
    page.keyboard.type(f"/{typed}")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text(found)


def test_search_finds_a_family_that_has_no_page_in_the_list(sites, visit):
    page = visit(sites("crowded")).open("method.html", drawn=False)
    page.keyboard.type("/family 299")
    page.keyboard.press("Enter")
    expect(page.locator("#list tbody tr").first).to_contain_text("Family 299")


def test_the_menu_opens_from_the_keyboard_on_a_phone(sites, visit):
    page = visit(sites("one_row"), viewport=PHONE).open("method.html", drawn=False)
    page.locator(".bt-menu").press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Revue mensuelle")


@pytest.mark.parametrize(("today", "banners"), [("2025-03-14T07:00Z", 0), ("2025-09-14T07:00Z", 1)])
def test_the_readers_clock_decides_whether_the_data_is_stale(sites, visit, today, banners):
    visitor = visit(sites("one_row"))
    visitor.page.clock.set_fixed_time(datetime.fromisoformat(today))
    assert visitor.open("index.html", drawn=False).locator(".bt-stale").count() == banners


def test_the_monthly_review_prints_whole_on_two_a4_sheets(sites, visit):
    page = visit(sites("sample")).open("review.html", drawn=False)
    page.evaluate("window.print = () => (window.printed = !document.querySelector('.bt-chart:not([data-drawn])'))")
    page.click(".bt-print")
    page.wait_for_function("window.printed")
    sheets = re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", page.pdf(prefer_css_page_size=True))
    assert 1 <= len(sheets) <= 2 and set(sheets) == {(b"594", b"841")}


@pytest.mark.parametrize("plant", ["one_row", "hostile"])
def test_the_browser_writes_figures_as_the_sentences_do(sites, visit, plant):
    site = sites(plant)
    page, words = visit(site).open("method.html", drawn=False), site.build.words
    numbers = [0, 0.004, 0.125, 0.99955, 0.9999999999, 1, 9.995, 92.64999999999999, 99.96, -1590.5, 1234567.891, None]
    cases = [(number, style) for number in numbers for style in NUMBER_STYLES]
    moment = datetime.fromisoformat("2025-08-01T06:05Z")
    times = [(moment, style) for style in ("date", "datetime", "month")]
    sent = [*cases, *((moment.timestamp() * 1000, style) for _, style in times)]
    shown = page.evaluate("(cases) => cases.map(([value, style]) => Bathtub.format(value, style))", [*map(list, sent)])
    assert shown == [words.format(value, style) for value, style in [*cases, *times]]
