HISTORY = """asset,started_at,ended_at,downtime_h
Timed,2025-03-04 08:00,,2
Untimed,2025-03-04 08:00,,long
Sunday,2025-03-09 10:00,2025-03-09 14:00,
"""
FILES = {
    "inbox/log.csv": HISTORY,
    "assets.csv": "asset,retired,calendar\nQuiet,,\nGone,2020-01-01,\nShut,,shut\n",
    "bathtub.toml": "calendar.shifts = 'Mon-Fri 08:00-16:00'\ncalendars.shut.closed = '2025-01-01/2025-12-31'",
}


def test_a_figure_that_cannot_be_computed_has_its_reason(built):
    reasons = dict(built(FILES, "availability").table("asset_kpis")["asset", "reason"].rows())
    assert reasons.pop("Timed") is None
    assert {asset: reason.split(",")[0].split(":")[0] for asset, reason in reasons.items()} == {
        "Gone": "No time in service lies in the period",
        "Quiet": "No failure starts in the period",
        "Shut": "No hour of the period is required",
        "Sunday": "No failure of known length took a required hour",
        "Untimed": "No failure has a known length",
    }


def test_a_calendar_with_no_required_hour_and_an_as_of_to_come_are_pointed_out(built):
    notices = dict(built(FILES, "availability").table("notices")["notice", "detail"].rows())
    assert "Shut" in notices["never_required"]
    assert "as_of_ahead" not in notices
    assert "as_of_ahead" in built(FILES, "timeline", as_of="2030-01-01").table("notices")["notice"]


def test_a_lull_is_no_improvement_until_the_month_is_a_week_old(built):
    hourly = (
        f"M1,2025-0{month}-{day:02} {hour:02}:00,0.1"
        for month in range(1, 7)
        for day in range(1, 29)
        for hour in range(12)
    )
    files = {"inbox/log.csv": "\n".join(["asset,started_at,downtime_h", *hourly])}
    assert built(files, "drift", as_of="2025-07-03").table("alerts").is_empty()
    (said,) = built(files, "drift", as_of="2025-07-09").table("alerts")["detail"]
    assert said.startswith("M1 had no failure in July 2025")
