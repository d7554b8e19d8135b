"""The tidal constituents as waves in time, from UTide's tables, and their least squares."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval

from analysis.arrays import Array
from surge.paths import DATA
from surge.tides.series import median, spread

_CONSTITUENTS, _PARENTS, _SATELLITES = (
    pd.read_csv(DATA / "tides" / f"{table}.csv", index_col="name")
    for table in ("constituents", "parents", "satellites")
)
_ROWS = {name: row for row, name in enumerate(_CONSTITUENTS.index)}
_SPEEDS = 2 * np.pi * _CONSTITUENTS["frequency"].to_numpy()
# Every constituent is a product of powers of the astronomical ones.
_POWERS = _PARENTS.pivot(columns="parent", values="power").fillna(0).loc[_CONSTITUENTS.index]
_ASTRONOMICAL = _CONSTITUENTS.loc[_POWERS.columns, "tau":"phase"].to_numpy()
_OWNERS = np.equal.outer(_POWERS.columns.to_numpy(), _SATELLITES.index.to_numpy())
_KNOT_HOURS = 30 * 24.0

# The mean longitudes, in degrees, on which UTide's phases rest: those of the Moon, the Sun, the
# perigee, the node (negated) and the perihelion, as cubics in 10,000 days from 1899-12-31 12:00.
_LONGITUDES = np.array(
    [
        [270.434164, 131763.965268, -0.0000850, 0.000000039],
        [279.696678, 9856.473354, 0.00002267, 0.0],
        [334.329556, 1114.040803, -0.0007739, -0.00000026],
        [-259.183275, 529.539222, -0.0001557, -0.000000050],
        [281.220844, 0.470684, 0.0000339, 0.000000070],
    ]
)

# Nothing slower than a day: mean level and slow weather must stay out of the tide. The seasons
# are fitted later, in the same way as for every other kind of record.
_SLOWEST = 1 / 30  # cycles an hour

# What a short record cannot separate is tied to a neighbour by their ratio in the equilibrium
# tide: the days needed to separate the two, the constituent, its neighbour, the ratio.
_INFERRED = [
    (183, "K2", "S2", 0.272),
    (183, "P1", "K1", 0.331),
    (206, "NU2", "N2", 0.190),
    (206, "2N2", "N2", 0.132),
    (366, "T2", "S2", 0.058),
]


class WaveMatrix:
    """The cosine and the sine of some waves at many times: a matrix too large to be formed.

    Time i is a coarse step `q[i]` and a fine one `r[i]`, such as a day and an hour, so its waves
    are the product of those rows of two small complex tables.
    """

    def __init__(self, coarse: Array, q: Array, fine: Array, r: Array) -> None:
        self._coarse, self._fine, self._cells = coarse, fine, q * len(fine) + r

    def times(self, amplitudes: Array) -> Array:
        """Return the sum of the waves at each time."""
        weighted = self._coarse.conj() * amplitudes.view(complex)
        return (weighted.view(float) @ self._fine.view(float).T).take(self._cells)

    def against(self, values: Array) -> Array:
        """Return each column's scalar product with one value for each time."""
        fine = (self._grid(values) @ self._fine.view(float)).view(complex)
        return (self._coarse * fine).sum(axis=0).view(float)

    def gram(self) -> Array:
        """Return the columns' scalar products with one another.

        Over every pair of steps they factorise, so only the departures from that need be added.
        """
        coarse, fine, counts = self._coarse, self._fine, self._grid(None)
        plus = (coarse.T @ coarse) * (fine.T @ fine)
        minus = (coarse.conj().T @ coarse) * (fine.conj().T @ fine)
        # The rows of each wave's cosine, then of its sine.
        rows = np.stack([(plus + minus) / 2, (plus - minus) / 2j], axis=1)
        usual = round(counts.mean())
        gram = usual * rows.view(float).reshape(2 * len(rows), -1)
        odd = np.argwhere(counts != usual)
        for q, r in np.array_split(odd.T, len(odd) // 2048 + 1, axis=1):
            columns = (coarse[q] * fine[r]).view(float)
            gram += columns.T * (counts[q, r] - usual) @ columns
        return gram

    def _grid(self, weights: Array | None) -> Array:
        shape = len(self._coarse), len(self._fine)
        return np.bincount(self._cells, weights, shape[0] * shape[1]).reshape(shape)


def speeds(names: Sequence[str]) -> Array:
    """Return the constituents' speeds, in radians an hour."""
    return _SPEEDS[[_ROWS[name] for name in names]]


def rotations(hours: Array, names: Sequence[str]) -> Array:
    """Return how far each constituent turns in so many hours: shape (hours, names)."""
    return np.exp(1j * np.outer(hours, speeds(names)))


def _exact_modulation(hours: Array, names: Sequence[str], latitude: float) -> Array:
    """Return f exp(i(V + u)), the equilibrium argument and nodal correction, less the rotation."""
    turns = polyval((hours / 24 + 36524.5) / 1e4, _LONGITUDES.T) / 360 % 1
    # Lunar time comes first, and last a row for the constant phases.
    turns = np.vstack([hours / 24 % 1 + turns[1] - turns[0], turns, np.ones(len(hours))])
    # The satellites' weights are singular at the equator, so UTide keeps 5° away from it.
    sine = np.sin(np.radians(np.copysign(max(abs(latitude), 5), latitude)))
    weights = np.array([1, 0.36309 * (1 - 5 * sine**2) / sine, 2.59808 * sine])
    *multiples, ratio, factor = _SATELLITES.to_numpy().T
    satellites = np.exp(2j * np.pi * (np.transpose(multiples) @ turns[3:]))
    nodal = 1 + _OWNERS * ratio * weights[factor.astype(int)] @ satellites
    parents = (nodal * np.exp(2j * np.pi * (_ASTRONOMICAL @ turns))).T
    powers = _POWERS.to_numpy()[[_ROWS[name] for name in names]].T
    phases = np.angle(parents) @ powers - np.outer(hours, speeds(names))
    return np.exp(np.log(np.abs(parents)) @ np.abs(powers) + 1j * phases)


def modulation(hours: Array, names: Sequence[str], latitude: float) -> Array:
    """Return the slow factor of each constituent's wave: shape (hours, names).

    The nodal correction's shortest cycle lasts years, so it is taken every 30 days and
    interpolated.
    """
    knot, share = np.divmod(hours / _KNOT_HOURS, 1)
    knots = np.union1d(knot, knot + 1)
    slow = _exact_modulation(knots * _KNOT_HOURS, names, latitude)
    before = np.searchsorted(knots, knot)
    return slow[before] + share[:, None] * np.diff(slow, axis=0)[before]


def waves(hours: Array, names: Sequence[str], latitude: float) -> Array:
    """Return each constituent's complex wave of unit amplitude. ``"Z0"`` is the mean level."""
    return modulation(hours, names, latitude) * rotations(hours, names)


def separable(days: float, step: float = 1.0) -> pd.DataFrame:
    """Choose the constituents that so many days can separate (Rayleigh's criterion).

    Those too fast for samples `step` hours apart are left out.
    Returns each constituent (a row) as a multiple of those that are fitted freely (the columns).
    """
    # The 5 % of grace lets a record of exactly a month or a year have its constituents.
    days *= 1.05
    seen = _CONSTITUENTS["frequency"].between(_SLOWEST, 0.49 / step, "neither")
    names = list(_CONSTITUENTS.index[seen & (_CONSTITUENTS["separation"] >= 1 / (24 * days))])
    ties = pd.DataFrame(np.eye(len(names)), names, names)
    for needed, name, neighbour, ratio in _INFERRED:
        if days < needed and neighbour in names:
            ties = ties.drop(columns=name, errors="ignore")
            ties.loc[name] = ratio * ties.loc[neighbour]
    return ties


def fit_waves(hours: Array, levels: Array, ties: pd.DataFrame, latitude: float) -> Array:
    """Return the complex amplitudes of the constituents in `ties`, by least squares."""
    # Least squares has no defence against a stray sentinel, and a robust fit is slow.
    sane = np.abs(levels - median(levels)) <= 6 * spread(levels, floor=0.1)
    midnights, times = np.divmod(hours[sane], 24)
    days, day = np.unique(midnights, return_inverse=True)
    clock, moment = np.unique((times - 12).round(6), return_inverse=True)
    # A wave is its value at noon, turned by the time of day.
    names, tie = ties.index.tolist(), ties.to_numpy()
    noons, turns = waves(24 * days + 12, ["Z0", *names], latitude), rotations(clock, ["Z0", *names])
    matrix = WaveMatrix(noons, day, turns, moment)
    # The mean level is free too, and has no sine.
    free = np.pad(np.kron(tie, [[1, 0], [0, -1]]), [(2, 0), (1, 0)])
    free[0, 0] = 1
    gram, moments = free.T @ matrix.gram() @ free, matrix.against(levels[sane]) @ free
    return tie @ np.linalg.lstsq(gram, moments, rcond=1e-12)[0][1:].view(complex)
