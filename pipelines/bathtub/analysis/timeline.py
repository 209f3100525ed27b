"""Turn records into each asset's timeline: every hour has one kind, and every failure one moment."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from bathtub.analysis.calendars import ROUND_THE_CLOCK, Calendars
from bathtub.analysis.clock import INSTANT, in_utc, tick_of, ticks
from bathtub.analysis.failures import merged_failures, with_failure_runs
from bathtub.analysis.hours import StopHours
from bathtub.analysis.interventions import as_interventions, placed_in_windows
from bathtub.analysis.lengths import STOP_KINDS, close_open_stops, lay_dated_stops, measure_stops
from bathtub.analysis.meters import MeteredHours
from bathtub.analysis.spans import DAY, HOUR, Spans, Ticks, on_lane
from bathtub.analysis.windows import asset_windows, default_window

UNASSIGNED = "Unassigned"
UNCLASSIFIED = "Unclassified"

REGISTER = pl.Schema(
    {
        **dict.fromkeys(("asset", "name", "model", "line", "calendar"), pl.String()),
        **dict.fromkeys(("commissioned", "retired"), pl.Date()),
    }
)
STRETCHES = pl.Schema({"asset": pl.String(), "start": INSTANT, "end": INSTANT, "used": pl.Float64()})
SIGHTINGS = pl.Schema({"asset": pl.String(), "at": INSTANT})

_FARTHEST_DATE = 30 * 365 * DAY


@dataclass(frozen=True)
class Circumstances:
    """What is known beside the records. An asset's name is spelled the same throughout."""

    now: datetime
    timezone: str = "UTC"
    start: datetime | None = None
    as_of: datetime | None = None
    calendars: Mapping[str | None, Spans] = field(default_factory=lambda: {None: ROUND_THE_CLOCK})  # None: the plant's
    register: pl.DataFrame = field(default_factory=REGISTER.to_frame)
    metered: pl.DataFrame = field(default_factory=STRETCHES.to_frame)  # hours run between two meter readings
    sightings: pl.DataFrame = field(default_factory=SIGHTINGS.to_frame)  # readings of any kind
    extrinsic: Collection[str] = ()


@dataclass(frozen=True)
class Timeline:
    interventions: pl.DataFrame  # by asset and time; `age_h` is the asset's operating hours at the record's start
    failures: pl.DataFrame
    assets: pl.DataFrame  # by name, which is the order of the lanes
    window_start: datetime
    as_of: datetime
    timezone: str
    hours: MeteredHours

    def hours_between(self, periods: pl.DataFrame) -> pl.DataFrame:
        """Add hours and counts, which can be summed, to rows of `asset`, `start` and `end`, cut to its window."""
        lanes = self.lanes_of(periods["asset"])
        start, end = (self._inside(lanes, periods[edge]) for edge in ("start", "end"))
        before, after = self.hours.until(lanes, start), self.hours.until(lanes, end)
        first, last = (np.searchsorted(self._failure_points, on_lane(lanes, edge)) for edge in (start, end))
        counts = {name: total[last] - total[first] for name, total in self._failure_totals.items()}
        return periods.with_columns(
            **{f"{kind}_h": pl.Series((after[kind] - before[kind]) / HOUR) for kind in after},
            repair_total_h=pl.Series(counts.pop("repair_total") / HOUR),
            **{name: pl.Series(count) for name, count in counts.items()},
            has_durations=self.assets["has_durations"].gather(lanes),
        )

    def age_at(self, assets: pl.Series, instants: pl.Series) -> NDArray[np.float64]:
        """Operating hours since each asset's window began. An instant outside the window stands at its edge."""
        lanes = self.lanes_of(assets)
        return _ages(self.hours, self.assets, lanes, self._inside(lanes, instants))

    def date_after(self, assets: pl.Series, operating_h: pl.Series) -> pl.Series:
        """When each asset will have run so much more, on its calendar and at its last year's pace.

        Null for an asset that is out of service or does not run, and beyond thirty years.
        """
        lanes, calendars = self.lanes_of(assets), self.hours.stops.calendars
        now = np.full(len(lanes), tick_of(self.as_of))
        with np.errstate(divide="ignore", invalid="ignore"):
            ahead = np.maximum(operating_h.cast(pl.Float64).to_numpy(), 0) * HOUR / self._pace[lanes]
        known = (ahead < _FARTHEST_DATE) & (ticks(self.assets["window_end"])[lanes] == now)
        then = calendars.starting_at(lanes, calendars.position(lanes, now) + np.where(known, ahead, 0).astype(np.int64))
        return pl.Series("date", then).set(pl.Series(~known | (then > now + _FARTHEST_DATE)), None).cast(INSTANT)

    def lanes_of(self, assets: pl.Series) -> Ticks:
        return ticks(assets.cast(pl.String).cast(pl.Enum(self.assets["asset"])).to_physical())

    def _inside(self, lanes: Ticks, instants: pl.Series) -> Ticks:
        opens, closes = (ticks(self.assets[edge])[lanes] for edge in ("window_start", "window_end"))
        return np.clip(ticks(instants), opens, closes)

    @cached_property
    def _pace(self) -> NDArray[np.float64]:
        """Operating hours per hour of calendar."""
        lanes, end = ticks(self.assets["lane"]), ticks(self.assets["window_end"])
        start = np.maximum(end - 365 * DAY, ticks(self.assets["window_start"]))
        ran = self.hours.until(lanes, end)["operating"] - self.hours.until(lanes, start)["operating"]
        position = self.hours.stops.calendars.position
        return ran / np.maximum(position(lanes, end) - position(lanes, start), 1)

    @cached_property
    def _failure_points(self) -> Ticks:
        return on_lane(ticks(self.failures["lane"]), ticks(self.failures["started_at"]))

    @cached_property
    def _failure_totals(self) -> dict[str, NDArray]:
        counts = self.failures.select(
            failures=pl.col("started_at").is_not_null(),
            timed_failures="timed",
            restorations=pl.col("restoration_h").is_not_null(),
            repairs=pl.col("repair_h").is_not_null(),
            # In whole ticks, or the other assets' totals would show in an asset's last digits.
            repair_total=(pl.col("repair_h").fill_null(0) * HOUR).round().cast(pl.Int64),
        )
        return {column.name: np.append(0, np.cumsum(column.to_numpy())) for column in counts.get_columns()}


