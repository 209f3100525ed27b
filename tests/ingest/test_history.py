import pytest

from bathtub.errors import Refusal
from bathtub.ingest.history import raw_rows
from bathtub.settings import Settings
from tests.ingest.files import guesses, notes, read, values, xlsx

PARIS = "plant.timezone = 'Europe/Paris'"


def refusal(content, settings=""):
    with pytest.raises(Refusal) as raised:
        read(content, settings)
    return str(raised.value)


def source(lines):
    return f"[[source]]\n{lines}"


def test_an_end_that_is_only_a_time_is_on_the_row_s_date_or_the_next():
    reading = read(
        "Date;Machine;Heure début;Heure fin\n14/02/2025;M;23:30;00:45\n14/02/2025;M;25:10;25:30\n"
        "14/02/2025;M;9:00;8:30\n"
    )
    assert values(reading, "started_at", "ended_at") == [
        ("2025-02-14 23:30", "2025-02-15 00:45"),
        ("2025-02-15 01:10", "2025-02-15 01:30"),
        ("2025-02-14 09:00", "2025-02-15 08:30"),
    ]
    assert notes(reading.doubts) == [(4, "next_day")]


def test_a_row_that_cannot_be_placed_is_set_aside_with_its_cells():
    reading = read(
        "asset,start,end\nM,2025-02-30 08:00,\nM,2025-01-15 10:00,2025-01-14 09:00\n\nM,,\nM,2025-01-16 08:00,,x\n"
        "M,2025-01-17 08:00,\n"
    )
    assert notes(reading.rejects) == [
        (2, "unreadable_instant"),
        (3, "ends_before_start"),
        (5, "no_date"),
        (6, "overflow"),
    ]
    assert reading.rejects["raw"][1] == "M | 2025-01-15 10:00 | 2025-01-14 09:00"
    assert values(reading, "source_row") == [7]


def test_a_duration_or_a_cost_that_cannot_be_read_is_unknown_and_the_row_is_kept():
    reading = read("asset,date,downtime_h,cost\nM,2025-01-13,long,5\nM,2025-01-14,-2,?\nM,2025-01-15,99999,cheap\n")
    assert values(reading, "stated_h", "cost") == [(None, 5), (None, None), (None, None)]
    assert notes(reading.doubts) == [
        (2, "unreadable_duration"),
        (3, "negative_duration"),
        (4, "absurd_duration"),
        (4, "unreadable_number"),
    ]


def test_only_a_row_with_no_end_and_no_duration_among_rows_with_ends_may_be_open():
    rows = "M,2025-01-13 08:00,,\nM,2025-01-14 08:00,,2\nM,2025-01-15 08:00,soon,\n"
    header = "asset,started_at,ended_at,downtime_h\n"
    assert values(read(f"{header}{rows}M,2025-01-16 08:00,2025-01-16 09:00,\n"), "may_be_open") == [
        True,
        False,
        False,
        False,
    ]
    assert not any(values(read(header + rows), "may_be_open"))


def test_an_end_and_a_duration_need_no_start():
    assert values(read("asset,ended_at,downtime_h\nM,2025-01-13 10:00,2\n"), "started_at", "ended_at") == [
        (None, "2025-01-13 10:00")
    ]


def test_a_bare_date_beside_a_time_of_ending_never_makes_a_stop_from_midnight():
    reading = read("Date;Machine;Heure fin;Durée (h)\n13/01/2025;M;15:00;2\n14/01/2025;M;15:00;\n")
    assert values(reading, "started_at", "ended_at") == [(None, "2025-01-13 15:00"), ("2025-01-14 00:00", None)]
    assert notes(reading.doubts) == [(3, "within_a_day")]


@pytest.mark.parametrize(("heading", "date_only"), [("started_at", False), ("Date", True)])
def test_starts_that_are_all_at_midnight_are_padded_dates_unless_under_the_field_s_own_name(heading, date_only):
    rows = "".join(f"M,2025-01-{day} 00:00,2\n" for day in range(11, 17))
    assert values(read(f"asset,{heading},downtime_h\n{rows}"), "date_only", "stated_h") == [(date_only, 2)] * 6


def test_two_bare_dates_give_whole_days_or_no_length():
    reading = read("asset,start,end\nM,2025-01-13,2025-01-13\nM,2025-01-14,2025-01-16\n")
    assert values(reading, "ended_at", "may_be_open") == [(None, False), ("2025-01-16 00:00", False)]
    assert "whole_days" in guesses(reading)


