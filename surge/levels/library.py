"""The library's doors to the pipeline. Each checks its input, and warns as the command does."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.arrays import Seed
from analysis.errors import SurgeError, warn
from surge.assembly import gauge_table
from surge.gp_posterior import ShapePrior
from surge.levels.pipeline import Estimator, study_levels
from surge.levels.surge_levels import PERIODS
from surge.levels.water_levels import DESIGN_PERIODS
from surge.levels.withholding import blanked, withheld_messages
from surge.records import Record, TideTable
from surge.studies.level_options import STORMS_PER_YEAR, LevelOptions
from surge.studies.preparation import PreparedStudy
from surge.years import TIDE_HOURS


def return_levels(
    records: ArrayLike | Iterable[ArrayLike],
    *,
    periods: Sequence[float] = PERIODS,
    storms_per_year: float = STORMS_PER_YEAR,
    shape_prior: ShapePrior = None,
    withhold: bool = True,
    seed: Seed = 0,
) -> pd.DataFrame:
    r"""Estimate return levels from the largest storms of one record, or of many imputations.

    Storms pass the threshold u at random, λ times a year, with generalised Pareto excesses. The
    level passed once in N years on average is then

    .. math:: u + \frac{\sigma}{\xi}\left[(\lambda N)^\xi - 1\right].

    The posteriors of all the records are pooled, so the interval carries both the sampling
    uncertainty within a record and the differences between imputations.

    Parameters
    ----------
    records
        One series of skew surges without trend, or several, each with one row per tide and NaN
        or a mask in its gaps. A time index lets a missing season be noticed.
    periods
        Return periods in years.
    storms_per_year
        The threshold is the level that this many storms pass in an observed year, and at least
        25 in all.
    shape_prior
        The prior of ξ: a normal law's mean and standard deviation, or ``"flat"``. The default is
        Martins and Stedinger's, under which ξ + ½ is Beta(9, 6).
    withhold
        Give NaN, and a warning with the reason, for a level that the record cannot support: one
        whose interval reaches above 10 m or three times the estimate or, from under three
        years of record, one whose period is over four times the record's length. So too for
        every level of a record that lacks a season, or lists only some of its tides.

    Returns
    -------
    DataFrame
        By `period_years`: the posterior median `surge`, and the 95 % `lower` and `upper`.

    Examples
    --------
    >>> surge = np.random.default_rng(1).exponential(0.1, 70_000)
    >>> return_levels(surge, periods=[10]).surge.round(1).tolist()
    [0.9]
    """
    options = LevelOptions(shape_prior=shape_prior, storms_per_year=storms_per_year)
    series = _as_series(records)
    estimator = Estimator(_with_gaps(series[0]), [x.to_numpy() for x in series], options, seed)
    return _answer(estimator, "surge", ["observed"], periods, withhold).loc["observed"]


#: `return_levels` with the defaults that its first release had.
flat_return_levels = partial(return_levels, shape_prior="flat", withhold=False)


def compare_return_levels(
    fit: PreparedStudy | TideTable,
    *,
    periods: Sequence[float] = PERIODS,
    imputations: int = 100,
    withhold: bool = True,
) -> pd.DataFrame:
    """Return the skew surge's return levels from the `observed` and the `extended` record.

    The extended record pools the target's storms with its neighbours' from other years, scaled and
    weighted by how well the gauges agree in their overlap. If the neighbours add nothing, it is the
    observed record, and a warning says so. A study's `fit` brings its prior and threshold, and a
    table has the defaults. `withhold` is as in :func:`return_levels`. Nothing is imputed:
    `imputations` is ignored, and is accepted only so that programs which give it still run.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from surge import compare_return_levels, load_study, reconstruct
    >>> fit = reconstruct(replace(load_study("brittany-concarneau"), methods=["linear"])).fit
    >>> levels = compare_return_levels(fit, periods=[100])
    >>> (levels.upper - levels.lower).idxmin()[0]
    'extended'
    """
    if isinstance(fit, TideTable):
        estimator = Estimator.of(fit, LevelOptions(), 0)
    elif isinstance(fit, PreparedStudy):
        estimator = study_levels(fit)
    else:
        raise SurgeError("Give a table of tides, or a study's fit, as in reconstruct(study).fit.")
    return _answer(estimator, "surge", ["observed", "extended"], periods, withhold)


def design_levels(
    tides: pd.DataFrame | TideTable | Record,
    *,
    imputations: Iterable[ArrayLike] | None = None,
    periods: Sequence[float] = DESIGN_PERIODS,
    base_year: int | None = None,
    rise: float = 0.0,
    shape_prior: ShapePrior = None,
    storms_per_year: float = STORMS_PER_YEAR,
    extended: bool = False,
    withhold: bool = True,
    seed: Seed = 0,
) -> pd.DataFrame:
    r"""Estimate still water levels by the skew surge joint probability method. No waves.

    Storms pass the level z at the yearly rate

    .. math:: \Lambda = \frac{\theta(z)}{n} \sum_t \bar F_{c(t)}(z - x_t - \delta),

    and a year's maximum stays below it with chance :math:`(1 + v \Lambda)^{-1/v}`, where v is
    the relative variance of that rate from year to year.

    The :math:`x_t` are the predicted high waters of the n = 18.6 years of a nodal cycle, δ is
    the mean level of the base year plus the rise, and θ the extremal index. :math:`\bar F_c` is
    the law of the surges of tides like tide t, which are those of the same month and the same
    third of its heights. It is as observed up to a threshold, and generalised Pareto above.
    The interval carries the uncertainty of both parts, of δ, and of any imputations.

    Parameters
    ----------
    tides
        One gauge: its record; a frame of `time` (or a time index), `tide` and `surge`, as
        :func:`surge.skew_surges` gives; or a table of tides, whose target is used.
    imputations
        Versions of a table's target with its gaps filled, trend included, to use in its place.
    periods
        Each level is passed by a year's maximum with chance 1 / period. The exception is the
        period 1: its chance is 1 − 1/e, as for storms that come at random once a year. The
        command's table has that row too, but the default here begins at 2 years.
    base_year, rise
        The levels are for the mean sea level in the middle of this year (by default the record's
        last), on the record's linear trend, raised by `rise` metres.
    extended
        Let the other gauges of a table lend their storms, as in `compare_return_levels`.
    shape_prior, storms_per_year, withhold
        As in :func:`surge.return_levels`. A level is withheld with the surge of its period.

    Returns
    -------
    DataFrame
        By `period_years`: the `base_year`, the median `level` and the 95 % `lower` and `upper`,
        in metres in the gauge's datum.

    Examples
    --------
    >>> time = pd.date_range("1990-01-01", periods=21_000, freq="44714s")
    >>> tide = 3 + 0.5 * np.cos(2 * np.pi * np.arange(time.size) / 28.53)
    >>> surge = np.random.default_rng(1).exponential(0.1, time.size)
    >>> tides = pd.DataFrame({"time": time, "tide": tide, "surge": surge})
    >>> design_levels(tides, periods=[2, 10]).level.round(1).tolist()
    [4.0, 4.2]
    """
    options = LevelOptions(
        base_year=base_year, rise=rise, shape_prior=shape_prior, storms_per_year=storms_per_year
    )
    table, name = _as_table(tides), "extended" if extended else "observed"
    if extended and imputations is not None:
        raise SurgeError("Imputations are an extension already. Give them or extended, not both.")
    estimator = Estimator.of(table if extended else table.select([table.target]), options, seed)
    if imputations is not None:
        filled = [each.to_numpy() for each in _as_series(imputations)]
        estimator = replace(estimator, imputations=filled)
    return _answer(estimator, "level", [name], periods, withhold).loc[name]


def _answer(
    estimator: Estimator, quantity: str, records: list[str], periods: Any, withhold: bool
) -> pd.DataFrame:
    if np.ndim(periods) != 1 or not len(periods) or np.asarray(periods).dtype.kind not in "iuf":
        raise SurgeError(f"The periods are {periods!r}. Give a list of years, such as [10, 100].")
    if not all(0 < period < np.inf for period in periods):
        raise SurgeError(f"The periods are {periods!r}. Give positive periods in years.")
    found = {name: estimator.estimate(quantity, name, list(periods)) for name in records}
    table = pd.concat(found, names=["record"])
    if withhold:
        warn(*withheld_messages({"levels": table if len(found) > 1 else found[records[0]]}))
        table = blanked(table)
    warn(*estimator.doubts(table if quantity == "level" else None, extended="extended" in records))
    return table.drop(columns=["status", "reason"])


def _as_series(records: Any) -> list[pd.Series]:
    """Take one record or several. Each gets NaN in its gaps and, if it has times, their order."""
    advice = "Give skew surges in metres, one for each tide, or a list of such series."
    if isinstance(records, pd.DataFrame) and "surge" in records:
        records = (records.set_index("time") if "time" in records else records)["surge"]
    if isinstance(records, pd.DataFrame | str) or not isinstance(records, Iterable):
        raise SurgeError(f"A {type(records).__name__} is not a series of surges. {advice}")
    several: list[Any] = [records] if getattr(records, "ndim", 0) == 1 else list(records)
    series = []
    for record in several if several and np.ndim(several[0]) else [several]:
        try:
            surge = pd.Series(record).astype(float)
        except (TypeError, ValueError) as error:
            raise SurgeError(f"The surges are not a series of numbers. {advice}") from error
        if np.isinf(surge).any() or surge.isna().all():
            raise SurgeError(f"The surges are infinite in places, or all missing. {advice}")
        if isinstance(surge.index, pd.DatetimeIndex):
            surge = (surge.tz_convert(None) if surge.index.tz else surge).sort_index(kind="stable")
        series.append(surge)
    return series


def _with_gaps(surge: pd.Series) -> pd.Series:
    """Put back the tides that a series with times leaves out, so that its gaps can be judged."""
    if not isinstance(surge.index, pd.DatetimeIndex):
        return surge
    tides = ((surge.index - surge.index[0]) / pd.Timedelta(hours=TIDE_HOURS)).to_numpy()
    if tides[-1] < 0.75 * (tides.size - 1):
        raise SurgeError("There are more values than tides. Give skew surges: see skew_surges.")
    # On a diurnal coast, one row may follow another by anything up to two tides.
    rows = np.append(0, np.maximum(np.diff(tides) + 0.06, 1).astype(int).cumsum())
    every = np.arange(rows[-1] + 1)
    times = surge.index[0] + pd.to_timedelta(np.interp(every, rows, tides) * TIDE_HOURS, "h")
    return surge.set_axis(rows).reindex(every).set_axis(times)


def _as_table(tides: pd.DataFrame | TideTable | Record) -> TideTable:
    if isinstance(tides, TideTable):
        return tides
    if isinstance(tides, Record):
        return gauge_table(tides)
    if not isinstance(tides, pd.DataFrame):
        raise SurgeError("Give design_levels one gauge, as in skew_surges(read_gauge(path)).")
    frame = tides.set_index("time") if "time" in tides else tides
    if not {"tide", "surge"} <= set(frame) or pd.api.types.is_numeric_dtype(frame.index):
        raise SurgeError("The tides need a time, a tide and a surge. See skew_surges(record).")
    frame = frame.set_axis(pd.to_datetime(frame.index, utc=True))
    frame = frame[np.isfinite(frame[["tide", "surge"]].astype(float)).all(axis=1)]
    if frame.empty:
        raise SurgeError("No surge has a predicted tide beside it. Use return_levels instead.")
    record = Record("The gauge", "surges", frame.surge, tide=frame.tide, automatic_rules=False)
    return gauge_table(record, control_quality=False)
