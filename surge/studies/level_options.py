"""What the user chooses about return and design levels."""

from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

from analysis.errors import Message, SurgeError
from surge.gp_posterior import ShapePrior, shape_distribution

STORMS_PER_YEAR = 3.0


@dataclass(frozen=True, kw_only=True)
class LevelOptions:
    """The keys of a study that decide its levels, checked. See :func:`surge.design_levels`."""

    base_year: int | None = None
    rise: float = 0.0
    shape_prior: ShapePrior = None
    storms_per_year: float = STORMS_PER_YEAR

    def __post_init__(self) -> None:
        shape_distribution(self.shape_prior)
        if isinstance(self.shape_prior, list):  # as TOML gives it
            object.__setattr__(self, "shape_prior", tuple(self.shape_prior))
        year = self.base_year
        if year is not None and not (_within(year, 1700, 2300) and year == int(year)):
            self._refuse("base_year", "a whole year from 1700 to 2300")
        if not _within(self.rise, -10, 10):
            self._refuse("rise", "metres from −10 to 10, such as 0.5")
        if not _within(self.storms_per_year, 0.1, 30):
            self._refuse("storms_per_year", "a number from 0.1 to 30; 1 to 5 is usual")

    def _refuse(self, option: str, wanted: str) -> None:
        template = "{--" + option.replace("_", "-") + "} is {given!r}. Give {wanted}."
        values = {"given": getattr(self, option), "wanted": wanted}
        raise SurgeError(Message("bad-option", template, values)) from None

    @classmethod
    def of(cls, study: Any) -> "LevelOptions":
        """Take the options from a study, and refuse those that make no sense."""
        return cls(**{item.name: getattr(study, item.name) for item in fields(cls)})


def _within(value: Any, lowest: float, highest: float) -> bool:
    return isinstance(value, Real) and lowest <= float(value) <= highest