def test_times_follow_the_plant_s_clock_through_its_changes():
    reading = read(
        "asset,started_at,ended_at,downtime_h\nM,2025-03-30 02:30,,1\nM,2025-10-26 02:45,2025-10-26 02:15,\n"
        "M,2025-10-26 01:30,2025-10-26 02:30,2\nM,2025-07-01 08:00-04:00,,1\n",
        PARIS,
    )
    assert values(reading, "started_at", "ended_at") == [
        ("2025-03-30 01:30", None),
        ("2025-10-26 00:45", "2025-10-26 01:15"),
        ("2025-10-25 23:30", "2025-10-26 01:30"),
        ("2025-07-01 12:00", None),
    ]
    assert notes(reading.doubts) == [(2, "skipped_time")]


def test_a_stop_that_starts_in_the_skipped_hour_keeps_its_length():
    reading = read("asset,start,end\nM,2025-03-30 02:50,2025-03-30 03:10\n", PARIS)
    assert values(reading, "started_at", "ended_at") == [("2025-03-30 00:50", "2025-03-30 01:10")]


def test_a_column_named_utc_is_not_on_the_plant_s_clock():
    assert values(read("asset,start (UTC)\nM,2025-01-13 08:00\n", PARIS), "started_at") == ["2025-01-13 08:00"]


@pytest.mark.parametrize(
    ("content", "asked", "column", "wanted"),
    [
        ("Asset,Date\nM,03/04/2025\n", 'date_order = "mdy"', "started_at", "2025-03-04 00:00"),
        (
            "Asset,Date\nM,03/04/2025\nM,13/04/2025\nM,04/14/2025\n",
            'date_order = "dmy"',
            "started_at",
            "2025-04-03 00:00",
        ),
        ("Asset,Date\nM,25/01/02\nM,25/02/14\nM,25/03/28\n", 'date_order = "ymd"', "started_at", "2025-01-02 00:00"),
        ("Asset,Date,Duration\nM,2025-04-03,30\nM,2025-04-04,1h\n", 'duration_unit = "min"', "stated_h", 0.5),
        ("Machine;Date;Coût\nM;13/01/2025;1.250\n", 'decimal_mark = ","', "cost", 1250),
        (
            "Machine;Date;Durée (h)\n" + "M;13/01/2025;1,30\nM;14/01/2025;0,45\n" * 3,
            'duration_unit = "h.mm"',
            "stated_h",
            1.5,
        ),
    ],
)
def test_where_two_readings_stay_possible_the_refusal_prints_the_line_that_decides(content, asked, column, wanted):
    said = refusal(content)
    assert asked in said
    assert 'files = "log.csv"' in said
    assert values(read(content, source(asked)), column)[0] == wanted


@pytest.mark.parametrize(
    ("content", "first"),
    [
        ("Équipement;Date\nM;03/04/2025\n", "2025-04-03"),
        ("Asset,Date\nM,03.04.2025\n", "2025-04-03"),
        ("Asset,Start,End\nM,03/04/2025 23:00,03/05/2025 01:00\n", "2025-03-04"),
        (
            "Asset,Date\n" + "".join(f"M,{month}/{day}/2025\n" for month in (3, 4, 5) for day in (2, 6, 9, 11)),
            "2025-03-02",
        ),
    ],
)
def test_a_date_order_that_the_file_only_suggests_is_told_as_a_guess(content, first):
    reading = read(content)
    assert values(reading, "started_at")[0].startswith(first)
    assert "date_order" in guesses(reading)


def test_one_date_past_the_twelfth_in_any_column_settles_the_order_over_the_language():
    reading = read("Équipement;Début;Fin\nM;03/04/2025 08:00;03/14/2025 08:00\n")
    assert (values(reading, "started_at"), guesses(reading)) == (["2025-03-04 08:00"], {})


def test_a_question_is_put_in_the_language_of_the_columns():
    assert "en heures ou en minutes" in refusal("Machine;Date;Durée\nM;13/01/2025;12\n")


def test_the_rest_of_the_column_or_of_the_file_tells_decimals_from_thousands():
    assert values(read("asset;date;cost\nM;2025-01-13;1.250\nM;2025-01-14;2.5\n"), "cost") == [1.25, 2.5]
    assert values(read("asset;date;cost;downtime_h\nM;2025-01-13;1.250;2,5\n"), "cost") == [1250]
    assert values(read('asset,date,cost\nM,2025-01-13,"1,250"\n'), "cost") == [1250]
    assert values(
        read(xlsx([["Machine", "Date", "Coût"], ["M", "13/01/2025", 1.255], ["M", "14/01/2025", "2,5"]])), "cost"
    ) == [1.255, 2.5]


