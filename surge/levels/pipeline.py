"""All that a run says about return and design levels, with what they rest on."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from analysis.arrays import Array, Seed
from analysis.errors import Message, SurgeError
from surge.gp_posterior import ShapePrior
from surge.levels.doubts import (
    heavy_tail,
    passed_already,
    prior_conflict,
    unused_rate,
    water_doubts,
)
from surge.levels.faults import Fault, record_faults
from surge.levels.neighbours import Neighbour, neighbours, pooled
from surge.levels.surge_levels import PERIODS, PeaksOverThreshold, observed_years, surge_table
from surge.levels.water_levels import (
    DESIGN_DRAWS,
    DESIGN_PERIODS,
    TideTest,
    WaterLevels,
    tide_independence,
)
from surge.levels.withholding import blanked, withheld_messages
from surge.records import TideTable
from surge.studies.level_options import LevelOptions
from surge.studies.trend import without_trend

if TYPE_CHECKING:  # one gauge's levels need no predictor, and those are slow to import
    from surge.studies.preparation import PreparedStudy

_OTHER_PRIORS: tuple[ShapePrior, ...] = (None, (0.0, 0.1), "flat")
_OTHER_RATES = (1.0, 2.0, 3.0, 5.0, 8.0)
_SENSITIVITY_DRAWS = 400
_NO_EXTENSION = (
    "The neighbours add nothing to the levels of {gauge}, so the extended levels are its own. "
    "A neighbour must share many of its storms, and have a sound record of years that it lacks."
)


@dataclass(frozen=True)
class Estimator:
    """The one way to a target's levels, for the command and for the library.

    Attributes
    ----------
    surge, table
        The target's surges with their gaps, and its tides if they are known.
    versions
        Those surges without trend: one series, or several if the user imputed them.
    imputations
        The user's versions with their trend, which stand in for the table's in water levels.
    neighbours
        What the other gauges lend to the `extended` record.
    """

    surge: pd.Series
    versions: list[Array]
    options: LevelOptions
    seed: Seed
    table: TideTable | None = None
    imputations: list[Array] | None = None
    neighbours: list[Neighbour] = field(default_factory=list)

    @classmethod
    def of(cls, table: TideTable, options: LevelOptions, seed: Seed) -> "Estimator":
        """Take a table's target, with those of the other gauges that have no grave fault."""
        surges, surge = table.surge.dropna(axis=1, how="all"), table.surge[table.target]
        if table.target not in surges:
            raise SurgeError(f"{table.target} has no skew surge. Check the file and its flags.")
        sound = [
            name
            for name in surges.columns[:-1]
            if not any(fault.grave for fault in record_faults(surges[name], table))
        ]
        weather = surges[[*sound, table.target]].apply(without_trend)
        own = [weather[table.target].to_numpy()]
        return cls(surge, own, options, seed, table, neighbours=neighbours(weather))

    @property
    def worth(self) -> float:
        """The years of the target's own record that its neighbours are worth."""
        return sum(each.worth for each in self.neighbours)

    @cached_property
    def faults(self) -> dict[str, list[Fault]]:
        """What is wrong with the `observed` and with the `extended` record."""
        lent = sum(each.weight * np.isfinite(each.surge) for each in self.neighbours)
        return {
            "observed": list(record_faults(self.surge, self.table)),
            "extended": list(record_faults(self.surge, self.table, lent)),
        }

    @cached_property
    def water(self) -> WaterLevels:
        """The joint probability method, set up for the target's tides."""
        assert self.table is not None
        return WaterLevels(self.table)

    @cached_property
    def tide_test(self) -> TideTest:
        """The test of whether the target's large surges depend on the tide."""
        assert self.table is not None
        return tide_independence(self.table, storms_per_year=self.options.storms_per_year)

    def storms(self, options: LevelOptions) -> PeaksOverThreshold | None:
        """Return the observed record's storms, if it has enough."""
        with suppress(SurgeError):
            return PeaksOverThreshold.of(self.versions[0], options.storms_per_year)
        return None

    def objection(self, record: str) -> Message | None:
        """Return the reason to withhold all of a record's levels, if there is one."""
        return next((fault.reason for fault in self.faults[record] if fault.grave), None)

    def estimate(
        self,
        quantity: str,
        record: str,
        periods: Sequence[float],
        options: LevelOptions | None = None,
        draws: int = DESIGN_DRAWS,
    ) -> pd.DataFrame:
        """Return a record's `surge` or `level`, unblanked, with any `reason` to withhold it."""
        options = options or self.options
        lenders = self.neighbours if record == "extended" else []
        if quantity == "surge":
            rate = options.storms_per_year
            storms = [pooled(PeaksOverThreshold.of(each, rate), lenders) for each in self.versions]
            table = surge_table(storms, periods, options.shape_prior, self.seed)
        else:
            table = self.water.table(options, periods, self.seed, self.imputations, lenders, draws)
        objection = self.objection(record)
        return table.assign(reason=[objection or reason for reason in table["reason"]])

    def doubts(self, design: pd.DataFrame | None, *, extended: bool) -> Iterator[Message]:
        """Yield what else the user should know of the surges, and of any `design` levels."""
        if extended and not self.worth:
            yield Message("no-extension", _NO_EXTENSION, gauge=str(self.surge.name))
        for fault in self.faults["observed"]:
            if not fault.grave:
                yield Message("uneven", "The record is uneven: {reason}.", {"reason": fault.reason})
        storms = self.storms(self.options)
        if storms and len(self.versions) == 1 and not self.objection("observed"):
            yield from unused_rate(storms, self.options.storms_per_year)
            yield from prior_conflict(storms, self.options.shape_prior, self.seed)
            yield from heavy_tail(storms, self.seed)
        if storms and self.table and design is not None and design["level"].notna().any():
            yield from water_doubts(self.water, self.tide_test, self.options)
            yield from passed_already(self.table, design, self.options)


