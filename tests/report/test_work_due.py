"""The work due, as a calendar file and as a workbook."""

import json
import re
from datetime import date, datetime

import pytest
from openpyxl import load_workbook

from bathtub.report.calendar_file import Event, calendar_file
from tests.flow.steps.test_plan import HEADER, REGULAR, failures
from tests.report.sites import site_of


def properties(content):
    return [line.split(":", 1) for line in content.decode().replace("\r\n ", "").split("\r\n") if line]


def unescaped(text):
    return re.sub(r"\\(.)", lambda match: "\n" if match[1] == "n" else match[1], text)


@pytest.mark.parametrize("text", ["a;b,c\\n", "x\nEND:VEVENT\nBEGIN:VEVENT", "é€ポ🔧" * 40])
def test_any_text_stays_one_property_on_lines_of_75_octets(text):
    content = calendar_file(text, [Event((text,), date(2025, 12, 31), text, text)], datetime(2025, 1, 1))
    lines = content.split(b"\r\n")
    assert all(len(line) <= 75 and "\n" not in line.decode() for line in lines)
    found = properties(content)
    assert [value for name, value in found if name == "BEGIN"] == ["VCALENDAR", "VEVENT"]
    assert unescaped(dict(found)["SUMMARY"]) == text
    assert dict(found)["DTEND;VALUE=DATE"] == "20260101"


def test_an_event_keeps_its_identity_when_its_date_moves():
    first, second = (
        dict(properties(calendar_file("Plant", [Event(("M1", 1), date(2025, 3, day), "", "")], datetime(2025, 1, day))))
        for day in (1, 2)
    )
    assert first["UID"] == second["UID"]
    assert int(first["SEQUENCE"]) < int(second["SEQUENCE"])


def test_both_downloads_hold_every_task_and_a_name_is_never_a_formula(built):
    asset, family = "=1+1", "http://example.invalid/belt"
    settings = f"plant.language = 'fr'\nfamilies.{json.dumps(family)}.observable = true"
    build = built({"inbox/log.csv": HEADER + failures(REGULAR, asset, family), "bathtub.toml": settings}, "publish")
    days = [moment.date() for moment in build.table("maintenance_tasks")["due_at"]]
    downloads = build.plant.root / "site" / "downloads"
    headings, *rows = load_workbook(downloads / "work-due.xlsx").active.rows
    assert [cell.value for cell in headings[:3]] == ["Date", "Équipement", "Tâche"]
    assert [row[0].value.date() for row in rows] == days != []
    assert {(row[1].value, row[1].data_type, row[3].hyperlink) for row in rows} == {(asset, "s", None)}
    found = properties((downloads / "work-due.ics").read_bytes())
    assert [value for name, value in found if name.startswith("DTSTART")] == [f"{day:%Y%m%d}" for day in days]
    assert len({value for name, value in found if name == "UID"}) == len(days)


def test_the_page_warns_against_replacing_a_catch_all_family(tmp_path):
    site = site_of({"inbox/log.csv": HEADER + failures(REGULAR, family="Other")}, tmp_path)
    assert site.html("due.html").count("This family is a catch-all") == 1
    assert "with a caution." in site.text("due.html")
