"""One file as a table of text cells, whatever its format."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from surge.reading.origin import Origin
from surge.reading.spelling import parse_number, unaccented, words

#: Each row's position in a list of distinct texts, and that list.
Coded = tuple[np.ndarray, list[str]]


@dataclass
class Table(Origin):
    """The cells of a file, and what is written above them."""

    cells: pd.DataFrame  # text, by line number and by column from 0
    names: list[str]  # the header's name for each column, or ""
    preamble: list[str]  # titles, comments and metadata
    form: str = ""  # how the cells were written, for people to read
    row_word: str = "line"  # what a row is called in messages
    footer: list[int] = field(default_factory=list)  # the lines of any notes under the rows
    _coded: dict[int, Coded] = field(default_factory=dict, repr=False)

    @property
    def columns(self) -> range:
        """The position of each column."""
        return range(len(self.names))

    def at(self, row: int) -> Origin:
        return Origin(f"{self.label}, {self.row_word} {self.cells.index[row]}", self.options)

    def title(self, column: int) -> str:
        """Name a column in a message."""
        return repr(self.names[column]) if self.names[column] else str(column + 1)

    def named(self, pattern: str) -> list[int]:
        """Return the columns whose whole name, as `words`, matches the pattern."""
        return [i for i, name in enumerate(self.names) if re.fullmatch(pattern, words(name))]

    def texts(self, column: int) -> np.ndarray:
        """Return all the cells of a column."""
        return self.cells[column].to_numpy()

    def sample(self, column: int) -> list[str]:
        """Return some filled cells from all along a column."""
        cells = self.texts(column)
        some = _scattered(cells)
        if 2 * np.count_nonzero(some) < len(some):
            some = _scattered(cells[cells.astype(bool)])
        return [cell.strip() for cell in some if cell.strip()]

    def coded(self, column: int) -> Coded:
        """Return each row's position among a column's distinct cells, and those cells."""
        if column not in self._coded:
            codes, distinct = pd.factorize(self.texts(column))
            self._coded[column] = codes, [cell.strip() for cell in distinct]
        return self._coded[column]

    def distinct(self, column: int) -> list[str]:
        """Return the distinct filled cells of a column."""
        return list(dict.fromkeys(filter(None, self.coded(column)[1])))

    def convert(self, column: int, function: Callable[[str], Any], dtype: type) -> np.ndarray:
        """Apply a function to a column, calling it once for each distinct cell."""
        codes, distinct = self.coded(column)
        return np.array([function(cell) for cell in distinct], dtype=dtype)[codes]

    def replace(self, column: int, function: Callable[[str], str]) -> None:
        """Rewrite the cells of a column."""
        texts = self.convert(column, function, object)
        self.cells[column] = pd.Series(texts, self.cells.index, object)
        del self._coded[column]

    def numbers(self, column: int) -> np.ndarray:
        """Return a column as numbers, with NaN for any other cell."""
        return self.convert(column, parse_number, float)

    def matches(self, column: int, pattern: str) -> np.ndarray:
        """Find the rows whose whole cell, as `words`, matches the pattern."""
        return self.convert(column, lambda cell: bool(re.fullmatch(pattern, words(cell))), bool)

    def keep(self, rows: np.ndarray) -> None:
        """Take out all but the rows marked True."""
        if not rows.all():
            self.cells, self._coded = self.cells[rows], {}

    def rename(self, names: list[str]) -> None:
        """Name the time, in one column or two, and the columns after it. Others get no name."""
        stamp = ["date", "time"] if ":" in "".join(self.sample(1)) else ["date"]
        self.names = (stamp + names + [""] * len(self.names))[: len(self.names)]

    def stated(self, key: str, *, mid_line: bool = False) -> str | None:
        """Return the value of the first preamble line such as ``# key : value``.

        With `mid_line`, the key may follow other text, as in ``Pier   TZ: GMT   Units: FEET``.
        """
        start = rf"^(?:{key})(?![a-z_])" + (rf"|\b(?:{key})(?=\s*[:=])" if mid_line else "")
        end = r"(?=[\s,;]+[a-z]+\s*[:=]|[\s,;]*$)" if mid_line else r"(?=[\s,;]*$)"
        pattern = re.compile(rf"(?:{start})[\s:=,;]*([^\s:=,;].*?){end}", re.IGNORECASE)
        for line in self.preamble:
            if match := pattern.search(unaccented(line[:500])):
                return line[match.start(1) : match.end(1)]
        return None


def _scattered(cells: np.ndarray) -> np.ndarray:
    # Multiples of the golden ratio: an even stride could meet high waters only, or midnights.
    positions = np.arange(60) * (5**0.5 - 1) / 2 % 1 * len(cells)
    return cells if len(cells) <= 60 else cells[np.sort(positions).astype(int)]
