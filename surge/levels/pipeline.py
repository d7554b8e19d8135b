"""All that a run says about return and design levels, with what they rest on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from analysis.arrays import Array, Seed
from analysis.errors import Message, SurgeError
from surge.gp_posterior import ShapePrior
from surge.levels.doubts import passed_already, tail_doubts, water_doubts
from surge.levels.neighbours import Neighbour, neighbours, pooled
from surge.levels.surge_levels import PERIODS, PeaksOverThreshold, observed_years, surge_table
from surge.levels.water_levels import (
    DESIGN_DRAWS,
    DESIGN_PERIODS,
    TideTest,
    WaterLevels,
    annual_maxima,
    tide_independence,
)
from surge.levels.withholding import blanked, objection, record_faults, withheld_messages
from surge.records import TideTable
from surge.studies.level_options import LevelOptions
from surge.studies.trend import without_trend

if TYPE_CHECKING:  # one gauge's levels need no predictor, and those are slow to import
    from surge.studies.preparation import PreparedStudy

_OTHER_PRIORS: tuple[ShapePrior, ...] = (None, (0.0, 0.1), "flat")
_OTHER_RATES = (1.0, 2.0, 3.0, 5.0, 8.0)
_SENSITIVITY_DRAWS = 400
_NO_TIDE = "A base year and a rise apply only to water levels, which need a predicted tide."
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
    _storms: dict[float, list[PeaksOverThreshold]] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, table: TideTable, options: LevelOptions, seed: Seed) -> Self:
        """Take a table's target, with those of the other gauges that have no grave fault."""
        surges, surge = table.surge.dropna(axis=1, how="all"), table.surge[table.target]
        if table.target not in surges:
            raise SurgeError(f"{table.target} has no skew surge. Check the file and its flags.")
        sound = [name for name in surges.columns[:-1] if not objection(surges[name], table)]
        weather = surges[[*sound, table.target]].apply(without_trend)
        own = [weather[table.target].to_numpy()]
        return cls(surge, own, options, seed, table, neighbours=neighbours(weather))

    @property
    def worth(self) -> float:
        """The years of the target's own record that its neighbours are worth."""
        return sum(each.worth for each in self.neighbours)

    @cached_property
    def objections(self) -> dict[str, Message | None]:
        """Any reason to withhold all the levels of the `observed`, or of the `extended`, record."""
        lent = sum(each.weight * np.isfinite(each.surge) for each in self.neighbours)
        observed = objection(self.surge, self.table)
        extended = objection(self.surge, self.table, lent) if self.worth else observed
        return {"observed": observed, "extended": extended}

    @cached_property
    def water_levels(self) -> WaterLevels:
        """The joint probability method, set up for the target's tides."""
        assert self.table is not None
        return WaterLevels(self.table, self.imputations)

    @cached_property
    def tide_test(self) -> TideTest:
        """The test of whether the target's large surges depend on the tide."""
        assert self.table is not None
        return tide_independence(self.table, storms_per_year=self.options.storms_per_year)

    @cached_property
    def maxima(self) -> pd.Series:
        """Each complete year's highest water, at the mean sea level of the design levels."""
        assert self.table is not None
        return annual_maxima(self.table, base_year=self.options.base_year) + self.options.rise

    def storms_at(self, rate: float) -> PeaksOverThreshold | None:
        """Return the observed record's storms at this rate a year, if it has enough."""
        try:
            return self._found(rate)[0]
        except SurgeError:
            return None

    def _found(self, rate: float) -> list[PeaksOverThreshold]:
        if rate not in self._storms:
            self._storms[rate] = [PeaksOverThreshold.of(each, rate) for each in self.versions]
        return self._storms[rate]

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
            storms = [pooled(own, lenders) for own in self._found(options.storms_per_year)]
            table = surge_table(storms, periods, options.shape_prior, self.seed)
        else:
            table = self.water_levels.table(options, periods, self.seed, lenders, draws)
        return table.assign(reason=self.objections[record] or table["reason"])

    def doubts(self, design: pd.DataFrame | None, *, extended: bool) -> Iterator[Message]:
        """Yield what else the user should know of the surges, and of any `design` levels."""
        if extended and not self.worth:
            yield Message("no-extension", _NO_EXTENSION, gauge=str(self.surge.name))
        for reason, grave in record_faults(self.surge, self.table):
            if not grave:
                yield Message("uneven", "The record is uneven: {reason}.", {"reason": reason})
        storms = self.storms_at(self.options.storms_per_year)
        if storms and len(self.versions) == 1 and not self.objections["observed"]:
            yield from tail_doubts(storms, self.options, self.seed)
        if storms and self.table and design is not None and design["level"].notna().any():
            yield from water_doubts(self.water_levels, self.tide_test, self.options)
            yield from passed_already(self.maxima, design)


