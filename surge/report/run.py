"""A whole study, or one gauge alone, in one call."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pandas as pd
from tqdm import tqdm

from analysis.errors import Message, SurgeError, collected_messages, warn
from surge.assembly import gauge_tides
from surge.levels.pipeline import Levels, gauge_levels, study_levels
from surge.quality.notices import warn_of_suspects
from surge.records import Record
from surge.report.ranking import rank_of
from surge.studies.level_options import LevelOptions
from surge.studies.loading import StudyTides, refuse_unusable
from surge.studies.study import Gauge, Study

if TYPE_CHECKING:
    from surge.studies.evaluation import Evaluation
    from surge.studies.reconstruction import Reconstruction

_PROGRESS = "{desc} |{bar:10}| {n}/{total} [{elapsed}]"


class _Worded:
    messages: list[Message]

    @property
    def warnings(self) -> list[str]:
        """The words of `messages`."""
        return list(dict.fromkeys(map(str, self.messages)))


@dataclass(frozen=True)
class Results(_Worded):
    """All that a study found.

    Attributes
    ----------
    study
        The study, with its split filled in.
    records
        The gauges as read. Gauges that have only a name have none.
    return_levels
        By `record` and `period_years`, with a `status`. A withheld level is NaN.
    messages
        Everything that was warned of, once each and the gravest first.
    levels
        The design levels too, and what they rest on.
    """

    study: Study
    records: list[Record]
    evaluation: Evaluation
    reconstruction: Reconstruction
    return_levels: pd.DataFrame
    messages: list[Message]
    levels: Levels


@dataclass(frozen=True)
class GaugeResults(_Worded):
    """All that was found of one gauge, with no neighbours. `skew_surges` are its usable tides."""

    gauge: Gauge
    record: Record
    skew_surges: pd.DataFrame
    levels: Levels
    messages: list[Message]


def run_study(study: Study, *, progress: bool = False) -> Results:
    """Read the gauges, score the methods, reconstruct the storms and estimate return levels.

    If the study fails, the warnings up to then are the error's notes: they often explain it.
    """
    # The methods are slow to import, and one gauge alone needs none.
    from surge.studies.evaluation import evaluate
    from surge.studies.reconstruction import reconstruct, reconstruct_blind

    progress = progress and sys.stderr.isatty()
    steps = tqdm(desc="Reading the gauges", total=5, bar_format=_PROGRESS, disable=not progress)

    def begin(step: str) -> None:
        steps.n += 1
        steps.set_description_str(step)

    with _ranked_messages(study.target) as messages, steps:
        gauges = StudyTides(study, progress=progress)
        study = replace(study, split=gauges.split)
        begin("Finding the skew surges")
        table = gauges.table(study.split)
        begin("Scoring the methods")
        try:
            scored = evaluate(study, table)
        except SurgeError:
            # The whole record's table would have warned of these, and they may be the cause.
            if not study.blind:
                warn_of_suspects(table)
            raise
        warn(*scored.fit.messages)
        begin("Reconstructing")
        past = reconstruct_blind(scored.fit) if study.blind else reconstruct(study, gauges.table())
        warn(*past.fit.messages)
        begin("Estimating the levels")
        levels = study_levels(past.fit)
        warn(*levels.messages)
        begin("Done")
    return Results(study, gauges.records, scored, past, levels.surges, messages, levels)


def run_gauge(
    gauge: Gauge, options: LevelOptions, *, seed: int = 0, progress: bool = False
) -> GaugeResults:
    """Read one gauge, find its skew surges, and estimate its return and design levels."""
    if not 0 <= seed < 2**32:
        raise SurgeError(f"The seed is {seed}. Give a whole number from 0 to 2³² − 1.")
    with _ranked_messages(gauge) as messages:
        record = gauge.read()
        refuse_unusable([record])
        table, surges = gauge_tides(record, progress=progress and sys.stderr.isatty())
        levels = gauge_levels(table, options, seed)
        warn(*levels.messages)
    return GaugeResults(gauge, record, surges, levels, messages)


@contextmanager
def _ranked_messages(target: Gauge) -> Iterator[list[Message]]:
    with collected_messages() as messages:
        try:
            yield messages
        except BaseException as error:
            for message in messages:
                error.add_note(str(message))
            raise
    messages.sort(key=lambda message: rank_of(message, target.name))