def test_timestamps_tell_a_duration_s_unit_and_whether_its_decimals_are_minutes():
    header = "Asset,Start,End,Duration\n"
    assert values(read(f"{header}M,2025-04-03 08:00,2025-04-03 08:12,12\nM,2025-05-09 08:00,,45\n"), "stated_h") == [
        0.2,
        0.75,
    ]
    rows = "M,2025-04-03 08:00,2025-04-03 09:30,1.30\nM,2025-04-04 08:00,2025-04-04 10:15,2.15\n" * 3
    assert values(read(header + rows), "stated_h")[:2] == [1.5, 2.25]


def test_the_unit_of_the_settings_serves_the_column_that_states_none():
    reading = read("Machine;Date;Durée (h);Temps d'intervention\nM;13/01/2025;2;30\n", source("duration_unit = 'min'"))
    assert values(reading, "stated_h", "repair_h") == [(2, 0.5)]


def test_kinds_come_from_the_settings_then_the_trade_s_words_and_an_unknown_one_is_named():
    words = [
        "Visite",
        "Unplanned maintenance",
        "Panne secteur",
        "Préventif conditionnel",
        "ZX9",
        "",
        "idle",
        "not_required",
    ]
    reading = read(
        "asset,date,kind\n" + "".join(f"M,2025-01-13,{word}\n" for word in words), source("kinds.other = 'VISITE'")
    )
    assert values(reading, "kind") == [
        "other",
        "failure",
        "external",
        "preventive",
        "failure",
        "failure",
        "idle",
        "not_required",
    ]
    assert "ZX9" in guesses(reading)["unknown_kinds"]


def test_work_renews_when_its_words_say_so_unless_a_column_does():
    rows = [("preventive", "Remplacement courroie"), ("preventive", "Graissage"), ("failure", "Replaced belt"),
            ("preventive", "Oil change"), ("preventive", "Check belt, replace if needed"), ("not_required",
            "Rebuild")]  # fmt: skip
    lines = [f'M,2025-01-13,{kind},"{text}"' for kind, text in rows]
    assert values(read("\n".join(["asset,date,kind,description", *lines])), "renews") == [
        True,
        False,
        False,
        False,
        False,
        True,
    ]
    assert values(read(f"asset,date,kind,description,renews\n{lines[0]},no\n{lines[1]},oui\n"), "renews") == [
        False,
        True,
    ]


def test_the_optional_columns_are_read_under_their_own_names():
    reading = read(
        "asset,started_at,reported_at,repair_started_at,repair_ended_at,ended_at,family,component,cause,onset,extent,"
        "origin,logistic_h\n"
        "M,2025-06-02 08:00,08:15,10:15,11:15,11:45,Leak,Seal,Wear,Progressive,partial,Interne,1.5\n"
    )
    assert values(reading, "reported_at", "repair_ended_at", "cause", "onset", "extent", "origin", "logistic_h") == [
        ("2025-06-02 08:15", "2025-06-02 11:15", "Wear", "gradual", "partial", "internal", 1.5)
    ]


def test_a_file_with_no_asset_column_is_one_asset_and_a_blank_asset_stays_blank():
    assert values(read("Date;Famille\n13/01/2025;Turbine\n", name="2025/Grenailleuse.csv.gz"), "asset") == [
        "Grenailleuse"
    ]
    assert values(read("Date;Machine;Famille\n13/01/2025;M;a\n14/01/2025;#;b\n"), "asset") == ["M", None]


def test_the_settings_name_join_compute_and_switch_off_columns():
    settings = """
        files = "LOG*.csv"
        keep = "Statut <> 'Fait deux fois'"
        columns.asset = ["Ligne", "Poste"]
        columns.started_at = ["Quand", "A"]
        columns.family.sql = 'coalesce(Cause, "Symptôme")'
        columns.cost = false
    """
    content = (
        "A;Quand;Ligne;Poste;Cause;Symptôme;Coût;Statut\n8:30;13/01/2025;L1;;#;Bruit;5;ok\n"
        "9:00;14/01/2025;L1;P2;Usure;;5;Fait deux fois\n9:00;15/01/2025;L1;P2;Usure;;5;ok\n"
    )
    reading = read(content, source(settings))
    assert values(reading, "asset", "family", "started_at", "cost") == [
        ("L1", "Bruit", "2025-01-13 08:30", None),
        ("L1 / P2", "Usure", "2025-01-15 09:00", None),
    ]
    assert notes(reading.rejects) == [(3, "keep")]


def test_a_setting_that_names_no_column_or_sheet_is_refused_with_those_that_exist():
    assert "Machine" in refusal("Machine,Date\nM,2025-01-13\n", source("columns.asset = 'Machin'"))
    assert "Journal" in refusal(xlsx({"Journal": [["Date"], ["2025-01-13"]]}), source("sheet = 'Arrêts'"))


