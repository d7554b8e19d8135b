"""Put each recorded high water on its tide, mending times that are 12 hours off."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy  # loads its sparse graphs only if there is a ledger to mend
from scipy.ndimage import uniform_filter1d

from analysis.arrays import Array
from surge.tides.inequalities import Inequalities, fit_inequalities
from surge.tides.lunar import CYCLE_SIZES, tide_numbers
from surge.tides.series import spread
from surge.years import TIDE_HOURS

_SHIFTS = np.array([0.0, -12.0, 12.0])
# Costs on the scale of a log-likelihood: a value moves only to make room or to fit far better.
_COST_OF_REPAIR = 6.0
_COST_OF_LOSS = 30.0


@dataclass(frozen=True)
class Timetable:
    """When a gauge's high waters are due, in hours since the epoch."""

    lag: float
    delay: Inequalities
    scatter: float

    def due(self, numbers: Array) -> Array:
        """Return the predicted times of these tides."""
        return numbers * TIDE_HOURS + self.lag + self.delay.predict(numbers)

    @property
    def vague(self) -> bool:
        """Whether the times ignore the Moon, so that each just goes to the nearest tide."""
        return self.scatter >= TIDE_HOURS

    @property
    def tolerance(self) -> float:
        """Hours off beyond which a value is no high water. Storms shift one by an hour or two."""
        return float(np.clip(8 * self.scatter, 3.0, TIDE_HOURS / 2))


def fit_timetable(hours: Array, lag: float) -> Timetable:
    """Fit the times of high water, which come on average `lag` hours after the Moon's transit."""
    numbers = tide_numbers(hours, lag)
    delays = hours - numbers * TIDE_HOURS - lag
    delay = fit_inequalities(numbers, delays, size=2 * spread(delays))
    return Timetable(lag, delay, spread(delays - delay.predict(numbers), floor=0.1))


def crowding(hours: Array, lag: float) -> float:
    """Return the share of these times, in order, that fall in the same tide as the one before."""
    return float((np.diff(tide_numbers(hours, lag)) == 0).sum() / len(hours))


def roomiest_lag(hours: Array, usual: float) -> float:
    """Return the usual lag, unless another is far better at giving each time a tide of its own."""
    lags, some = np.arange(-TIDE_HOURS / 2, TIDE_HOURS / 2, 0.1), hours[:3000]
    shares = np.array([crowding(some, lag) for lag in lags])
    far_better = crowding(some, usual) > 4 * shares.min() + 0.01
    return float(lags[shares.argmin()]) if far_better else usual


def comes_daily(hours: Array) -> bool:
    """Tell whether many high waters are a day apart because the sea has none between them.

    Tides that are lost, or picked for their height, would leave as many steps of a day and a
    half. Those of a keeper who slept would keep to some hours of the day.
    """
    kinds = np.digitize(np.diff(hours), [18, 31, 43])
    _, days, longer, _ = np.bincount(kinds, minlength=4) / len(hours)
    by_the_clock = abs(np.exp(2j * np.pi * hours[1:][kinds == 1] / 24).mean()) if days else 0
    return bool(days > 0.1 and longer < days**2 / 4 and not 0.4 < by_the_clock < 0.99)


def vague_timetable(lag: float) -> Timetable:
    """Return a timetable for times that do not follow the Moon: each goes to the nearest tide."""
    return Timetable(lag, Inequalities(0.0, np.zeros(len(CYCLE_SIZES)), np.empty(0)), TIDE_HOURS)


def place(
    hours: Array, timetable: Timetable, *, repair: bool = True, claims: Array | None = None
) -> pd.DataFrame:
    """Give each time a tide of its own, where that can be done.

    A time with a positive claim may lie anywhere in its tide, and wins it from any lesser claim.

    Returns
    -------
    pandas.DataFrame
        A row for each time: the tide's ``number``, the mended ``hours``, by how many it is
        ``late``, whether it is ``kept``, and a ``code`` if it is flagged.
    """
    numbers = tide_numbers(hours, timetable.lag)
    late = hours - timetable.due(numbers)
    vague = timetable.vague
    far = np.abs(late) > timetable.tolerance
    claims = np.zeros(len(hours)) if claims is None else claims
    # A slight claim is for a storm, which cannot hold back a week of tides as a wrong clock does.
    claims = np.where((claims < 1) & (uniform_filter1d(1.0 * far, 15) > 0.5), 0, claims)
    crowded = pd.Index(numbers).duplicated(keep=False)
    kept, shift = np.ones(len(hours), dtype=bool), np.zeros(len(hours))
    code = np.full(len(hours), "", dtype=object)

    # One wrong time can displace the next, so the values around a clash are matched afresh.
    around = np.add.outer(numbers[crowded | far], np.arange(-2, 3))
    rows = np.flatnonzero(np.isin(numbers, around))
    if rows.size:
        shifted = hours[rows, None] + (_SHIFTS if repair and not vague else _SHIFTS[:1])
        options = tide_numbers(shifted, timetable.lag)
        errors = shifted - timetable.due(options.ravel()).reshape(options.shape)
        allowed = np.abs(errors) <= timetable.tolerance
        allowed[:, 0] |= claims[rows] > 0
        allowed &= ~np.isin(options, np.delete(numbers, rows))
        cost = 2.5 * np.log1p((errors / timetable.scatter) ** 2 / 4)  # Student's t, 4 degrees
        cost[:, 1:] += _COST_OF_REPAIR
        # A repair has to fit better than a time that is left alone.
        allowed[:, 1:] &= np.abs(errors[:, 1:]) <= timetable.tolerance / 2
        choice = _match(options, cost, allowed, _COST_OF_LOSS * (1 + 100 * claims[rows]))
        kept[rows] = choice >= 0
        choice = choice.clip(0)
        chosen = np.arange(len(rows)), choice
        numbers[rows], late[rows], shift[rows] = options[chosen], errors[chosen], _SHIFTS[choice]

    code[shift < 0] = "late"
    code[shift > 0] = "early"
    code[~kept] = "crowded"
    code[far & (shift == 0)] = "stray_time"
    code[~kept & (claims > 0)] = "outranked"
    late = np.zeros(len(hours)) if vague else late
    placed = {"number": numbers, "hours": hours + shift, "late": late, "kept": kept, "code": code}
    return pd.DataFrame(placed)


def _match(options: Array, cost: Array, allowed: Array, losses: Array) -> Array:
    """Choose one option a row, or -1 for none, at least total cost and with no tide used twice."""
    count = len(options)
    rows, _ = np.nonzero(allowed)
    tides, columns = np.unique(options[allowed], return_inverse=True)
    each = np.arange(count)
    # The solver wants positive weights; whole numbers keep it from cycling on rounding errors.
    weights = 1 + np.rint(100 * np.append(cost[allowed], losses))
    edges = np.append(rows, each), np.append(columns, len(tides) + each)
    graph = scipy.sparse.csr_array((weights, edges))
    _, matched = scipy.sparse.csgraph.min_weight_full_bipartite_matching(graph)
    found = matched < len(tides)
    choice = np.full(count, -1)
    choice[found] = (options[found] == tides[matched[found], None]).argmax(axis=1)
    return choice
