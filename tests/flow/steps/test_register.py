import pytest
from pytest import approx

from bathtub.errors import BathtubError

SETTINGS = "plant.start = 2025-01-01\ncalendars.days.shifts = ['Mon-Fri 08:00-16:00']\n"
HISTORY = "asset,started_at,downtime_h\nP1,2025-01-05 08:00,12\nP2,2025-01-15 08:00,2\nP2,2025-02-15 08:00,2\n"


def plant(built, files, as_of="2025-02-01", settings=""):
    inputs = {"bathtub.toml": SETTINGS + settings, "inbox/log.csv": HISTORY} | files
    return built(inputs, "availability", as_of=as_of)


def meter(*values, measure="hours"):
    rows = "".join(f"P2,2025-{month:02}-01,{measure},{value}\n" for month, value in enumerate(values, 1))
    return {"readings/meters.csv": "asset,date,measure,value\n" + rows}


def operating(build):
    return build.table("availability_monthly").filter(asset="P2")["operating_h"].to_list()


def test_lines_and_models_roll_up_from_summed_hours_and_a_quiet_asset_has_a_lower_bound(built):
    register = (
        "Équipement;Modèle;Ligne;Calendrier\np1 ;H;Presses;\nP2;H;PRESSES;Days\nQuiet;K;Presses;\nQuiet;K;Presses;\n"
    )
    build = plant(built, {"assets.csv": register}, settings="[targets]\navailability = 0.9\nassets.p1 = 0.95")
    assert build.table("assets")["asset", "line", "target"].rows() == [
        ("P1", "Presses", 0.95),
        ("P2", "Presses", 0.9),
        ("Quiet", "Presses", 0.9),
    ]
    assert build.table("group_kpis")["group_name", "asset_count", "required_h", "mtbf_h"].rows() == [
        ("Presses", 3, 1672, 829),
        ("H", 2, 928, 457),
        ("K", 1, 744, None),
    ]
    assert build.table("asset_kpis").filter(asset="Quiet")["mtbf_lower_h"].item() == approx(248.3533)
    assert build.table("group_weekly").filter(group_name="H")["required_h"].sum() == 928


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("P1,2025-01-10,2025-01-02,", "line 3: P1 is retired on 2 Jan 2025"),
        ("P1,,,dayz", "line 3.*Did you mean days"),
        ("P1,,,nights", r'line 3.*Add \[calendars."nights"\]'),
        ("P1,soon,,", "line 3: “soon” in “commissioned” is not a date"),
        ("p2,2020-01-01,,", "line 3: p2 is already on line 2"),
    ],
)
def test_a_register_that_makes_no_sense_stops_the_run_with_the_line_and_the_remedy(built, rows, said):
    with pytest.raises(BathtubError, match=f"assets.csv, {said}"):
        plant(built, {"assets.csv": f"asset,commissioned,retired,calendar\nP2,,,\n{rows}\n"})


def test_a_target_for_something_that_does_not_exist_is_reported(built):
    build = plant(built, {}, settings="targets.lines.Presses = 0.9")
    assert "targets.lines: nothing in the plant is named Presses" in build.table("notices")["detail"].item()


def test_the_line_that_is_offered_overrules_a_silence(built):
    weekly = "".join(f"M1,2023-{month:02}-05 08:00,1\n" for month in range(1, 13))
    files = {"inbox/log.csv": "asset,started_at,downtime_h\n" + weekly}
    guess = (
        built(files, "timeline", as_of="2026-01-01").table("guesses").filter(guess="out_of_service")["detail"].item()
    )
    files["assets.csv"] = "asset,commissioned,retired\n" + guess.rpartition(": ")[2]
    assert not built(files, "timeline", as_of="2026-01-01").table("assets")["end_inferred"].item()


