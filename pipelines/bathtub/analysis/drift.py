"""Hold each month against the asset's own earlier level, and alert only where chance is an unlikely cause.

Counts are tested exactly: given the failures of both periods, the month's share of them is binomial in its share of
the operating hours. Restoration times are tested by Student's t.
"""

from collections.abc import Callable

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.special import betainc, chdtri, ndtri, stdtrit

BASELINE_MONTHS = 24
_FEWEST_MONTHS = 3
_FEWEST_VALUES = 6
_FEWEST_PEERS = 20
_FALSE_ALERTS_A_MONTH = 0.9  # for the whole fleet
_MOST_RISK = 0.02  # for one asset in one month, however few are watched
# Each test's part of that risk. A rise in failures is sought over one month and over two. The parts add up to more
# than 1 because tests on whole counts use only some of theirs: `tests/benchmarks/drift.py` measures the outcome.
_RISE, _FALL, _LONGER, _SHORTER = 0.45, 0.1, 0.2, 0.1
_LEAST_SPREAD = 0.25  # of log durations: times booked in round figures look steadier than they are
_SHORTEST_H = 1 / 60


def monthly_risk(assets: int) -> float:
    """The chance of a false alert that one asset may run in one month."""
    return min(_MOST_RISK, _FALSE_ALERTS_A_MONTH / max(assets, 1))


def restoration_sums(failures: pl.DataFrame) -> pl.DataFrame:
    """What the test on restoration times needs of each asset's and month's closed failures."""
    hours = pl.col("restoration_h").clip(_SHORTEST_H)
    scales = {"log": hours.log(), "root": hours.cbrt()}
    return (
        failures.lazy()
        .filter(pl.col("restoration_h").is_not_null(), ~pl.col("open"))
        .group_by("asset", "month")
        .agg(
            pl.len().alias("restored"),
            pl.col("restoration_h").sum().alias("restored_h"),
            scales["log"].max().alias("log_longest"),
            *(value.sum().alias(f"{name}_sum") for name, value in scales.items()),
            *((value**2).sum().alias(f"{name}_squares") for name, value in scales.items()),
        )
        .collect()
    )


def control_limits(months: pl.DataFrame, restorations: pl.DataFrame, risk: float) -> pl.DataFrame:
    """Add each measure's usual level, limits and signal to monthly KPIs, which are sorted by `asset` and `month`."""
    months = months.join(restorations, on=["asset", "month"], how="left", maintain_order="left")
    earlier = _Earlier(months)
    with np.errstate(all="ignore"):
        limits = (
            _failure_limits(earlier, risk) | _restoration_limits(earlier, risk) | _availability_limits(earlier, risk)
        )
    return months.with_columns(pl.Series(name, values, nan_to_null=True) for name, values in limits.items())


def alerts(limits: pl.DataFrame) -> pl.DataFrame:
    """One row per signal, with the month's `value` and the `usual` one."""
    measures = {"mtbf": ("mtbf_h", "mtbf_usual_h"), "mttr": ("mean_restoration_h", "mttr_usual_h")}
    signals = [
        limits.filter(pl.col(f"{measure}_signal") != 0).select(
            *("asset", "month", "failures", "expected_failures"),
            measure=pl.lit(measure),
            direction=pl.when(pl.col(f"{measure}_signal") > 0).then(pl.lit("worse")).otherwise(pl.lit("better")),
            months=pl.col(f"{measure}_signal").abs(),
            value=value,
            usual=usual,
        )
        for measure, (value, usual) in measures.items()
    ]
    return pl.concat(signals).sort("month", "asset", "measure", descending=[True, False, False])