def build_timeline(records: pl.DataFrame, given: Circumstances) -> Timeline:
    assets = _assets(records, given)
    calendars = _calendars(assets, given)
    stops = measure_stops(_on_lanes(records, assets), calendars).sort("lane", "start", "rank", maintain_order=True)
    start, as_of = _window(lay_dated_stops(stops, calendars, given.timezone), given)
    stops = lay_dated_stops(close_open_stops(stops, calendars, tick_of(as_of)), calendars, given.timezone)
    assets = asset_windows(assets, _signs_of_life(stops, assets, given), start, as_of, given.timezone)
    hours = MeteredHours.of(StopHours.of(stops, calendars), given.metered.join(assets["asset", "lane"], on="asset"))

    stops = placed_in_windows(with_failure_runs(stops.with_row_index("row")), assets, calendars, start, as_of)
    counted = ticks(stops["lane"].clip(0, max(len(assets) - 1, 0)))
    ages = _ages(hours, assets, counted, ticks(stops["start"])) if len(assets) else np.zeros(len(stops))
    stops = stops.with_columns(age_h=pl.when("counts").then(pl.Series(ages)))
    failures = merged_failures(stops, hours.stops)
    assets = assets.with_columns(
        operating_h=_ages(hours, assets, ticks(assets["lane"]), ticks(assets["window_end"])),
        has_durations=_has_durations(stops),
    )
    interventions = as_interventions(stops, failures, given.extrinsic)
    return Timeline(interventions, failures, assets, start, as_of, given.timezone, hours)


def _assets(records: pl.DataFrame, given: Circumstances) -> pl.DataFrame:
    names = pl.concat([frame["asset"].unique() for frame in (records, given.register, given.sightings)])
    named = names.drop_nulls().unique().to_frame().filter(pl.col("asset") != UNASSIGNED)
    listed = named.join(given.register.select(REGISTER.names()), on="asset", how="left").sort("asset")
    return listed.with_columns(lane=pl.int_range(pl.len()))


def _calendars(assets: pl.DataFrame, given: Circumstances) -> Calendars:
    """The lane after the last asset's is for rows that name none, on the plant's calendar."""
    numbers = {name: number for number, name in enumerate(given.calendars)}
    return Calendars(list(given.calendars.values()), np.array([numbers[name] for name in [*assets["calendar"], None]]))


def _on_lanes(records: pl.DataFrame, assets: pl.DataFrame) -> pl.DataFrame:
    lane = pl.col("asset").cast(pl.Enum(assets["asset"]), strict=False).to_physical().cast(pl.Int64)
    return records.with_columns(
        asset=pl.col("asset").fill_null(UNASSIGNED),
        family=pl.col("family").fill_null(UNCLASSIFIED),
        lane=lane.fill_null(len(assets)),
        assigned=lane.is_not_null(),
        rank=pl.col("kind").cast(pl.Enum(STOP_KINDS), strict=False).to_physical(),
    )


def _window(stops: pl.DataFrame, given: Circumstances) -> tuple[datetime, datetime]:
    """Readings set the window only where there is no history: they say nothing of the failures in their time."""
    tomorrow_ends = tick_of(given.now + timedelta(days=2))
    moments = pl.concat([stops["start"], stops["end"].filter(stops["end"] <= tomorrow_ends), _recorded_ends(stops)])
    first, last = default_window(moments if len(stops) else given.sightings["at"], given.now, given.timezone)
    as_of = in_utc(given.as_of, given.timezone) if given.as_of else last
    return min(in_utc(given.start, given.timezone) if given.start else first, as_of), as_of


def _recorded_ends(stops: pl.DataFrame) -> pl.Series:
    return stops["ended_at"].dt.epoch("ms")


def _signs_of_life(stops: pl.DataFrame, assets: pl.DataFrame, given: Circumstances) -> pl.DataFrame:
    at = pl.col("at").dt.epoch("ms")
    read = given.sightings.join(assets, on="asset").select("lane", start=at, end=at, failed=False)
    return pl.concat([stops.select("lane", "start", "end", failed=pl.col("kind") == "failure"), read])


def _ages(hours: MeteredHours, assets: pl.DataFrame, lanes: Ticks, instants: Ticks) -> NDArray[np.float64]:
    at_opening = hours.until(ticks(assets["lane"]), ticks(assets["window_start"]))["operating"]
    return (hours.until(lanes, instants)["operating"] - at_opening[lanes]) / HOUR


def _has_durations(stops: pl.DataFrame) -> pl.Expr:
    """Whether a spell with no recorded downtime can be taken as uptime: not where stops are never timed."""
    stopped = stops.select("lane", "rank", "kind", "length").filter(pl.col("rank").is_not_null())
    timed = stopped.filter(pl.col("length") != "unknown")["lane"].unique()
    failing = stopped.filter(pl.col("kind") == "failure")["lane"].unique()
    return pl.col("lane").is_in(timed.implode()) | (~pl.col("lane").is_in(failing.implode()) & (len(timed) > 0))