@dataclass(frozen=True)
class Levels:
    """A target's levels. A withheld one is NaN, and its `status` says why.

    Attributes
    ----------
    table, options, seed
        The tides, and what the user chose.
    surges, design
        By `record` and `period_years`. A gauge with no predicted tide has no `design` rows.
    years
        The length of each record. The `extended` one has the observed years and `worth` more.
    neighbours, worth
        What each neighbour lends, and how many years of the target's own record they are worth.
    storms, water, tide_test
        The observed record's storms, its method and its test of independence, where it has them.
    sensitivity
        The observed record's 100-year `surge` and `level` under other options, and how far the
        `extended` record's moves.
    withheld
        For `surge` and for `level`, which are withheld and why.
    messages
        All that the user should know.
    """

    table: TideTable
    options: LevelOptions
    seed: Seed
    surges: pd.DataFrame
    design: pd.DataFrame
    years: dict[str, float]
    neighbours: list[Neighbour]
    worth: float
    storms: PeaksOverThreshold | None
    water: WaterLevels | None
    tide_test: TideTest | None
    sensitivity: pd.DataFrame
    withheld: dict[str, list[Message]]
    messages: list[Message]

    @property
    def warnings(self) -> list[str]:
        """The words of `messages`."""
        return [str(message) for message in self.messages]


def study_levels(fit: "PreparedStudy") -> Levels:
    """Estimate the levels of a study's target, as observed and as extended."""
    return _levels(fit.table, LevelOptions.of(fit.study), fit.study.seed)


def gauge_levels(table: TideTable, options: LevelOptions, seed: int = 0) -> Levels:
    """Estimate the levels of a table's target from its own record alone."""
    return _levels(table.select([table.target]), options, seed)


def hundred_year(
    table: TideTable, gauge: str, *, options: LevelOptions, seed: Seed = 0
) -> tuple[float, float, float] | None:
    """Return a gauge's 100-year water level (its surge, if it has no tide) and the interval."""
    estimator = Estimator.of(table.select([gauge]), options, seed)
    quantity = "level" if table.tide[gauge].notna().any() else "surge"
    row = _shown(estimator, quantity, "observed", [100]).iloc[0]
    return None if pd.isna(row[quantity]) else (row[quantity], row["lower"], row["upper"])


