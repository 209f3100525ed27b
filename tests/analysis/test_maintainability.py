import numpy as np
import polars as pl
import pytest
from pytest import approx

from bathtub.analysis.downtime_parts import STOP_INPUTS, downtime_parts, split_stops
from bathtub.analysis.maintainability import restoration_laws
from bathtub.analysis.pareto import failure_records
from tests.analysis.histories import timeline_of

STAMPS = "started_at,reported_at,repair_started_at,repair_ended_at,ended_at"


def parts(history, **more):
    timeline = timeline_of(history, **more)
    split = split_stops(failure_records(timeline.interventions, *STOP_INPUTS), timeline.hours.stops.calendars)
    return dict(downtime_parts(split)["part", "hours"].rows())


def stop(*times):
    return ",".join(time and f"2025-06-02 {time}" for time in times)


@pytest.mark.parametrize(
    ("times", "wanted"),
    [
        (("08:15", "10:15", "11:15"), {"non_detection": 0.25, "waiting": 2, "repair": 1, "restart": 0.75}),
        (("", "10:00", "11:00"), {"waiting": 2, "repair": 1, "restart": 1}),
        (("08:30", "", ""), {"non_detection": 0.5, "unexplained": 3.5}),
        (("07:00", "09:00", "13:00"), {"waiting": 1, "repair": 3}),
        (("11:00", "09:00", "10:00"), {"repair": 1, "unexplained": 3}),
        (("", "", ""), {"unexplained": 4}),
    ],
)
def test_a_stop_splits_at_the_times_that_its_row_gives(times, wanted):
    assert parts(f"{STAMPS}\n{stop('08:00', *times, '12:00')}") == wanted


def test_waiting_over_a_weekend_takes_calendar_hours():
    history = f"{STAMPS}\n2025-05-30 15:00,2025-05-30 15:00,{stop('09:00', '10:00', '10:00')}"
    assert parts(history, calendar={"shifts": ["Mon-Fri 08:00-16:00"]}) == {"waiting": 2, "repair": 1}


@pytest.mark.parametrize(
    ("waits", "wanted"),
    [("0.5,1", {"call": 0.5, "logistic": 1, "unexplained": 1.5}), ("2,4", {"call": 1, "logistic": 2})],
)
def test_stated_waits_are_fitted_into_the_stop(waits, wanted):
    history = f"started_at,stated_h,repair_h,call_h,logistic_h\n2025-06-02 08:00,4,1,{waits}"
    assert parts(history) == wanted | {"repair": 1}


def test_stated_waits_come_out_of_the_waiting_time():
    history = f"{STAMPS},logistic_h\n{stop('08:00', '08:00', '11:00', '12:00', '12:00')},2"
    assert parts(history) == {"logistic": 2, "waiting": 1, "repair": 1}


def test_m_of_t_agrees_with_lifelines_when_stops_are_open():
    from lifelines import KaplanMeierFitter, LogNormalFitter
    from lifelines.utils import qth_survival_time

    random = np.random.default_rng(3)
    hours, closed = random.lognormal(1, 0.8, 61), random.random(61) > 0.15
    failures = pl.DataFrame({"asset": "M1", "restoration_h": hours, "open": ~closed})
    figures, curve = restoration_laws(failures, pl.col("asset"))
    steps, law = KaplanMeierFitter().fit(hours, closed), LogNormalFitter().fit(hours, closed)
    assert figures["median_h", "p90_h"].row(0) == tuple(
        qth_survival_time(left, steps.survival_function_) for left in (0.5, 0.1)
    )
    assert figures["lognormal_mu", "lognormal_sigma"].row(0) == approx((law.mu_, law.sigma_), rel=1e-4)
    times = curve["within_h"].to_numpy()
    assert curve["restored_share"].to_numpy() == approx(1 - steps.predict(times).to_numpy())
    assert curve["lognormal_share"].to_numpy() == approx(1 - law.predict(times).to_numpy(), rel=1e-3)


def test_too_few_or_equal_times_give_no_law_and_open_stops_no_median():
    failures = pl.DataFrame(
        {"asset": list("aabbbbbbc"), "restoration_h": [1.0, 2, *[3] * 6, 9], "open": [False] * 8 + [True]}
    )
    figures = restoration_laws(failures, pl.col("asset"))[0].sort("name")
    assert figures["median_h", "lognormal_mu"].rows() == [(1, None), (3, None), (None, None)]
