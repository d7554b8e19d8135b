"""Cut long gauges to short windows, extend each, and compare with the whole record.

Run ``python data/extension/windows.py`` to rewrite windows.csv. It needs the real records.
The windows of one length do not overlap. The truth is the whole record's own 100-year level, so a
window is used only if that record is at least 1.7 times as long. Each window loses its own trend,
but keeps the study's predicted tide.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from rivals import index_method, move1
from tqdm import tqdm

from analysis.errors import collected_messages
from surge import TIDES_PER_YEAR, TideTable, load_study
from surge.levels.pipeline import Estimator
from surge.studies.level_options import LevelOptions
from surge.studies.trend import without_trend
from surge.teaching import HELD_OUT, REAL_STUDIES, WORLD_STUDIES, real_tides

LENGTHS = 10, 15, 25
LONGER = 1.7
COLUMNS = ["estimate", "lower", "upper"]


def tables() -> Iterator[tuple[str, bool, TideTable]]:
    """Each study's tides, and the same again with its long gauges' roles swapped.

    A pair whose target has the heavier tail runs low one way and high the other.
    """
    for label, name in tqdm((REAL_STUDIES | WORLD_STUDIES).items(), disable=None):
        table = real_tides(load_study(name))
        yield label, False, table
        if label in WORLD_STUDIES:
            yield label, True, table.select([table.target, table.inputs[0]])
        if label == "Tilbury":  # and a gauge whose only input is far up the river
            yield "Southend", False, table.select(["London Bridge", "Southend"])


def windows(table: TideTable, years: int) -> Iterator[TideTable]:
    """The table with its target cut to so many years of tides that some input recorded too."""
    own, count = table.surge[table.target], round(years * TIDES_PER_YEAR)
    shared = own.index[own.notna() & table.surge[table.inputs].notna().any(axis=1)]
    for end in range(shared.size, count - 1, -count) if own.count() >= LONGER * count else []:
        kept = own.where(own.index.isin(shared[end - count : end]))
        yield replace(table, surge=table.surge.assign(**{table.target: kept}))


def century(estimator: Estimator, quantity: str, record: str) -> np.ndarray:
    """The 100-year level and its interval. A water level is measured from mean high water."""
    row = estimator.estimate(quantity, record, [100], draws=1000).iloc[0]
    found = row[[quantity, "lower", "upper"]].to_numpy(float)
    if quantity == "surge":
        return found
    water, table = estimator.water_levels, estimator.table
    return found - water.mean_level.at(water.last_year + 0.5) - table.tide[table.target].mean()


def trials(table: TideTable) -> Iterator[dict]:
    """One row for each window, quantity and method."""
    whole = Estimator.of(table, LevelOptions(), 0)
    truth = {quantity: century(whole, quantity, "observed")[0] for quantity in ("surge", "level")}
    for years in LENGTHS:
        for short in windows(table, years):
            estimator = Estimator.of(short, LevelOptions(), 0)
            surges = short.surge.apply(without_trend)
            found = {
                (quantity, record): century(estimator, quantity, record)
                for quantity in truth
                for record in ("observed", "extended")
            }
            for name, rival in {"index": index_method, "move1": move1}.items():
                found["surge", name] = rival(surges, periods=[100]).to_numpy()[0]
            start = estimator.surge.first_valid_index().year
            for (quantity, method), values in found.items():
                yield {
                    **{"years": years, "start": start, "worth": round(estimator.worth)},
                    **{"quantity": quantity, "method": method, "whole": truth[quantity]},
                    **dict(zip(COLUMNS, values, strict=True)),
                }


if __name__ == "__main__":
    with collected_messages():
        rows = [
            {"study": label, "swapped": swapped, "held_out": label in HELD_OUT, **row}
            for label, swapped, table in tables()
            for row in trials(table)
        ]
    out = Path(__file__).with_name("windows.csv")
    pd.DataFrame(rows).to_csv(out, index=False, float_format="%.3f", lineterminator="\n")
