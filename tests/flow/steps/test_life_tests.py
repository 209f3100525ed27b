import pytest

from bathtub.errors import BathtubError

# NIST/SEMATECH e-Handbook, 8.4.1.3: twenty units for 500 hours.
NIST_FAILURES = [54, 187, 216, 240, 244, 335, 361, 373, 375, 386]
NIST_LAW = pytest.approx((10, 10, 1.720797, 606.5276))


@pytest.fixture
def bench(built):
    return lambda text, settings="": built({"life/bench.csv": text, "bathtub.toml": settings}, "life_tests")


def law(run):
    return run.table("life_fits").filter(level="test").select("failures", "suspensions", "beta", "eta").row(0)


@pytest.mark.parametrize(
    ("heading", "failure", "suspension", "unit"),
    [
        ("time,failed", "{},1", "500,0", None),
        ("Hours,Status", "{},F", "500,S", "h"),
        ("N°;Durée de vie (km);État", "7;{},0;Défaillant", "7;500;suspendue", "km"),
        ("Nombre de cycles;Censuré", "{};non", "500;oui", "cycles"),
        ("TTF (kcycles),Censored", "{},0", "500,1", "kcycles"),
        ("Temps;Rupture", "{};x", "500;", None),
        ("Age,Failure mode,Unit", "{},Crack,days", "500,,days", "days"),
        ("Unit,Life,Type", "3,{},failure", "3,500,right-censored", None),
    ],
)
def test_states_and_units_are_read_as_people_write_them(bench, heading, failure, suspension, unit):
    run = bench("\n".join([heading, *map(failure.format, NIST_FAILURES), *[suspension] * 10]))
    assert law(run) == NIST_LAW
    assert run.table("life_tests").select("test", "kind", "unit", "units").rows() == [("bench", "truncated", unit, 20)]


def test_a_list_of_times_is_a_complete_test_and_says_so(bench):
    run = bench("time\n1\n2\n3\n4\n5")
    assert law(run) == pytest.approx((5, 0, 2.29381, 3.39429), rel=1e-5)
    assert run.table("life_tests")["kind"].to_list() == ["complete"]
    assert "complete" in run.table("guesses")["guess"]


FIRSTS = {"A": 120, "B": 310, "C": 205, "D": 260, "E": 95}


@pytest.mark.parametrize(
    ("heading", "rows", "settings"),
    [
        ("group,time,failed,count", "{0},{1},1,1\n{0},{1},0,3", ""),
        ("group,time,failed", "{0},,0\n{0},{1},1\n{0},,0\n{0},,0", ""),
        ("group,time,failed,count", "{0},{1},1,4", ""),
        ("Banc;Durée;Taille du groupe", "{0};{1};4", ""),
        ("time", "{1}", "life_tests.bench.group_size = 4"),
    ],
)
def test_sudden_death_suspends_the_survivors_however_it_is_written(bench, heading, rows, settings):
    run = bench("\n".join([heading, *(rows.format(*first) for first in FIRSTS.items())]), settings)
    _, _, beta, eta = law(run)
    assert run.table("life_tests").select("kind", "units", "failures").rows() == [("sudden_death", 20, 5)]
    # The first of four lives follows the same β, with a scale smaller by 4^(1/β).
    assert sum((time / (eta / 4 ** (1 / beta))) ** beta for time in FIRSTS.values()) == pytest.approx(5)
    assert run.table("life_comparisons").is_empty()


def test_bad_rows_are_set_aside_each_with_its_reason(bench):
    good = "".join(f"{time},1,1,\n" for time in NIST_FAILURES) + "500,0,10,\n"
    run = bench(
        "time,failed,count,entry\n" + good + "-4,1,1,\n0,1,1,\nabc,1,1,\n9,maybe,1,\n9,,1,\n9,1,1.5,\n9,1,1,12\n"
    )
    assert law(run) == NIST_LAW
    assert run.table("rejected_rows")["reason_code"].to_list() == [
        *("life_negative", "life_zero", "unreadable_number", "life_state", "blank", "life_count", "life_entry")
    ]
    assert run.table("source_files").select("rows_read", "rows_kept").row(0) == (18, 11)


@pytest.mark.parametrize("text", ["colour\nred", "time,failed\n", "time,failed\n0,0", "time,unit\n5,h\n6,km"])
def test_a_file_with_no_usable_life_is_refused_alone(built, text):
    run = built({"life/bad.csv": text, "life/good.csv": "time\n1\n2"}, "life_tests")
    assert dict(run.table("source_files")["source_file", "status"].rows()) == {
        "bad.csv": "refused",
        "good.csv": "loaded",
    }
    assert run.table("life_tests")["test"].to_list() == ["good"]


def test_a_test_with_no_failure_gives_a_reason_and_a_lower_bound_on_the_mtbf(bench):
    run = bench("time,failed,count\n100,0,8")
    assert run.table("life_fits").select("beta", "verdict", "reason_code").row(0) == (None, "unknown", "no_failure")
    assert run.table("life_tests").select("mtbf", "mtbf_lower").row(0) == (None, pytest.approx(267.05, rel=1e-4))


def test_a_sequential_test_says_how_much_longer_to_run(bench):
    run = bench("time,failed\n700,1\n1000,0\n1000,0", "[life_tests.bench]\ngood_mtbf = 2000\nbad_mtbf = 1000")
    test = run.table("life_tests").select("kind", "decision", "time_to_accept").row(0)
    assert test == ("sequential", "continue", pytest.approx(5780.74 - 2700, abs=0.01))


def test_a_sequential_test_needs_its_two_mtbfs_in_order(bench):
    with pytest.raises(BathtubError, match="good_mtbf must be the greater"):
        bench("time\n1", "[life_tests.bench]\ngood_mtbf = 10\nbad_mtbf = 20")


def test_settings_for_a_file_that_is_not_there_are_pointed_out(bench):
    assert "life_tests.bensh" in bench("time\n1\n2", "life_tests.bensh.shift = true").table("notices")["detail"][0]


def test_published_tests_give_their_shift_and_their_modes(built, public_data):
    names = ("alloy-t7987", "shock-absorber")
    files = {f"life/{name}.csv": (public_data / "reference" / f"{name}.csv").read_bytes() for name in names}
    run = built(files | {"bathtub.toml": "life_tests.alloy-t7987.shift = true"}, "life_tests")
    assert run.table("life_fits")["gamma"].to_list() == [pytest.approx(92.99275), None]
    assert run.table("life_fits")["best_law"][0] == "shifted_weibull"
    assert run.table("mode_fits").select("beta", "eta").row(0) == pytest.approx((3.383946, 31205.80))
    assert set(run.table("mode_curves")["mode"]) == {"Mode1", "Mode2"}


def test_modes_that_differ_only_in_case_or_accents_are_one(bench):
    run = bench("time,mode\n1,Fêlure\n2,felure\n3,Usure\n4,USURE\n5,usure")
    assert run.table("mode_fits").select("mode", "failures").rows() == [("Fêlure", 2), ("Usure", 3)]


@pytest.mark.parametrize("suspension", ["500+", "> 500"])
def test_a_marked_time_is_a_suspension_and_summary_figures_are_no_lives(bench, suspension):
    times = [*NIST_FAILURES[:5], *[suspension] * 5, *NIST_FAILURES[5:], *[suspension] * 5]
    rows = [f"{number};{time}" for number, time in enumerate(times, 1)]
    assert law(bench("\n".join(["N°;Durée (h)", *rows, "Moyenne;389", "Écart-type;130"]))) == NIST_LAW
