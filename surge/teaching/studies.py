"""The studies that the chapters run: the Brittany coast's, the real ones, or a reader's own.

The coast is simulated, unless ``SURGE_REFMAR`` names a folder. Its studies run as published if
``SURGE_AS_PUBLISHED`` is 1. Those of real gauges are analysed and scored once for all the chapters.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.errors import collected_messages
from surge.assembly import PreparedInputs, add_target, prepare_inputs
from surge.cache import cached, stamp
from surge.downloads import real_file
from surge.records import TideTable, join_flags
from surge.simulated.coast import simulate_coast
from surge.studies.evaluation import Evaluation, evaluate
from surge.studies.loading import StudyTides
from surge.studies.refmar import STATIONS, find_gauge, refmar_table
from surge.studies.study import Gauge, Study
from surge.studies.study_file import load_study

INPUTS = ["Brest", "Saint-Nazaire"]
TARGETS = ["Concarneau", "Le Crouesty", "Port Tudy"]

#: The built-in studies of the Thames, the North Sea and Florida, by their labels.
REAL_STUDIES = {
    "Walton": "thames-walton",
    "Margate": "thames-margate",
    "Coryton": "thames-coryton",
    "Tilbury": "thames-tilbury",
    "Vlissingen": "north-sea-vlissingen",
    "Hoek": "north-sea-hoek",
    "Vlissingen 1953": "north-sea-vlissingen-1953",
    "Canaveral": "florida-canaveral",
}
#: The built-in studies of long gauges on other coasts, by their labels.
WORLD_STUDIES = {
    "Brest": "world-brest",
    "Fort Pulaski": "world-fort-pulaski",
    "Newport": "world-newport",
    "Kushiro": "world-kushiro",
    "South Beach": "world-south-beach",
    "Kahului": "world-kahului",
    "Duck": "world-duck",
    "La Jolla": "world-la-jolla",
    "Göteborg": "world-goteborg",
    "Pleasure Pier": "world-pleasure-pier",
}
#: The labels of the studies that played no part in the design of any method.
HELD_OUT = ("Duck", "La Jolla", "Göteborg", "Pleasure Pier")


def open_study(source: str | Path, **changes: Any) -> Study:
    """Load a built-in study or a study file, and label the chapter's results to match.

    `changes` replace the study's settings, except those that are None. The split is filled in,
    and the variable is the skew surge unless it is changed.
    """
    from surge.teaching.notebook import label_study  # which alone here needs IPython

    study = load_study(source)
    changes = {key: value for key, value in changes.items() if value is not None}
    changes.setdefault("variable", "surge")
    on_the_coast = str(source).startswith("brittany-") and not Path(source).is_file()
    if on_the_coast:  # which is simulated or REFMAR's, and has its own label for each
        study = coast_study(study.target.name)
    study = replace(study, **changes)
    label_study(on_the_coast or study.simulated, built_in=all(gauge.real for gauge in study.gauges))
    return study if study.split else replace(study, split=StudyTides(study).split)


def study_tides(study: Study, *, whole: bool = False) -> TideTable:
    """Return a study's tides, with the target's tide fitted from the split on, or to the `whole`.

    Only a reader's own files show their warnings: the book discusses those of its records.
    """
    if all(gauge.real for gauge in study.gauges):
        return real_tides(study, whole=whole)
    return StudyTides(study).table(None if whole else study.split)


def coast_table() -> TideTable:
    """Return the five gauges of the Brittany coast, one row per tide.

    The table is for description. From REFMAR's files, each gauge's tide is fitted to its whole
    record, so scores must come from :func:`coast_study`, which fits it to the training period.
    """
    if (folder := _refmar()) is None:
        return simulate_coast().observed
    for name in STATIONS:  # a missing gauge is reported before the long work on the others
        find_gauge(folder, name)
    *others, last = (refmar_table(folder, [*INPUTS, name]) for name in TARGETS)
    surge, tide = last.surge.copy(), last.tide.copy()
    # High water reaches all five gauges within an hour, so the nearest tide is the same tide.
    nearest = {"index": surge.index, "method": "nearest", "tolerance": pd.Timedelta(hours=6)}
    for table in others:
        surge[table.target] = table.surge[table.target].reindex(**nearest)
        tide[table.target] = table.tide[table.target].reindex(**nearest)
    flags = join_flags([last.flags, *(table.select([table.target]).flags for table in others)])
    return TideTable(surge, tide, flags).select([*INPUTS, *TARGETS])


def coast_study(target: str, **changes: Any) -> Study:
    """Return the paper's study of "Port Tudy", "Concarneau" or "Le Crouesty", with `changes`."""
    study = load_study(f"brittany-{target.lower().replace(' ', '-')}")
    folder = _refmar()
    changes = {"as_published": os.environ.get("SURGE_AS_PUBLISHED") == "1"} | changes
    return replace(study, simulated=folder is None, refmar=folder, **changes)


def coast_surges(target: str) -> pd.DataFrame:
    """Return the skew surges of both inputs and `target`, in metres, one row per tide."""
    study = coast_study(target)
    return StudyTides(study).table(study.split).surge


def _refmar() -> Path | None:
    folder = os.environ.get("SURGE_REFMAR")
    return Path(folder).expanduser() if folder else None


def real_tides(study: Study, *, whole: bool = False) -> TideTable:
    """Return a study's tides, with the target's tide fitted from the split on, or to the `whole`.

    The records' warnings are not shown, since the chapters on the records discuss them.
    """
    train_from = None if whole else study.split
    keys = [_key(gauge) for gauge in study.gauges]

    def inputs() -> PreparedInputs:
        return prepare_inputs([gauge.read() for gauge in study.inputs])

    def table() -> TideTable:
        return add_target(cached(inputs, keys[:-1]), study.target.read(), train_from=train_from)

    with collected_messages():
        return cached(table, keys, str(train_from))


def real_evaluation(study: Study | str, *, methods: Sequence[str] | None = None) -> Evaluation:
    """Return `evaluate` of a study with a split, or of a built-in one by name, on `real_tides`.

    Chapters that ask for the same study share one result. Other `methods` make another study.
    """
    chosen = load_study(study) if isinstance(study, str) else study
    if methods is not None:
        chosen = replace(chosen, methods=tuple(methods))

    def evaluation() -> Evaluation:
        return evaluate(chosen, real_tides(chosen))

    keys = repr(chosen), [_key(gauge) for gauge in chosen.gauges]
    with collected_messages():
        return cached(evaluation, keys, uses=("analysis", "surge"))


def _key(gauge: Gauge) -> tuple[str, list[tuple[str, int, int]]]:
    path = gauge.path or real_file(str(gauge.real))
    return repr(gauge), stamp(path, "*") if path.is_dir() else stamp(path.parent, path.name)
