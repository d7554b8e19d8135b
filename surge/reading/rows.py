"""What a layout returns: the rows of a file as it has them, and its quality flags."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from surge.reading.origin import Origin
from surge.reading.table import Coded, Table


@dataclass(frozen=True)
class Flags:
    """A quality flag for each row, and what the flags mean in one layout.

    `good` and `bad` are patterns for a whole flag; one that matches neither needs the user's
    word. Without `good` the common scale is tried. The option ``good_flags`` replaces both,
    unless the flags are `binding`.
    """

    name: str
    codes: np.ndarray
    good: str | None = None
    bad: str = ".*"
    binding: bool = False

    @classmethod
    def of(cls, table: Table, name: str, good: str, **more: Any) -> list["Flags"]:
        """Return the flags of each column whose name matches."""
        return [cls(table.title(i), table.texts(i), good, **more) for i in table.named(name)]


@dataclass
class Rows(Origin):
    """The rows of one file, on its own clock and in its own unit."""

    times: np.ndarray
    values: np.ndarray  # NaN where there is none
    unit: str | None = None  # as the file states it
    clock: str | None = None  # likewise, such as "UTC+1"
    usual_unit: str | None = None  # what the layout implies where the file is silent
    usual_clock: str | None = None
    zones: Coded | None = None  # the zone written after each time
    flags: list[Flags] = field(default_factory=list)
    faults: dict[str, np.ndarray] = field(default_factory=dict)  # rows to set aside, by code
    high: np.ndarray | float = np.nan  # 1 for a high water, 0 for a low water, NaN if unmarked
    source: np.ndarray | int = 0  # REFMAR's number for the source of each row
    are_surges: bool = False
    beside: tuple[str, "Rows"] | None = None  # the "tide" or the "level" that came with surges
    place: Callable[[int], Origin] | None = None

    def at(self, row: int) -> Origin:
        return self.place(row) if self.place else self

    def warn_of_levels(self, code: str, which: np.ndarray, text: str, advice: str = "") -> None:
        """Warn of the levels that are marked True, if there are any, with their number."""
        if count := np.sum(which):
            self.warn(code, f"{count:,} levels {text}", advice)