def _shown(
    estimator: Estimator,
    quantity: str,
    record: str,
    periods: Sequence[float],
    options: LevelOptions | None = None,
    draws: int = DESIGN_DRAWS,
) -> pd.DataFrame:
    """Estimate for a report, in which a refusal is a status and not an error."""
    try:
        return blanked(estimator.estimate(quantity, record, periods, options, draws))
    except SurgeError as error:
        words = str(error).rstrip(".")
        refusal = Message(error.message.code, "{why}", {"why": words[0].lower() + words[1:]})
    index = pd.Index(periods, name="period_years")
    table = pd.DataFrame(np.nan, index, [quantity, "lower", "upper"])
    if quantity == "level":
        last = estimator.surge.last_valid_index().year
        table.insert(0, "base_year", estimator.options.base_year or last)
    return blanked(table.assign(status="", reason=estimator.objection(record) or refusal))


def _levels(table: TideTable, options: LevelOptions, seed: int) -> Levels:
    estimator, tidal = Estimator.of(table, options, seed), table.tide[table.target].notna().any()
    years = {"observed": observed_years(estimator.surge)}
    if table.inputs:
        years["extended"] = years["observed"] + estimator.worth
    surges, design = (
        pd.concat({x: _shown(estimator, quantity, x, periods) for x in years}, names=["record"])
        for quantity, periods in {"surge": PERIODS, "level": (1, *DESIGN_PERIODS)}.items()
    )
    design = design[: None if tidal else 0]
    notes = withheld_messages({"surges": surges, "water levels": design})
    notes += estimator.doubts(design, extended=bool(table.inputs))
    if not tidal and (options.rise or options.base_year):
        words = "A base year and a rise apply only to water levels, which need a predicted tide."
        notes.append(Message("no-tide", words))
    has_water = design["level"].notna().any()
    given = has_water or surges["surge"]["observed"].notna().any()
    storms = estimator.storms(options) if given else None
    answers = {"surge": surges, "level": design} if has_water else {"surge": surges}
    return Levels(
        table=table,
        options=options,
        seed=seed,
        surges=surges.drop(columns="reason"),
        design=design.drop(columns="reason"),
        years=years,
        neighbours=estimator.neighbours,
        worth=estimator.worth,
        storms=storms,
        water=estimator.water if storms and has_water else None,
        tide_test=estimator.tide_test if storms and has_water else None,
        sensitivity=_sensitivity(estimator, answers) if storms else pd.DataFrame(),
        withheld={
            "surge": withheld_messages({"levels": surges}),
            "level": withheld_messages({"levels": design}),
        },
        messages=notes,
    )


def _sensitivity(estimator: Estimator, answers: dict[str, pd.DataFrame]) -> pd.DataFrame:
    options = estimator.options
    if options.shape_prior == "martins-stedinger":
        options = replace(options, shape_prior=None)
    priors = [replace(options, shape_prior=prior) for prior in _OTHER_PRIORS]
    rates = [replace(options, storms_per_year=rate) for rate in _OTHER_RATES]
    rows: dict[tuple, dict] = {}

    def century(quantity: str, record: str, varied: LevelOptions) -> pd.Series:
        if varied is options:
            return answers[quantity].loc[(record, 100)]
        return _shown(estimator, quantity, record, [100], varied, _SENSITIVITY_DRAWS).iloc[0]

    for varied in [options, *priors, *rates]:
        storms = estimator.storms(varied)
        # A short record keeps its fewest storms at several rates, which then say nothing new.
        if storms is None or (varied.shape_prior, storms.rows.size) in rows:
            continue
        row = {**vars(varied), "storms": storms.rows.size, "threshold": storms.threshold}
        for name in answers:
            found = century(name, "observed", varied)
            row |= {name: found[name], **{f"{name}_{x}": found[x] for x in ("lower", "upper")}}
        if estimator.worth:
            row["extended"] = century(name, "extended", varied)[name]
        rows[varied.shape_prior, storms.rows.size] = row
    table = pd.DataFrame(list(rows.values()))
    table["shape_prior"] = [prior_name(prior) for prior, _ in rows]
    if "extended" in table:
        table["extended"] -= table["extended"].iloc[0]
    return table


def prior_name(prior: ShapePrior) -> str:
    """Name a prior for readers."""
    if isinstance(prior, tuple):
        return "normal, mean {:g}, s.d. {:g}".format(*prior).replace("-", "−")
    return "flat" if prior == "flat" else "Martins–Stedinger"
