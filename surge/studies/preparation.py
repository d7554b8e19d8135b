"""All that a study settles before any predictor: trends, margins and the extreme tides."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from analysis.distributions.margin import Margin
from analysis.errors import Message, SurgeError, collected_messages
from analysis.predictors.base import fit_margins, preselect
from surge.context.context import with_context
from surge.records import TideTable
from surge.studies.as_published import published_trends, settings
from surge.studies.loading import split_and_table
from surge.studies.study import Study
from surge.studies.trend import trends_with_error

MIN_TRAINING_TIDES = 200


@dataclass(frozen=True)
class PreparedStudy:
    """A study's tides, ready for any method.

    Attributes
    ----------
    study, table
        The description, and its tides.
    trend, series
        Each gauge's trend, and the study's variable with that trend removed.
    training
        Marks the tides of the training period at which every gauge has a value.
    margins
        Each gauge's margin, which all the methods share.
    messages
        What the fits warned of.
    trend_sd
        The standard deviation of the target's trend, which grows away from the training years
        since the land may move. Every method's intervals carry it. As published, it is 0.
    """

    study: Study
    table: TideTable
    trend: pd.DataFrame
    series: pd.DataFrame
    training: pd.Series
    margins: dict[str, Margin]
    messages: list[Message]
    trend_sd: pd.Series

    @property
    def warnings(self) -> list[str]:
        """The words of `messages`."""
        return [str(message) for message in self.messages]

    @property
    def inputs(self) -> pd.DataFrame:
        """The input gauges' columns of `series`."""
        return self.series[self.table.inputs]

    @property
    def target(self) -> pd.Series:
        """The target gauge's column of `series`."""
        return self.series[self.table.target]

    @property
    def surges(self) -> pd.DataFrame:
        """Each gauge's skew surges without their trend, whatever the study's variable."""
        return self.table.surge - self.trend

    @property
    def working(self) -> pd.DataFrame:
        """The training rows of `series` that pass the pre-selection, and give the margins."""
        return self.series[self.training][preselect(self.inputs[self.training])]

    @property
    def extreme(self) -> pd.Series:
        """Marks the tides, of any period, at which some input passes its threshold."""
        thresholds = [self.margins[name].threshold for name in self.table.inputs]
        return (self.inputs > thresholds).any(axis=1)

    @cached_property
    def context(self) -> pd.DataFrame:
        """What the methods that use context know of each tide."""
        table = self.table
        inputs, tide = self.surges[table.inputs], table.tide[table.target]
        return with_context(inputs, tide, residuals=table.residuals)


def prepare(study: Study, table: TideTable | None = None) -> PreparedStudy:
    """Find a study's trends, margins and extreme tides, as `evaluate` does, and fit no predictor.

    The target is seen only from the split on. `table` holds tides to use instead of reading the
    study's gauges; if the study then has no split, every tide trains.

    Examples
    --------
    >>> from surge import load_study, prepare
    >>> data = prepare(load_study("brittany-port-tudy"))
    >>> list(data.margins), bool(data.extreme.any())
    (['Brest', 'Saint-Nazaire', 'Port Tudy'], True)
    """
    split, table = split_and_table(study, table)
    return prepare_from(study, table, split)


def prepare_from(study: Study, table: TideTable, train_from: pd.Timestamp | None) -> PreparedStudy:
    """Prepare these tides, seeing the target only from `train_from` on."""
    values = table.surge if study.variable == "surge" else table.level
    if study.variable == "level" and (bare := table.tide.isna().all()).any():
        words = "{gauge} has skew surges but no levels. Set {--variable} to surge."
        raise SurgeError(Message("no-levels", words, gauge=str(bare.idxmax())))
    shared = values.notna().all(axis=1)
    training = shared & (values.index >= (train_from or values.index[0]))
    if training.sum() < MIN_TRAINING_TIDES:
        advice = (
            "Choose an earlier split" + ", or drop an input" * (len(table.inputs) > 1)
            if shared.sum() > MIN_TRAINING_TIDES
            else f"The whole overlap has {shared.sum()}: give gauges that ran together for longer"
        )
        raise SurgeError(
            f"{table.target}: only {training.sum()} training tides have a value at every gauge, "
            f"and {MIN_TRAINING_TIDES} are needed. {advice}."
        )
    if study.as_published:
        trend, trend_sd = published_trends(table.surge), pd.Series(0.0, values.index)
    else:
        trend, trend_sd = trends_with_error(table.surge, training.to_numpy())
    series, chosen = values - trend, settings(study)
    shaping = {key: chosen[key] for key in ("origin", "threshold_quantile", "tail")}
    with collected_messages() as messages:
        fitted = fit_margins(series[training].to_numpy(), list(series), **shaping)
    margins = dict(zip(series, fitted, strict=True))
    return PreparedStudy(study, table, trend, series, training, margins, messages, trend_sd)
