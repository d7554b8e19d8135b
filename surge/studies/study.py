"""The description of a study."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

import pandas as pd

from analysis.distributions.margin import Origin
from analysis.distributions.mgp.checks import Censoring
from analysis.errors import Message, SurgeError
from surge.downloads import real_file
from surge.quality.decisions import Decisions
from surge.reading.options import ReadOptions
from surge.reading.read import read_gauge
from surge.records import Record
from surge.studies.level_options import LevelOptions
from surge.studies.methods import METHODS

Variable = Literal["surge", "level"]


@dataclass(frozen=True, kw_only=True)
class Gauge:
    """A gauge: a user's file or folder (`path`), or one of the downloaded records (`real`).

    A gauge of the simulated coast, or of a study's `refmar` folder, has only a name.
    `options` say how to read the files, and `decisions` what to keep, drop or shift in them.
    """

    name: str
    path: Path | None = None
    real: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    decisions: Decisions = field(default_factory=Decisions)

    def read(self) -> Record:
        """Read the gauge's files, and apply the analyst's decisions."""
        path = self.path or real_file(str(self.real))
        return self.decisions.apply(read_gauge(path, name=self.name, options=self.options))


@dataclass(frozen=True, kw_only=True)
class Study:
    """Everything that decides a study's results. Vary one with `dataclasses.replace`.

    Attributes
    ----------
    name, inputs, target
        The study's name, its long gauges and its short one.
    simulated
        Whether the gauges are those of the simulated Brittany coast.
    refmar
        A folder of SHOM's downloads, in which the paper's gauges are found by name.
    split
        Training starts here and testing ends here. None holds out the early half of the overlap.
    blind
        Whether the target's record before the split is hidden from the reconstruction too.
    variable
        Model the skew surge, or the high-water level.
    methods
        The methods to run. `linear` always runs.
    origin, threshold_quantile, censoring
        As in :class:`analysis.MGPred`.
    seed
        Seeds the forest, the bootstrap and the imputations.
    as_published
        Run the paper's pipeline with none of our amendments.
    base_year, rise
        Design levels are for the mean sea level of this year (by default the record's last),
        raised by `rise` metres.
    shape_prior
        The prior of the tail's shape ξ: a normal's mean and standard deviation, or ``"flat"``.
        None is Martins and Stedinger's.
    storms_per_year
        The tail is fitted above the level that this many storms pass in a year.
    """

    name: str
    inputs: tuple[Gauge, ...]
    target: Gauge
    simulated: bool = False
    refmar: Path | None = None
    split: pd.Timestamp | None = None
    blind: bool = False
    variable: Variable = "surge"
    methods: tuple[str, ...] = tuple(METHODS)
    origin: Origin = "robust"
    threshold_quantile: float | None = None
    censoring: Censoring = "inputs"
    seed: int = 0
    as_published: bool = False
    base_year: int | None = None
    rise: float = 0.0
    shape_prior: str | tuple[float, float] | None = None
    storms_per_year: float = 3.0

    def __post_init__(self) -> None:
        kinds = {"variable": Variable, "origin": Origin, "censoring": Censoring}
        choices = [(key, getattr(self, key), get_args(kind)) for key, kind in kinds.items()]
        for key, value, known in choices + [("method", x, tuple(METHODS)) for x in self.methods]:
            if value not in known:
                raise SurgeError(f"The {key} {value!r} is unknown. Use one of {', '.join(known)}.")
        vars(self)["methods"] = tuple(name for name in METHODS if name in (*self.methods, "linear"))
        if self.split is not None:
            time = pd.to_datetime(str(self.split), format="ISO8601", utc=True, errors="coerce")
            if pd.isna(time):
                raise SurgeError(f"The split {self.split!r} is not a date. Write it as 1982-01-01.")
            vars(self)["split"] = time.tz_localize(None)
        vars(self).update(vars(LevelOptions.of(self)))  # which refuses bad values
        if self.threshold_quantile is not None and not 0 < self.threshold_quantile < 1:
            words = "{--threshold-quantile} must lie between 0 and 1. Try 0.8."
            raise SurgeError(Message("bad-option", words))
        if not 0 <= self.seed < 2**32:  # scikit-learn's range
            raise SurgeError(f"The seed is {self.seed}. Give a whole number from 0 to 2³² − 1.")
        self._check_gauges()

    @property
    def gauges(self) -> tuple[Gauge, ...]:
        """The inputs, then the target."""
        return (*self.inputs, self.target)

    @property
    def records(self) -> list[Record]:
        """Read the gauges, the target last. Gauges that have only a name have no record."""
        return [] if self.simulated or self.refmar else [gauge.read() for gauge in self.gauges]

    def _check_gauges(self) -> None:
        if not self.inputs:
            raise SurgeError("The study has no input gauge. Add at least one.")
        names = [gauge.name for gauge in self.gauges]
        for gauge in self.gauges:
            if names.count(gauge.name) > 1:
                raise SurgeError(f"Two gauges are named {gauge.name!r}. Give each its own name.")
            sources = [gauge.path, gauge.real, self.refmar]
            if sum(source is not None for source in sources) + self.simulated != 1:
                raise SurgeError(
                    f"The gauge {gauge.name!r} needs exactly one source: its own `path`, a `real` "
                    "record, or `refmar` or `simulated = true` for the whole study."
                )
            if gauge.decisions != Decisions() and (self.simulated or self.refmar):
                raise SurgeError(
                    f"The gauge {gauge.name!r} has decisions but no file of its own to apply "
                    "them to. Give each gauge its `path`, in place of `simulated` or `refmar`."
                )