@pytest.mark.parametrize(
    ("values", "hours", "issues"),
    [
        ((1000, 1310, 1590, 1900), [310, 280, 310], []),
        ((1000, 1310, 40, 350), [310, 280, 310], ["meter_replaced"]),
        ((1000, 1310, 400, 710), [310, 400, 310], ["meter_replaced"]),
        ((1000, 1310, 15900, 1900), [310, 280, 310], ["reading_mistyped"]),
        ((1000, 1310, 9000, 9310), [310, 280, 310], ["meter_jumps"]),
    ],
)
def test_a_meter_gives_operating_time_through_replacements_and_typing_slips(built, values, hours, issues):
    build = plant(built, meter(*values), as_of="2025-04-01")
    assert operating(build) == approx(hours, abs=0.6)
    assert build.table("data_issues").filter(source_file="meters.csv")["issue"].to_list() == issues


def test_the_last_and_first_readings_of_a_replacement_day_lose_nothing(built):
    rows = "Machine;Date;Compteur horaire\np2;2025-01-01;1000\np2;2025-02-01;1300\np2;2025-02-01;0\np2;2025-03-01;50\n"
    assert operating(plant(built, {"readings/relevés.csv": rows}, as_of="2025-03-01")) == [300, 50]


@pytest.mark.parametrize(("measure", "settings"), [("Kilomètres", ""), ("Pièces", "plant.counters = ['pieces']")])
def test_mtbf_is_given_in_a_counter_s_unit_over_the_time_that_it_covers(built, measure, settings):
    build = plant(built, meter(5000, 8000, measure=measure), as_of="2025-03-01", settings=settings)
    assert build.table("usage_kpis")["used", "failures", "mtbf"].rows() == [(3000, 1, 3000)]
    assert operating(build) == [742, 670]


def test_a_file_with_no_reading_is_refused_and_a_future_one_is_set_aside(built):
    files = {
        "readings/a.csv": "asset,date,note\nP1,2025-01-01,x\n",
        "readings/b.csv": "asset,date,km\nP1,2205-01-01,5\n",
    }
    sources = plant(built, files).table("source_files").filter(role="readings")
    assert sources["status", "rows_rejected"].rows() == [("refused", 0), ("loaded", 1)]


def test_an_asset_s_aliases_reach_the_register(built):
    build = plant(
        built, {"assets.csv": "asset,line\nPress one,Presses\n"}, settings="assets.P1.aliases = ['Press one']"
    )
    assert build.table("assets")["asset", "line"].rows() == [("P1", "Presses"), ("P2", None)]


@pytest.mark.parametrize("dates", ["2025-01-10,", ",2025-01-20", "2025-01-10,2025-01-20"])
def test_a_meter_s_hours_all_fall_in_the_time_in_service(built, dates):
    build = plant(built, meter(0, 200) | {"assets.csv": f"asset,commissioned,retired\nP2,{dates}\n"})
    assert operating(build) == [200]
    assert build.table("usage_kpis")["used"].to_list() == [200]


def test_a_year_of_two_digits_is_in_the_past_and_a_heading_in_the_register_is_pointed_out(built):
    build = built({"assets.csv": "asset,commissioned\nPress shop,\nP1,23/05/68\nP2,14/02/19\nP3,14/02/98"}, "register")
    assert build.result("register")["commissioned"].dt.year().to_list() == [None, 1968, 2019, 1998]
    assert any("“Press shop”, on line 2" in guess for guess in build.table("guesses")["detail"])


def test_a_reading_in_another_unit_is_set_aside(built):
    cells = ["Play,0.5,mm", "Play,600,µm", "Play,0.7,MM", "Play,0.8,", "Heat,60,°C"]
    rows = [f"P1,2025-01-0{day},{cell}" for day, cell in enumerate(cells, 1)]
    build = built({"readings/wear.csv": "\n".join(["asset,date,measure,value,unit", *rows])}, "readings")
    assert build.table("readings")["value"].to_list() == [0.5, 0.7, 0.8, 60]
    assert "“600” is not in the unit" in build.table("rejected_rows")["reason"].item()


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("Machine;Date;Mesure;Valeur\nA;13/01/2024;Heures;61.240", "decimal_mark"),
        ("Machine;Date;Compteur horaire\nA;13/01/2024;61.240", "decimal_mark"),
        ("Machine;Date;Compteur horaire\nA;13/01/2024;1240:30", "1240:30"),
    ],
)
def test_readings_that_cannot_be_read_are_refused_for_the_true_cause(built, text, told):
    assert told in built({"readings/meters.csv": text}, "readings").table("source_files")["message"].item()