class Levels(Estimator):
    """A table's levels as they are reported: a withheld one is NaN, and its `status` says why."""

    table: TideTable

    @property
    def surges(self) -> pd.DataFrame:
        """The return levels of the skew surge, by `record` and `period_years`."""
        return self._answers["surge"].drop(columns="reason")

    @property
    def design(self) -> pd.DataFrame:
        """The design levels likewise. A gauge with no predicted tide has no rows."""
        return self._answers["level"].drop(columns="reason")

    @property
    def years(self) -> dict[str, float]:
        """The length of each record. The `extended` one has the observed years and `worth` more."""
        own = observed_years(self.surge)
        return {"observed": own} | ({"extended": own + self.worth} if self.table.inputs else {})

    @cached_property
    def storms(self) -> PeaksOverThreshold | None:
        """The observed record's storms, if any level that is given rests on them."""
        given = self.design["level"].count() or self.surges["surge"]["observed"].count()
        return self.storms_at(self.options.storms_per_year) if given else None

    @cached_property
    def water(self) -> WaterLevels | None:
        """The method of the design levels, if any is given."""
        return self.water_levels if self.storms and self.design["level"].count() else None

    @cached_property
    def withheld(self) -> dict[str, list[Message]]:
        """For `surge` and for `level`, which are withheld and why."""
        return {name: withheld_messages({"levels": table}) for name, table in self._answers.items()}

    @cached_property
    def messages(self) -> list[Message]:
        """All that the user should know."""
        surges, design = self._answers["surge"], self._answers["level"]
        notes = withheld_messages({"surges": surges, "water levels": design})
        notes += self.doubts(design, extended=bool(self.table.inputs))
        if design.empty and (self.options.rise or self.options.base_year):
            notes.append(Message("no-tide", _NO_TIDE))
        return notes

    @property
    def warnings(self) -> list[str]:
        """The words of `messages`."""
        return [str(message) for message in self.messages]

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """The observed record's 100-year `surge` and `level` under other options.

        `extended` is how far that record's level moves. The first row has the user's options.
        """
        if not self.storms:
            return pd.DataFrame()
        options, names = self.options, ["surge", "level"] if self.water else ["surge"]
        priors = [replace(options, shape_prior=prior) for prior in _OTHER_PRIORS]
        rates = [replace(options, storms_per_year=rate) for rate in _OTHER_RATES]
        rows: dict[tuple, dict] = {}

        def century(quantity: str, record: str, varied: LevelOptions) -> pd.Series:
            if varied is options:
                return self._answers[quantity].loc[(record, 100)]
            return self.shown(
                quantity, record, [100], options=varied, draws=_SENSITIVITY_DRAWS
            ).iloc[0]

        for varied in [options, *priors, *rates]:
            storms, prior = self.storms_at(varied.storms_per_year), prior_name(varied.shape_prior)
            # A short record keeps its fewest storms at several rates, which then say nothing new.
            if storms is None or (prior, storms.rows.size) in rows:
                continue
            row = rows[prior, storms.rows.size] = vars(varied) | {"shape_prior": prior}
            row |= {"storms": storms.rows.size, "threshold": storms.threshold}
            for name in names:
                found = century(name, "observed", varied)
                row |= {name: found[name], **{f"{name}_{x}": found[x] for x in ("lower", "upper")}}
            if self.worth:
                ours = century(name, "extended", options)[name]
                row["extended"] = century(name, "extended", varied)[name] - ours
        return pd.DataFrame(list(rows.values()))

    def shown(
        self, quantity: str, record: str, periods: Sequence[float], **how: Any
    ) -> pd.DataFrame:
        """Return `estimate`, blanked. In a report, a refusal is a status and not an error."""
        try:
            return blanked(self.estimate(quantity, record, periods, **how))
        except SurgeError as error:
            words = str(error).rstrip(".")
            refusal = Message(error.message.code, "{why}", {"why": words[0].lower() + words[1:]})
        index = pd.Index(periods, name="period_years")
        table = pd.DataFrame(np.nan, index, [quantity, "lower", "upper"])
        if quantity == "level":
            last = self.surge.last_valid_index().year
            table.insert(0, "base_year", self.options.base_year or last)
        return blanked(table.assign(status="", reason=self.objections[record] or refusal))

    @cached_property
    def _answers(self) -> dict[str, pd.DataFrame]:
        surges, design = (
            pd.concat({x: self.shown(quantity, x, periods) for x in self.years}, names=["record"])
            for quantity, periods in {"surge": PERIODS, "level": (1, *DESIGN_PERIODS)}.items()
        )
        tidal = self.table.tide[self.table.target].notna().any()
        return {"surge": surges, "level": design if tidal else design[:0]}


def study_levels(fit: "PreparedStudy") -> Levels:
    """Estimate the levels of a study's target, as observed and as extended."""
    return Levels.of(fit.table, LevelOptions.of(fit.study), fit.study.seed)


def gauge_levels(table: TideTable, options: LevelOptions, seed: Seed = 0) -> Levels:
    """Estimate the levels of a table's target from its own record alone."""
    return Levels.of(table.select([table.target]), options, seed)


def hundred_year(
    table: TideTable, gauge: str, *, options: LevelOptions, seed: Seed = 0
) -> tuple[float, float, float] | None:
    """Return a gauge's 100-year water level (its surge, if it has no tide) and the interval."""
    quantity = "level" if table.tide[gauge].notna().any() else "surge"
    row = Levels.of(table.select([gauge]), options, seed).shown(quantity, "observed", [100]).iloc[0]
    return None if pd.isna(row[quantity]) else (row[quantity], row["lower"], row["upper"])


def prior_name(prior: ShapePrior) -> str:
    """Name a prior for readers."""
    if isinstance(prior, tuple):
        return "normal, mean {:g}, s.d. {:g}".format(*prior).replace("-", "−")
    return "flat" if prior == "flat" else "Martins–Stedinger"