@pytest.mark.parametrize(
    "sql",
    [
        "(select content from read_text('{secret}'))",
        "(select first(column0) from read_csv('{secret}', header = false))",
        "(select first(file) from glob('{secret}'))",
        "getenv('HOME')",
        "1; copy (select 1) to '{secret}'",
        "unnest([1, 2])",
        "no_such_column",
    ],
)
def test_an_expression_sees_the_cells_and_nothing_else(sql, tmp_path):
    secret = tmp_path / "secret.txt"
    secret.write_text("hidden words")
    said = refusal(
        "asset,date\nM,2025-01-13\n", source(f'columns.family.sql = """{sql.format(secret=secret.as_posix())}"""')
    )
    assert "SQL expression for family" in said
    assert "hidden words" not in said
    assert secret.read_text() == "hidden words"


def test_an_expression_runs_where_neither_the_network_nor_an_extension_can_be_reached():
    keys = ("enable_external_access", "autoinstall_known_extensions", "autoload_known_extensions", "lock_configuration")
    sql = " || ".join(f"current_setting('{key}')::int::text" for key in keys)
    assert values(read("asset,date\nM,2025-01-13\n", source(f'columns.family.sql = "{sql}"')), "family") == ["0001"]


@pytest.mark.parametrize(
    ("files", "applies"), [("log.csv", True), ("2025/*", True), ("inbox/2025/*.csv", True), ("readings/*.csv", False)]
)
def test_a_block_applies_by_the_file_s_name_or_by_its_folder(files, applies):
    reading = read("asset,date\nM,2025-01-13\n", source(f"files = '{files}'\nkeep = 'false'"), "2025/log.csv")
    assert reading.rows.is_empty() == applies


def test_a_zero_that_someone_typed_is_a_stop_of_no_length():
    rows = "M,2025-01-13 08:00,,0\n" * 3 + "M,2025-01-14 08:00,2025-01-14 08:00,0\n"
    reading = read(f"asset,started_at,ended_at,downtime_h\n{rows}")
    assert values(reading, "stated_h", "may_be_open") == [(0, False)] * 4


def test_only_a_cancelled_order_is_set_aside_for_its_status():
    reading = read("asset,date,status\nM,2025-01-13,CAN\nM,2025-01-14,Can't reproduce\nM,2025-01-15,Annulée\n")
    assert notes(reading.rejects) == [(2, "cancelled"), (4, "cancelled")]


def test_a_name_that_opens_like_a_total_is_a_record():
    assert values(read("Machine;Date\nTotal 3;14 févr. 2025\nMoyenne tension;45702\n"), "source_row") == [2, 3]


def test_years_of_two_and_of_four_digits_may_share_a_column():
    reading = read("Asset,Date\n" + "M,14/02/25\n" * 3 + "M,14/02/2024\n")
    assert values(reading, "started_at")[-2:] == ["2025-02-14 00:00", "2024-02-14 00:00"]


def test_a_table_with_no_dates_is_no_history():
    assert "No column of dates" in refusal("Part,Shelf,Quantity\nBelt,A3,12\n")
    assert "14/02" in refusal("Asset,Date\nM,14/02\n")


def test_exports_with_the_same_column_names_are_one_source():
    first, second, other = (
        read(f"{names}\n2025-01-13,2025-01-14\n").source for names in ("Start,End", "START,end", "Date,End")
    )
    assert first == second != other


def test_the_cells_of_any_row_can_be_had_again(tmp_path):
    content = xlsx(
        {
            "Janvier": [["Date", "Machine"], ["2025-01-13", "A"]],
            "Février": [["Date", "Machine"], [], ["2025-02-13", "B"]],
        }
    )
    (tmp_path / "file").write_bytes(content)
    origins = read(content).rows.reverse()
    assert raw_rows(tmp_path / "file", "log.xlsx", Settings(), origins).to_list() == [
        "2025-02-13 | B",
        "2025-01-13 | A",
    ]


def test_what_is_noted_of_the_times_comes_before_what_is_noted_of_the_work():
    reading = read("Date;Machine;kind;Durée (h);Coût\n03/02/2025;M;Zzz;long;cher\n04/02/2025;M;Panne;2;1,234\n")
    assert notes(reading.doubts) == [(2, "unreadable_duration"), (2, "unreadable_number")]
    assert [guess.key.rpartition(".")[2] for guess in reading.guesses] == ["date_order", "unknown_kinds", "decimals"]
    assert reading.conventions == {"date_order": "dmy", "duration_unit": "h", "decimal_mark": ","}