class _Earlier:
    """Each row's own values, and their sums over the same asset's earlier months."""

    def __init__(self, months: pl.DataFrame) -> None:
        self._months = months
        self._row = np.arange(len(months))
        self._first = self._row - months.select(pl.int_range(pl.len()).over("asset")).to_series().to_numpy()

    def own(self, column: str, missing: float = 0) -> NDArray:
        return self._months[column].cast(pl.Float64).fill_null(missing).to_numpy()

    def typical(self, values: NDArray) -> NDArray:
        """The median over the assets in each row's month; NaN where too few have a value."""
        value = pl.col("value")
        median = pl.when(value.count() >= _FEWEST_PEERS).then(value.median()).over("month")
        rows = self._months.select("month", value=pl.Series(values, nan_to_null=True))
        return rows.select(median).to_series().to_numpy()

    def total(self, values: NDArray, skip: int = 0) -> NDArray:
        """Each asset has its own running sum, or the others' values would show in its last digits."""
        before = pl.col("value").cum_sum().shift(fill_value=0).over("first")
        rows = pl.DataFrame({"first": self._first, "value": values.astype(np.float64)})
        running = rows.select(before).to_series().to_numpy()
        last = np.maximum(self._row - skip, self._first)
        return running[last] - running[np.maximum(last - BASELINE_MONTHS, self._first)]


def _failure_limits(earlier: _Earlier, risk: float) -> dict[str, NDArray]:
    count, hours = earlier.own("failures"), earlier.own("operating_h")
    base, base_h = earlier.total(count), earlier.total(hours)
    judged = (earlier.total(hours > 0) >= _FEWEST_MONTHS) & (hours > 0)
    share, burst = hours / (hours + base_h), _burstiness(earlier, count, hours)
    expected = np.where(judged, base * hours / base_h, np.nan)

    def as_many(least: NDArray, rows: NDArray) -> NDArray:
        return betainc(least / burst[rows], base[rows] / burst[rows] + 1, share[rows])

    def as_few(most: NDArray, rows: NDArray) -> NDArray:
        return betainc(base[rows] / burst[rows], most / burst[rows] + 1, 1 - share[rows])

    spread = np.sqrt(expected * burst / (1 - share))
    too_many = _first_unlikely(np.floor(expected - ndtri(risk * _RISE) * spread).clip(1), 1, as_many, risk * _RISE)
    too_few = _first_unlikely(np.ceil(expected + 0.7 * ndtri(risk * _FALL) * spread), -1, as_few, risk * _FALL)
    two_months = _rise_over_two_months(earlier, count, hours, burst, risk * _RISE) & (count > expected + spread)
    return {
        "expected_failures": expected,
        "mtbf_usual_h": np.where(expected > 0, base_h / base, np.nan),
        "mtbf_low_h": hours / (too_many - 0.5),
        "mtbf_high_h": hours / (too_few + 0.5),
        "mtbf_signal": np.select([count >= too_many, two_months, count <= too_few], [1, 2, -1], 0),
    }


def _burstiness(earlier: _Earlier, count: NDArray, hours: NDArray) -> NDArray:
    """How many times the variance of a Poisson count the earlier months show, where that is beyond doubt; else 1.

    The latest are left out, or a drift under way would pass for burstiness. One asset's months are few, so none is
    taken as steadier than the fleet's median.
    """
    base, base_h, months, squares = (
        earlier.total(values, skip=_FEWEST_MONTHS)
        for values in (count, hours, hours > 0, np.where(hours > 0, count**2 / hours, 0))
    )
    pearson, freedom = squares * base_h / base - base, np.maximum(months - 1, 1).astype(int)
    beyond_doubt = pearson > chdtri(np.arange(1, BASELINE_MONTHS + 1), 0.01)[freedom - 1]
    fleet = earlier.typical(np.where(months >= _FEWEST_VALUES, pearson / freedom, np.nan))
    return np.fmax(np.where(beyond_doubt, pearson / freedom, 1.0), fleet)


def _first_unlikely(counts: NDArray, step: int, chance: Callable[[NDArray, NDArray], NDArray], risk: float) -> NDArray:
    """Walk each count away from the usual until its chance is within the risk. NaN where even zero is not."""
    rows = np.flatnonzero(counts >= 0)
    while len(rows):
        rows = rows[chance(counts[rows], rows) > risk]
        counts[rows] += step * np.ceil(np.maximum(counts[rows], 1) / 100)
        rows = rows[counts[rows] >= 0]
    return np.where(counts >= 0, counts, np.nan)


def _rise_over_two_months(earlier: _Earlier, count: NDArray, hours: NDArray, burst: NDArray, risk: float) -> NDArray:
    both, both_h, burst = count + np.roll(count, 1), hours + np.roll(hours, 1), np.roll(burst, 1)
    share = both_h / (both_h + earlier.total(hours, skip=1))
    chance = betainc(both / burst, earlier.total(count, skip=1) / burst + 1, share)
    return (earlier.total(hours > 0, skip=1) >= _FEWEST_MONTHS) & (chance <= risk)


def _restoration_limits(earlier: _Earlier, risk: float) -> dict[str, NDArray]:
    """Longer is judged on logarithms, which suit a lognormal law, and shorter on cube roots, which suit a gamma law.

    Each scale errs on the quiet side under the other law. A limit is the mean that the month would have if all its
    times were stretched until the test rejects. The month's longest stop is left out, so it alone sets off nothing.
    """
    count, total = earlier.own("restored"), earlier.own("restored_h")
    base, mean = earlier.total(count), total / count
    judged = (count >= 2) & (base >= _FEWEST_VALUES)
    log, root = earlier.own("log_sum"), earlier.own("root_sum")
    level, spread = _mean_and_spread(earlier, count, log, earlier.own("log_squares"))
    longest = level + _margin(count, base, risk * _LONGER) * np.maximum(spread, _LEAST_SPREAD)
    level, spread = _mean_and_spread(earlier, count, root, earlier.own("root_squares"))
    shortest = level - _margin(count, base, risk * _SHORTER) * np.maximum(spread, level * _LEAST_SPREAD / 3)
    high = np.where(judged, mean * np.exp(longest - (log - earlier.own("log_longest")) / (count - 1)), np.nan)
    low = np.where(judged & (shortest > 0), mean * (shortest * count / root) ** 3, np.nan)
    return {
        "mean_restoration_h": mean,
        "mttr_usual_h": np.where(base >= _FEWEST_VALUES, earlier.total(total) / base, np.nan),
        "mttr_low_h": low,
        "mttr_high_h": high,
        "mttr_signal": np.select([mean > high, mean < low], [1, -1], 0),
    }


def _availability_limits(earlier: _Earlier, risk: float) -> dict[str, NDArray]:
    """The cube root of a month's unavailability is close to normal."""
    lost = 1 - earlier.own("availability", np.nan)
    known, root = ~np.isnan(lost), np.cbrt(np.nan_to_num(lost))
    base, required = earlier.total(known), np.where(known, earlier.own("required_h"), 0)
    level, spread = _mean_and_spread(earlier, known, root, root**2)
    judged = (base >= _FEWEST_VALUES) & (spread > 1e-6)
    margin = np.where(judged, _margin(np.ones(len(base)), base, risk / 2) * spread, np.nan)
    usual = 1 - earlier.total(np.nan_to_num(lost) * required) / earlier.total(required)
    return {
        "availability_usual": np.where(base >= _FEWEST_MONTHS, usual, np.nan),
        "availability_low": 1 - np.clip(level + margin, 0, 1) ** 3,
        "availability_high": 1 - np.clip(level - margin, 0, 1) ** 3,
    }


def _mean_and_spread(earlier: _Earlier, count: NDArray, sums: NDArray, squares: NDArray) -> tuple[NDArray, NDArray]:
    base = earlier.total(count)
    mean = earlier.total(sums) / base
    return mean, np.sqrt(np.maximum(earlier.total(squares) - base * mean**2, 0) / (base - 1))


def _margin(count: NDArray, base: NDArray, risk: float) -> NDArray:
    """How many earlier standard deviations a mean of `count` new values strays by, with that chance."""
    sizes, where = np.unique(np.maximum(base - 1, 1), return_inverse=True)
    return -stdtrit(sizes, risk)[where] * np.sqrt(1 / count + 1 / base)
